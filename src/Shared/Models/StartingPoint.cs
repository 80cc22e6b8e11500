using Parley.Shared.Numerics;

namespace Parley.Shared.Models;

/// <summary>Finds points at which a solve of a model can begin.</summary>
internal static class StartingPoint
{
    /// <summary>The program's start if the model is defined there, else the user's own start, moved off the bounds by a hair.</summary>
    public static double[]? Defined(ModelProgram program)
    {
        var exact = (double[])program.Start.Clone();
        for (var i = 0; i < program.Free.Length; i++)
            exact[i] = Interval.Pushed(program.Variables[program.Free[i]].Start, program.Lower[i], program.Upper[i], program.Size[i], 1e-8);
        return IsDefined(program, program.Start) ? program.Start : IsDefined(program, exact) ? exact : null;
    }

    public static bool IsDefined(ModelProgram program, double[] point) =>
        program.Values(point, out _, new double[program.RowCount]) && double.IsFinite(program.CostSlope(point));

    /// <summary>Names what is undefined at the program's start.</summary>
    public static string Fault(ModelProgram program)
    {
        var (model, values) = (program.Model, program.ExactValues(program.Start));
        var constraint = Array.Find(model.Constraints, row => !double.IsFinite(values[row.Left] - values[row.Right]));
        return constraint is not null ? $"'{constraint.Name}'" : double.IsFinite(values[model.Cost]) ? "a derivative" : "the objective";
    }

    /// <summary>The value at a share, from 0 to 1, of the range over which a variable's starts are spread.</summary>
    public static double Spread(Variable variable, double share)
    {
        var reach = 3 * Math.Max(variable.Size, Math.Abs(variable.Start));
        var isBoxed = variable.Upper - variable.Lower <= 1e3 * reach;
        var low = isBoxed ? variable.Lower : Math.Max(variable.Lower, variable.Start - reach);
        var high = isBoxed ? variable.Upper : Math.Min(variable.Upper, variable.Start + reach);
        return variable.IsFixed ? variable.Lower : Interval.Pushed(low + (share * (high - low)), variable.Lower, variable.Upper, variable.Size, 1e-2);
    }

    /// <summary>Another point to try when a solve has ended in a dead end. The same attempt gives the same point.</summary>
    public static double[] Scattered(ModelProgram program, int attempt)
    {
        var random = new Random(attempt);
        var point = (double[])program.Start.Clone();
        for (var i = 0; i < program.Free.Length; i++)
            point[i] = Spread(program.Variables[program.Free[i]], random.NextDouble());
        return point;
    }
}
