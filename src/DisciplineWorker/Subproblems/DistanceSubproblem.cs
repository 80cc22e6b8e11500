using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>
/// The subproblem of collaborative optimization (DeMiguel and Murray 2000, equation 12): g(z) = min ½ Σ w(x − z)² subject to the
/// discipline's constraints. A cost of its own becomes one more target, whose copy must not be below it.
/// </summary>
internal sealed class DistanceSubproblem : Subproblem
{
    private readonly ModelProgram _team;

    /// <summary>The variable that is each target's copy.</summary>
    private readonly int[] _copies;

    private DistanceSubproblem(ModelProgram team, ModelProgram model, int[] copies, double[] start)
        : base(
            model,
            new ExtendedProgram(model, 0, 0, SparsePattern.Empty, new SparsePattern(copies, copies))
            {
                InnerWeight = 0,
            },
            start
        )
    {
        (_team, _copies) = (team, copies);
    }

    public override int TargetCount => _copies.Length;

    public static DistanceSubproblem Create(ModelProgram team, double[] start)
    {
        var copies = Enumerable.Range(0, team.SharedCount).ToArray();
        if (!team.HasCost)
            return new DistanceSubproblem(team, team, copies, start);

        var (source, graph) = (team.Model, new ExpressionGraph());
        var (cost, change) = (team.ExactValues(start)[source.Cost], team.CostChange(start));
        source = source.Into(graph, graph.Variable);
        Constraint[] constraints =
        [
            .. source.Constraints,
            new("cost", source.Cost, graph.Variable(team.Variables.Length), double.NegativeInfinity, 0),
        ];
        var copy = new Variable("cost")
        {
            GivenStart = double.IsFinite(cost) ? cost : 0,
            Scale = change is > 0 and < double.PositiveInfinity ? change : 1,
        };
        var model = ModelProgram.Create(
            source with
            {
                Local = [.. source.Local, copy],
                Cost = ExpressionGraph.Zero,
                Constraints = constraints,
            },
            team.Variables[..source.Shared.Length]
        );
        return new DistanceSubproblem(
            team,
            model,
            [.. copies, team.Free.Length],
            [.. start[..team.Free.Length], .. model.Start[team.Free.Length..]]
        );
    }

    public override (double[] Point, double[] Multipliers) Carry(Answer answer, double[] step)
    {
        var multipliers = new double[_team.RowCount];
        Array.Copy(answer.Estimate.Y, multipliers, _team.Constraints.Length);
        return (TeamPoint(answer.Estimate), multipliers);
    }

    protected override SolveOptions Pose(RespondRequest request)
    {
        request.Penalties.CopyTo(Program.Curvature, 0);
        for (var j = 0; j < _copies.Length; j++)
            Program.Center[_copies[j]] = request.Targets[j];
        return new SolveOptions(request.Barrier, request.ObjectiveScale);
    }

    protected override double[] Copies(Solution solution) => Array.ConvertAll(_copies, copy => solution.Point.X[copy]);

    /// <summary>∇g = −w(x − z) (section 5.2.2), and ∇²g = w(I − dx/dz) with dx/dz from system 16.</summary>
    protected override Answer? Differentiate(
        RespondRequest request,
        Solution solution,
        Answer? neighbour,
        SolveOptions options
    )
    {
        var (copies, weights) = (Copies(solution), request.Penalties);
        var response = new Response(ResponseStatus.Solved, "", copies, Evaluations)
        {
            Value = solution.Point.Objective,
            Gradient = Vectors.Generate(TargetCount, j => weights[j] * (request.Targets[j] - copies[j])),
            Cost = _team.HasCost ? copies[^1] : _team.Model.Evaluate(_team.Design(_team.Start))[_team.Model.Cost],
            CostSlope = _team.HasCost && _team.CostSlope(TeamPoint(solution.Point)) is >= 0 and var slope ? slope : 0,
        };
        if (request.Curvature == Curvature.None)
            return new Answer(request, solution, solution.Point, response);
        if (Solver.Linearize(solution.Point, solution.Problem.Scaling, options) is not { } sensitivity)
            return null;

        var hessian = Triangle(j =>
        {
            var change = sensitivity.PerSlope(_copies[j]).X;
            return Vectors.Generate(TargetCount, i =>
                weights[i] * ((i == j ? 1 : 0) + (weights[j] * change[_copies[i]]))
            );
        });
        return new Answer(
            request,
            solution,
            solution.Point,
            response with
            {
                Hessian = hessian,
                GradientPerBarrier = new double[TargetCount],
            }
        );
    }

    private double[] TeamPoint(Iterate point) =>
        [.. point.X.AsSpan(0, _team.Free.Length), .. _team.Start.AsSpan(_team.Free.Length)];
}
