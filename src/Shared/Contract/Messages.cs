using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.Shared.Contract;

internal enum ResponseStatus
{
    Solved = 1,
    Infeasible,
    Unbounded,
    Undefined,
    Stalled,
    RunFailed,
}

/// <param name="Units">One for each shared variable; empty where the team gives none.</param>
internal sealed record Description(string Name, string[] Shared, string[] Units, string[] Outputs)
{
    /// <summary>The runs that one point with its derivatives costs; zero without simulations.</summary>
    public int RunsPerPoint { get; init; }

    public Capability[] Capabilities { get; init; } = [];

    public bool Offers(Capability capability) => Capabilities.Contains(capability);
}

/// <summary>What a worker can do beyond the first release.</summary>
internal enum Capability
{
    ElasticModels = 1,
    Progress,
    Step,
    Prices,
    SlopeChecks,
}

/// <summary>Asks for a discipline's outputs at some values of its shared variables.</summary>
internal sealed record AnalyzeRequest(double[] Shared, string[] Units)
{
    /// <summary>For each of them, whether the study may move it. Empty if none can.</summary>
    public bool[] IsFree { get; init; } = [];
}

/// <param name="Shared">The variables of <see cref="Description.Shared"/>. Those that are not fixed are the targets.</param>
/// <param name="Draw">Where to start the local variables, if not at their own starts.</param>
internal sealed record OpenRequest(string Study, Variable[] Shared, Draw? Draw)
{
    public SubproblemForm Form { get; init; }

    /// <summary>Opens the local models of a study that is open in the surrogate form, instead of the model itself.</summary>
    public Trust? Trust { get; init; }

    /// <summary>An earlier start of the study, from whose local design a discipline with simulations goes on; or empty.</summary>
    public string Continues { get; init; } = "";

    /// <summary>Whether runs are spent on measuring noise, since slopes have misled an earlier start.</summary>
    public bool MeasuresNoise { get; init; }

    /// <summary>The design that the opening reports.</summary>
    public double[] Reported(ModelProgram program, double[]? start) =>
        (Form.StartsInside() || program.Model.Analyses.Length > 0) && start is not null
            ? start
            : StartingPoint.Declared(program);
}

/// <summary>How a subproblem is pulled towards its targets.</summary>
internal enum SubproblemForm
{
    /// <summary>By an ℓ1 penalty, added to its cost.</summary>
    Penalty,

    /// <summary>By the squared distance alone. A cost of its own is one more target.</summary>
    Distance,

    /// <summary>By the penalty, for a method that takes single Newton steps. It starts inside the bounds, to save an evaluation.</summary>
    Block,

    /// <summary>Not at all: the surrogate method opens local models for that.</summary>
    Surrogate,

    /// <summary>Not at all, and no run is spent on derivatives.</summary>
    Inspection,

    /// <summary>Not at all: the surrogate method takes Newton steps on elastic local models.</summary>
    Elastic,
}

internal static class SubproblemForms
{
    /// <summary>Whether the opening reports the first iterate, and not the start as it is declared.</summary>
    public static bool StartsInside(this SubproblemForm form) => form == SubproblemForm.Block || form.HasLocalModels();

    public static bool HasLocalModels(this SubproblemForm form) =>
        form is SubproblemForm.Surrogate or SubproblemForm.Elastic;

    /// <summary>Whether the opening runs each analysis only once.</summary>
    public static bool SkipsSlopes(this SubproblemForm form) =>
        form is SubproblemForm.Inspection or SubproblemForm.Elastic;
}

internal sealed record Opening(ResponseStatus Status, string Message, int BarrierTerms, Verdict AtStart)
{
    public bool HasCost { get; init; }

    /// <summary>Whether the model is proved convex within the study's bounds.</summary>
    public bool IsConvex { get; init; }

