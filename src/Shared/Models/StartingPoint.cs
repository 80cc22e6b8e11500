using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Models;

/// <summary>Finds points at which a solve of a model can begin.</summary>
internal static class StartingPoint
{
    /// <summary>How many other points are tried when one leads nowhere.</summary>
    private const int Retries = 8;

    /// <summary>The starts as they are declared, on their bounds or not.</summary>
    public static double[] Declared(ModelProgram program) =>
        Vectors.Generate(program.VariableCount, i =>
            i < program.Free.Length ? program.Variables[program.Free[i]].Start : program.Start[i]
        );

    /// <summary>The program's start if the model is defined there, else the declared one, moved off the bounds by a hair.</summary>
    /// <param name="mayScatter">Whether any other point will do, because the start was drawn at random.</param>
    public static double[]? Defined(ModelProgram program, bool mayScatter)
    {
        if (IsDefined(program, program.Start))
            return program.Start;
        var point = Declared(program);
        for (var i = 0; i < point.Length; i++)
            point[i] = Interval.Pushed(point[i], program.Lower[i], program.Upper[i], program.Size[i], 1e-8);
        return IsDefined(program, point) ? point
            : mayScatter ? Scattered(program).FirstOrDefault()
            : null;
    }

    public static bool IsDefined(ModelProgram program, double[] point) =>
        program.Values(point, out _, new double[program.RowCount]) && double.IsFinite(program.CostSlope(point));

    /// <summary>The first analysis that gives no values or no derivatives at the program's start, or null.</summary>
    public static string? FailedAnalysis(ModelProgram program)
    {
        program.Model.Simulator?.MoveTo(program.Design(program.Start), withSlopes: true);
        return program.Model.Simulator?.FailedAnalysis();
    }

    /// <summary>Names what is undefined at the program's start.</summary>
    public static string Fault(ModelProgram program)
    {
        var (model, values) = (program.Model, program.ExactValues(program.Start));
        var constraint = Array.Find(model.Constraints, row => !double.IsFinite(values[row.Left] - values[row.Right]));
        return constraint is not null ? $"'{constraint.Name}'"
            : double.IsFinite(values[model.Cost]) ? "a derivative"
            : "the objective";
    }

    /// <summary>The value at a share, from 0 to 1, of the range over which a variable's starts are spread.</summary>
    public static double Spread(Variable variable, double share)
    {
        var reach = 3 * Math.Max(variable.Size, Math.Abs(variable.Start));
        var isBoxed = variable.Upper - variable.Lower <= 1e3 * reach;
        var low = isBoxed ? variable.Lower : Math.Max(variable.Lower, variable.Start - reach);
        var high = isBoxed ? variable.Upper : Math.Min(variable.Upper, variable.Start + reach);
        return variable.IsFixed
            ? variable.Lower
            : Interval.Pushed(low + (share * (high - low)), variable.Lower, variable.Upper, variable.Size, 1e-2);
    }

    /// <summary>Solves from a start, and from scattered points for as long as that ends in a dead end.</summary>
    /// <param name="solve">Solves a program whose variables are the model's.</param>
    public static Solution SolvePersistently(ModelProgram program, double[] start, Func<double[], Solution> solve)
    {
        var first = solve(start);
        if (first.IsConverged || first.Status == SolveStatus.Unbounded)
            return first;
        foreach (var point in Scattered(program))
        {
            var next = solve(point);
            if (next.IsConverged)
                return next;
            first = first.Status != SolveStatus.Infeasible && next.Status == SolveStatus.Infeasible ? next : first;
        }

        return first;
    }

    /// <summary>A few repeatable points at which the model is defined.</summary>
    private static IEnumerable<double[]> Scattered(ModelProgram program)
    {
        var random = new Random(1);
        for (int tries = 0, found = 0; tries < 8 * Retries && found < Retries; tries++)
        {
            var point = (double[])program.Start.Clone();
            for (var i = 0; i < program.Free.Length; i++)
                point[i] = Spread(program.Variables[program.Free[i]], random.NextDouble());
            if (!IsDefined(program, point))
                continue;
            found++;
            yield return point;
        }
    }
}
