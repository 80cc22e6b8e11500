using Parley.Coordinator.Methods;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Embedded.References;

/// <summary>
/// Solves one formulation of the whole problem with the interior-point solver, as a measure for the decomposed methods. The design
/// is judged exactly as theirs are.
/// </summary>
internal sealed class Undecomposed(Attempt attempt, Func<Attempt, ModelProgram[], Formulation> formulate)
{
    private const int MaxPasses = 16;

    private Formulation _form = null!;
    private Iterate? _latest;
    private double _scale,
        _penalty;

    private Part[] Parts => _form.Stacked.Parts;

    public Task<Outcome> SolveAsync() =>
        Task.Run(() =>
        {
            var opened = attempt
                .Coupling.Problem.Disciplines.Select(
                    (entry, i) =>
                    {
                        var request = attempt.OpenRequest(i, SubproblemForm.Block);
                        return Opening.Of(entry.Model!, request, (model, variables) =>
                            ((Discipline)attempt[i]).Simulate(model, variables, request, attempt.Cancellation)
                        );
                    }
                )
                .ToArray();
            foreach (var (i, own) in opened.Index())
                ((Discipline)attempt[i]).ForgetFailuresOf(own.Opening);
            attempt.Begin(Array.ConvertAll(opened, own => own.Opening), SubproblemForm.Block);
            _form = formulate(attempt, Array.ConvertAll(opened, own => own.Program));
            try
            {
                return Solve(_form.Reduce(_form.Stacked.Start([attempt.Start, .. opened.Select(own => own.Start)])));
            }
            catch (Exception error)
                when (_latest is not null
                    && error is Ending or OperationCanceledException
                    && attempt.Coupling.Descriptions.All(own => own.RunsPerPoint == 0)
                )
            {
                return ((error as Ending)?.Outcome ?? Outcome.Cancelled) with { Design = Judge(_latest, null) };
            }
        });

    /// <summary>Solves again, with the scale and the penalty corrected, until the design passes.</summary>
    private Outcome Solve(double[] start)
    {
        var (solver, gauge) = (new InteriorPointSolver(_form.Program), attempt.Gauge);
        (_scale, _penalty) = (gauge.FirstScale, 10 * gauge.FirstScale);
        var (barrier, sizes) = (
            Barrier(gauge.Unit(double.MaxValue, _scale)),
            Scaling.VariableSizes(attempt.System, attempt.Start)
        );
        var hasSimulations = attempt.Coupling.Descriptions.Any(own => own.RunsPerPoint > 0);
        Solution? solution = null;
        for (var pass = 1; ; pass++)
        {
            var isElastic = _form.TryPenalize(_penalty, sizes);
            var options = new SolveOptions(barrier, Math.Max(_scale, isElastic ? 0.1 * _penalty : 0))
            {
                Accuracy = 1e-4,
                Cancellation = attempt.Cancellation,
                OnStep = Report,
                IsConvex = attempt.IsConvex,
                LeastGain = () =>
                    hasSimulations ? 0 : attempt.Options.Tolerance * gauge.Unit(_latest?.Objective ?? 0, 0),
            };
            solution = solution is { IsConverged: true }
                ? solver.Solve(solution.Point, solution.Problem.Outgrown(solution.Point), options)
                : solver.Solve(start, options);
            var design = Judge(solution.Point, solution.LastStep);
            var disagrees =
                isElastic
                && design.Disagreement
                    > Math.Max(1e-3 * attempt.Options.Tolerance, 100 * attempt.BarrierTerms * barrier / _penalty);
            if (solution.Status == SolveStatus.Flat)
                return Faults.Plateau(design);
            if (solution.Status == SolveStatus.Diverged)
                return Faults.Divergence(attempt, design, suspect: null);
            if (design.IsOptimal || pass == MaxPasses)
                return design.Conclude("the steps no longer improve the design");
            if (
                !solution.IsConverged
                && !disagrees
                && Faults.RunsAway(attempt, Vectors.Gather(design.Shared, attempt.System.Free))
            )
                return Faults.Runaway(attempt, design);
            if (
                disagrees
                && solution.Status != SolveStatus.Infeasible
                && _penalty < 1e8 * Math.Max(_scale, gauge.Unit(design.Cost, design.CostSlope))
            )
            {
                // A solve that has left the disciplines far apart is no good start.
                (_penalty, barrier, solution) = (
                    30 * _penalty,
                    30 * barrier,
                    design.Disagreement > 0.5 ? null : solution
                );
            }
            else if (disagrees && solution.IsConverged)
            {
                return Faults.Conflict(attempt, [.. design.Verdicts.Select(TargetPrices)], sizes) with
                {
                    Design = design,
                };
            }
            else if (solution.Status is SolveStatus.Stalled or SolveStatus.Limit && design.CostSlope > 1e3 * _scale)
            {
                (start, _penalty, barrier) = (
                    solution.Variables.ToArray(),
                    10 * design.CostSlope,
                    barrier * design.CostSlope / _scale
                );
                (_scale, sizes) = (design.CostSlope, Sizes(design));
            }
            else if (!solution.IsConverged)
            {
                return Failure(solution, design);
            }
            else
            {
                var unit = gauge.Unit(design.Cost, design.CostSlope);
                (_scale, sizes) = (Math.Max(design.CostSlope, unit), Sizes(design));
                _penalty = Math.Min(
                    _penalty,
                    1e3
                        * design
                            .Verdicts.SelectMany(
                                (verdict, i) =>
                                    TargetPrices(verdict, i)
                                        .Zip(attempt.Targets[i], (price, j) => Math.Abs(price) * sizes[j])
                            )
                            .Append(_scale)
                            .Max()
                );
                barrier = Math.Max(Math.Min(0.1 * barrier, Barrier(unit)), 1e-15 * _scale);
                gauge.Observe(design.CostSlope);
            }
        }
    }