    /// <summary>Compiles a model for a study, and finds its start. The opening hides nothing.</summary>
    public static (ModelProgram Program, double[] Start, Opening Opening) Of(
        Model model,
        OpenRequest request,
        Func<Model, Variable[], ISimulator?> simulate
    )
    {
        // Local models come from a model whose unread variables are held already.
        if (request.Trust is null)
            model = UnreadVariables.Hold(model, request.Shared);
        if (request.Draw is { } draw)
            model = model with { Local = Array.ConvertAll(model.Local, variable => draw.Of(variable, model.Name)) };
        var keepsAll = request.Form == SubproblemForm.Inspection && model.Analyses.Length > 0;
        var shared = Array.ConvertAll(request.Shared, variable =>
            variable with
            {
                IsStartKept = keepsAll || request.Form.HasLocalModels(),
            }
        );
        model = keepsAll
            ? model with
            {
                Local = Array.ConvertAll(model.Local, variable => variable with { IsStartKept = true }),
            }
            : model;
        model = model.InUnits(Array.ConvertAll(shared, variable => variable.Unit));
        var program = ModelProgram.Create(model.SimulatedBy(simulate(model, [.. shared, .. model.Local])), shared);
        var start = StartingPoint.Defined(program, mayScatter: request.Draw is not null);
        var verdict = Verdict.Of(
            program,
            request.Reported(program, start),
            start ?? program.Start,
            new double[program.RowCount]
        );
        var (status, culprit) =
            start is null && StartingPoint.FailedAnalysis(program) is { } failed
                ? (ResponseStatus.RunFailed, $"'{failed}'")
            : start is null ? (ResponseStatus.Undefined, StartingPoint.Fault(program))
            : program.Contradiction() is { } constraint ? (ResponseStatus.Infeasible, $"'{constraint.Name}'")
            : (ResponseStatus.Solved, "");
        var opening = new Opening(
            status,
            culprit,
            program.BarrierTerms,
            verdict with
            {
                CostSlope = start is null ? 0 : program.CostChange(start),
            }
        );
        return (
            program,
            start ?? program.Start,
            opening with
            {
                HasCost = program.HasCost,
                IsConvex = program.IsConvex,
            }
        );
    }
}

/// <param name="Penalties">γ for each target, or its weight in the distance.</param>
/// <param name="Barrier">μ.</param>
internal sealed record RespondRequest(
    string Study,
    int Id,
    double[] Targets,
    double[] Penalties,
    double Barrier,
    double ObjectiveScale
)
{
    /// <summary>The earlier response to start from, or zero.</summary>
    public int StartFrom { get; init; }

    /// <summary>The earlier responses that later requests may still name.</summary>
    public int[] Keep { get; init; } = [];

    public Curvature Curvature { get; init; }

    /// <summary>Asks for one step from the earlier response instead of a solution.</summary>
    public Advance? Advance { get; init; }

    /// <summary>The least shift of the Hessian at the end of that step.</summary>
    public double LeastShift { get; init; }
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

    /// <summary>Given after a single step. The gradient and the Hessian are then the block's Schur right side and complement.</summary>
    public IterateReport? Iterate { get; init; }

    /// <summary>The gradient that the Hessian predicts after a step of the targets.</summary>
    public double[] GradientAfter(double[] step) =>
        [.. Gradient.Zip(Triangles.Times(Hessian, step), (now, change) => now + change)];
}

/// <param name="Prices">The iterate's own multipliers of the targets, before any step.</param>
internal sealed record IterateReport(StepReport Report, double[] Prices);

/// <param name="Step">The targets' part of the Newton step for the response's barrier.</param>
internal sealed record ProbeRequest(
    string Study,
    int Response,
    double[] Step,
    double[] StepPerBarrier,
    double[] Barriers
);

/// <param name="Targets">The shared part of the design to judge.</param>
/// <param name="Step">How far to carry the response's solution, by one Newton step, before judging it; empty to leave it.</param>
internal sealed record VerifyRequest(string Study, int Response, double[] Targets, double[] Step)
{
    /// <summary>The targets' prices, if the master has found them and the solution's own multipliers mean nothing.</summary>
    public double[]? Prices { get; init; }

    /// <summary>Judges the end of a probed step instead, with the targets in place of the copies.</summary>
    public Advance? Advance { get; init; }
}
