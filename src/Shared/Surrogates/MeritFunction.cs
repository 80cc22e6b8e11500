using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.Shared.Surrogates;

/// <summary>
/// One party's terms of the merit, for one solution of the local models. Each constraint has a price of its own (Powell 1978). With one
/// weight for all, that of the dearest, the many elements of a field would reject every long step for errors that cost next to nothing.
/// </summary>
/// <param name="sizes">Those of the program's rows.</param>
/// <param name="prices">What it costs to violate each row that counts by its size.</param>
internal sealed class MeritFunction(ReducedModel reduced, double[] sizes, double[] prices)
{
    private ModelProgram Program => reduced.Program;

    /// <summary>How far a row's value lies beyond its bounds; negative inside them.</summary>
    public static double Excess(ModelProgram program, int row, double value) =>
        Math.Max(program.RowLower[row] - value, value - program.RowUpper[row]);

    /// <summary>The merit of a design, from every node of the full model there.</summary>
    public Merit Measure(double[] design, double[] values)
    {
        var outside = reduced.ResidualOutside(design, values);
        var merit = InSubspaces(design, values);
        return merit with { Infeasibility = merit.Infeasibility + outside, Largest = Math.Max(merit.Largest, outside) };
    }

    /// <summary>The same without what the subspaces leave out of the couplings, which is added to a candidate before it is run.</summary>
    public Merit InSubspaces(double[] design, double[] values) =>
        Of(values[reduced.Full.Cost], Array.ConvertAll(Excesses(design, values), excess => Math.Max(0, excess)));

    /// <summary>The merit of a cost and an amount for each row that counts.</summary>
    public Merit Of(double cost, double[] violations)
    {
        var scaled = Vectors.Generate(prices.Length, row => violations[row] / sizes[row]);
        return new Merit(cost, scaled.Sum()) { Largest = Vectors.MaxAbs(scaled), Priced = Vectors.Dot(prices, scaled) };
    }

    public double[] Excesses(double[] design, double[] values)
    {
        var bodies = reduced.Bodies(design, values);
        return Vectors.Generate(prices.Length, row => Excess(Program, row, bodies[Program.Constraints[row]]));
    }
}
