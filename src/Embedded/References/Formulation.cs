using Parley.Coordinator.Methods;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Embedded.References;

/// <summary>The whole problem as one program. As it stands, this is the standard problem (4): all at once.</summary>
internal class Formulation
{
    /// <param name="programs">The disciplines'.</param>
    /// <param name="hasCopies">Whether each discipline has variables of its own for its targets.</param>
    public Formulation(Attempt attempt, ModelProgram[] programs, bool hasCopies = false) =>
        Stacked = StackedProgram.Of(
            [attempt.System, .. programs],
            [
                [],
                .. attempt.Targets.Select(targets => hasCopies ? [] : targets),
            ]
        );

    public StackedProgram Stacked { get; }

    /// <summary>What the solver is given.</summary>
    public virtual NonlinearProgram Program => Stacked;

    /// <summary>The program's variables at a point of the stacked one.</summary>
    public virtual double[] Reduce(double[] point) => point;

    /// <summary>The stacked program's variables and multipliers at a point of the program.</summary>
    public virtual (double[] Point, double[] Multipliers) Expand(double[] point, double[] multipliers) =>
        (point, multipliers);

    /// <summary>Sets what a disagreement of one size costs, if the formulation lets the disciplines disagree.</summary>
    /// <param name="sizes">The targets' sizes.</param>
    public virtual bool TryPenalize(double penalty, double[] sizes) => false;
}

/// <summary>The individual discipline feasible problem (5): copies of the targets, tied to them by an ℓ1 penalty.</summary>
internal sealed class IndividualFeasible : Formulation
{
    private readonly ExtendedProgram _program;
    private readonly int[] _targets;

    public IndividualFeasible(Attempt attempt, ModelProgram[] programs)
        : base(attempt, programs, hasCopies: true)
    {
        _targets = [.. attempt.Targets.SelectMany(targets => targets)];
        int[] rows = [.. Enumerable.Range(0, _targets.Length)];
        var copies = Stacked.Parts.Skip(1).SelectMany(part => part.Columns.Take(part.Program.SharedCount));
        _program = new ExtendedProgram(
            Stacked,
            0,
            rows.Length,
            new SparsePattern([.. rows, .. rows], [.. copies, .. _targets]),
            SparsePattern.Empty
        );
        _program.Coefficients.AsSpan(rows.Length).Fill(-1);
        _program.RowPenalty.AsSpan(Stacked.RowCount).Fill(1);
    }

    public override NonlinearProgram Program => _program;

    public override bool TryPenalize(double penalty, double[] sizes)
    {
        for (var k = 0; k < _targets.Length; k++)
            _program.RowPenalty[Stacked.RowCount + k] = penalty / sizes[_targets[k]];
        return _targets.Length > 0;
    }
}
