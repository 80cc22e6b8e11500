using Parley.Shared.Models;

namespace Parley.Shared.Contract;

internal enum ResponseStatus
{
    Solved = 1,
    Infeasible,
    Unbounded,
    Undefined,
    Stalled,
}

/// <param name="Units">One for each shared variable; empty where the team gives none.</param>
internal sealed record Description(string Name, string[] Shared, string[] Units, string[] Outputs);

/// <param name="Shared">The variables of <see cref="Description.Shared"/>. Those that are not fixed are the targets.</param>
/// <param name="Draw">Where to start the local variables, if not at their own starts.</param>
internal sealed record OpenRequest(string Study, Variable[] Shared, Draw? Draw);

internal sealed record Opening(ResponseStatus Status, string Message, int BarrierTerms, Verdict AtStart);

/// <param name="Penalties">γ for each target.</param>
/// <param name="Barrier">μ.</param>
internal sealed record RespondRequest(string Study, int Id, double[] Targets, double[] Penalties, double Barrier, double ObjectiveScale)
{
    /// <summary>The earlier response to start from, or zero.</summary>
    public int StartFrom { get; init; }

    /// <summary>The earlier responses that later requests may still name.</summary>
    public int[] Keep { get; init; } = [];

    public Curvature Curvature { get; init; }
}

/// <summary>Which second derivatives a response carries.</summary>
internal enum Curvature
{
    None,
    Exact,

    /// <summary>Taken with the multipliers that the earlier response predicts, as in a primal-dual method.</summary>
    PrimalDual,
}

/// <summary>A subproblem's optimal value g, and its derivatives with respect to the targets and the barrier.</summary>
internal sealed record Response(ResponseStatus Status, string Message, double[] Copies, int Evaluations)
{
    public double Value { get; init; }

    public double[] Gradient { get; init; } = [];

    /// <summary>The lower triangle, row by row.</summary>
    public double[] Hessian { get; init; } = [];

    public double ValuePerBarrier { get; init; }

    public double[] GradientPerBarrier { get; init; } = [];

    /// <summary>The discipline's own cost, without penalty or barrier.</summary>
    public double Cost { get; init; }

    public double CostSlope { get; init; }

    /// <summary>The gradient that the Hessian predicts after a step of the targets.</summary>
    public double[] GradientAfter(double[] step)
    {
        var gradient = (double[])Gradient.Clone();
        for (int row = 0, k = 0; row < step.Length; row++)
        {
            for (var column = 0; column <= row; column++, k++)
            {
                gradient[row] += Hessian[k] * step[column];
                gradient[column] += row == column ? 0 : Hessian[k] * step[row];
            }
        }

        return gradient;
    }
}

/// <param name="Targets">The shared part of the design to judge.</param>
/// <param name="Step">How far to carry the response's solution, by one Newton step, before judging it; empty to leave it.</param>
internal sealed record VerifyRequest(string Study, int Response, double[] Targets, double[] Step);

/// <summary>What a discipline tells of its <see cref="Certificate"/>.</summary>
/// <param name="Prices">One for each shared variable, fixed ones too.</param>
internal sealed record Verdict(
    double Cost, double CostSlope, double Violation, double Stationarity, double Gap, double[] Copies, double[] Prices, int Evaluations)
{
    /// <summary>Null unless the team reveals its part of the design.</summary>
    public LocalDesign? Local { get; init; }

    public static Verdict Of(Certificate certificate, ModelProgram program, double[] design, double[] point)
    {
        var values = program.Design(design).AsSpan(program.Model.Shared.Length).ToArray();
        return new Verdict(
            certificate.Cost, certificate.CostSlope, certificate.Violation, certificate.Stationarity, certificate.Gap,
            point[..program.SharedCount], certificate.Prices(), program.Evaluations)
        {
            Local = new LocalDesign(NamedValue.Zip(program.Model.Local.Select(local => local.Name), values), [.. certificate.Binding]),
        };
    }
}

/// <summary>A discipline's own part of a design.</summary>
internal sealed record LocalDesign(NamedValue[] Variables, NamedValue[] Binding);
