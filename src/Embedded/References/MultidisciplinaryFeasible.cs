using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Embedded.References;

/// <summary>Gives the solver the coupled problem (1). An output that is fixed stays a constraint.</summary>
internal sealed class MultidisciplinaryFeasible(Attempt attempt, ModelProgram[] programs)
    : Formulation(attempt, programs)
{
    private CoupledProgram _program = null!;

    public override NonlinearProgram Program => _program;

    public override double[] Reduce(double[] point)
    {
        var states =
            from part in Stacked.Parts
            from output in part.Program.Model.Outputs.Index()
            let column = Array.BinarySearch(part.Program.Free, output.Item.Shared)
            let row = Array.BinarySearch(part.Program.Constraints, output.Index)
            where column >= 0 && row >= 0
            select new State(part.Columns[column], part.Rows[row], part, row);
        _program = CoupledProgram.Of(Stacked, [.. states], point);
        var design = Vectors.Gather(point, _program.Design);
        return design.Length == point.Length
                ? throw new Ending(
                    new Outcome(StudyStatus.Failed, "every output is fixed, so mdf has none to converge")
                )
            : _program.Values(design, out _, new double[_program.RowCount]) ? design
            : throw new Ending(
                new Outcome(
                    StudyStatus.Failed,
                    "the couplings do not converge at the start, and mdf cannot begin without that; use --method mco"
                )
            );
    }

    public override (double[] Point, double[] Multipliers) Expand(double[] point, double[] multipliers) =>
        _program.Expand(point, 1, multipliers);
}