    private double Barrier(double unit) => 0.05 * attempt.Options.Tolerance * unit / attempt.BarrierTerms;

    private double[] Sizes(Design design) =>
        Scaling.VariableSizes(
            attempt.System,
            [.. Vectors.Gather(design.Shared, attempt.System.Free), .. attempt.Start.AsSpan(attempt.System.SharedCount)]
        );

    private double[] TargetPrices(Verdict verdict, int discipline) =>
        Vectors.Gather(verdict.Prices, Parts[discipline + 1].Program.Free[..attempt.Targets[discipline].Length]);

    private void Report(BarrierProblem problem, Iterate point)
    {
        _latest = point;
        attempt.CountRound();
        var disagreement = Enumerable
            .Range(0, problem.RowCount)
            .Where(row => problem.Program.RowPenalty[row] > 0)
            .Select(row => Math.Abs(point.Rows[row]) / problem.Scaling.Row[row])
            .DefaultIfEmpty()
            .Max();
        attempt.Report(
            new Round(0, point.Objective, disagreement) { Barrier = problem.SeeksFeasibility ? null : problem.Barrier }
        );
        if (attempt.RoundsLeft <= 0)
            throw new Ending(Faults.Limit(attempt.Options));
    }

    /// <summary>Judges a point after the step that the solver found needless, which makes the multipliers exact.</summary>
    private Design Judge(Iterate iterate, Iterate? step)
    {
        var program = _form.Program;
        var (point, multipliers) = _form.Expand(
            Vectors.Generate(program.VariableCount, i =>
                Interval.Inside(iterate.X[i] + (step?.X[i] ?? 0), program.Lower[i], program.Upper[i])
            ),
            Vectors.Generate(program.RowCount, row => iterate.Y[row] + (step?.Y[row] ?? 0))
        );
        var verdicts = Parts
            .Skip(1)
            .Select(
                (part, i) =>
                {
                    var own = Vectors.Gather(point, part.Columns);
                    double[] design =
                    [
                        .. Vectors.Gather(point, attempt.Targets[i]),
                        .. own[part.Program.SharedCount..],
                    ];
                    return Verdict.Of(part.Program, design, own, _form.Stacked.MultipliersOf(part, multipliers));
                }
            );
        var system = Vectors.Gather(point, Parts[0].Columns);
        return attempt.Judge(system, system, _form.Stacked.MultipliersOf(Parts[0], multipliers), [.. verdicts]);
    }

    private Outcome Failure(Solution solution, Design design)
    {
        if (solution.Status == SolveStatus.Unbounded)
            return Faults.Runaway(attempt, design, suspect: null);
        if (solution.Status != SolveStatus.Infeasible)
            return design.Conclude("the solver could go no further");

        // The multipliers of the restoration problem mark the constraints that conflict.
        var weights = Vectors.Generate(solution.Point.Y.Length, row =>
            solution.Point.Y[row] * solution.Problem.Scaling.Row[row]
        );
        var (_, marks) = _form.Expand(
            solution.Variables.ToArray(),
            [.. weights.Select(weight => Math.Abs(weight) > 1e-3 ? 1.0 : 0)]
        );
        var names = Parts
            .Where(part => part.Rows.Any(row => marks[row] == 1))
            .Select(part => part.Program.Model.Name)
            .DefaultIfEmpty("system");
        return new Outcome(
            StudyStatus.Infeasible,
            $"no feasible design was found: the constraints of {Faults.List([.. names])} cannot all hold",
            design
        )
        {
            IsDeadEnd = true,
        };
    }
}
