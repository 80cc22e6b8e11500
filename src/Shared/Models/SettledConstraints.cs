using Parley.Shared.Expressions;

namespace Parley.Shared.Models;

/// <summary>Judges the constraints that fixed variables and constants settle. No method can mend their round-off, so it is no violation.</summary>
/// <param name="values">Every node of the program's model.</param>
internal sealed class SettledConstraints(ModelProgram program, double[] values)
{
    /// <summary>Two sides that agree to twelve digits are equal, since a table of data seldom gives more.</summary>
    private const double Agreement = 1e-12;

    private IEnumerable<Constraint> All =>
        program.Model.Constraints.Where((_, k) => Array.BinarySearch(program.Constraints, k) < 0);

    private double[] Errors =>
        field ??= RoundOff.OfNodes(program.Model.Graph, values, All.SelectMany(own => (int[])[own.Left, own.Right]));

    /// <summary>The first of them that does not hold, or null.</summary>
    public Constraint? Contradiction() => All.FirstOrDefault(constraint => !Holds(constraint));

    public bool Holds(Constraint constraint)
    {
        var left = values[constraint.Left];
        var right = values[constraint.Right];
        var excess = Math.Max(constraint.Lower - (left - right), left - right - constraint.Upper);
        return excess <= Agreement * Math.Max(Math.Abs(left), Math.Abs(right))
            || excess <= Errors[constraint.Left] + Errors[constraint.Right] + constraint.BoundRoundOff;
    }
}
