using Parley.Coordinator.Methods.Mco;
using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Schur;

/// <summary>
/// The interior-point method on the whole problem, with the system as its root and each discipline as a leaf (DeMiguel and Nogales
/// 2008). The copies of the targets are exact. Where that finds no solution, mco goes on with elastic ones, which also shows who
/// disagrees.
/// </summary>
internal sealed class SchurMethod
{
    // An iterate shows that the problem is feasible if its scaled violation is this small, and it is not this remote.
    private const double FeasibleViolation = 1e-12;
    private const double Remote = 1e3;

    /// <summary>If the certificate still fails at this squared Newton decrement, more steps at the same barrier will not help.</summary>
    private const double FinalDecrement = 1e-4;

    private readonly Attempt _attempt;
    private readonly BlockSet _blocks;
    private readonly CertificateGoal _goal;
    private bool _wasFeasible;

    private SchurMethod(Attempt attempt)
    {
        _attempt = attempt;
        var leaves = new DisciplineLeaves(attempt);
        _blocks = BlockSet.Of(attempt.System, attempt.Start, leaves);
        _blocks.OnArrival = Record;
        _goal = new CertificateGoal(attempt, _blocks, leaves);
    }

    public static async Task<Outcome> SolveAsync(Attempt attempt)
    {
        var older = attempt.NamesLacking(Capability.Step);
        if (older.Length > 0)
        {
            attempt.Warnings.Add(
                $"an older Parley serves {Faults.List(older)}, so mco took the place of schur, at more evaluations"
            );
            return await new ModifiedCollaborativeOptimization(attempt).SolveAsync();
        }

        await attempt.OpenAsync(SubproblemForm.Block);
        return await new SchurMethod(attempt).SolveAsync();
    }

    private async Task<Outcome> SolveAsync()
    {
        var status = await RunAsync();
        if (_blocks.Leaves.Id == 0)
            return await new ModifiedCollaborativeOptimization(_attempt).ContinueAsync(null);
        var design = await _goal.JudgeAsync(_attempt.Cancellation);
        Report(design.Cost, design.Disagreement, design.Optimality);
        return status switch
        {
            SolveStatus.Converged when design.IsOptimal => design.Conclude(""),
            SolveStatus.Flat => Faults.Plateau(design),
            SolveStatus.Diverged => Faults.Divergence(_attempt, design, MostRemote()),
            SolveStatus.Unbounded => Faults.Runaway(_attempt, design, MostRemote()),
            _ => await HandOverAsync(status),
        };
    }

    private async Task<SolveStatus> RunAsync()
    {
        var options = new SolveOptions(0, _attempt.Gauge.FirstScale)
        {
            Goal = _goal,
            Accuracy = FinalDecrement,
            IsConvex = _attempt.IsConvex,
            LeastGain = () => _goal.AllowedError,
            Cancellation = _attempt.Cancellation,
        };
        try
        {
            return await new InteriorPointMethod(_blocks, options).SolveAsync();
        }
        catch (SingularStepException)
        {
            return SolveStatus.Stalled;
        }
    }

    private async Task<Outcome> HandOverAsync(SolveStatus status)
    {
        var outcome = await new ModifiedCollaborativeOptimization(_attempt).ContinueAsync(HandOver());
        if (outcome.IsSolved)
            return outcome with { Message = $"{outcome.Message}; mco went on where schur's steps stalled" };

        // Either method can fail where there are feasible designs. So both must find a minimum of the violation, unless it is convex.
        var isConfirmed = !_wasFeasible && (status == SolveStatus.Infeasible || _attempt.IsConvex);
        return outcome.Status != StudyStatus.Infeasible || isConfirmed ? outcome : Faults.Unconfirmed(outcome);
    }

    private int? MostRemote() =>
        _blocks.HasLeaves ? _blocks.Leaves.Replies.Index().MaxBy(own => own.Item.Point!.Remoteness).Index : null;

    private HandOver HandOver()
    {
        var point = _blocks.Root.Current.Point.X[.._attempt.System.VariableCount];
        var sizes = Scaling.VariableSizes(_attempt.System, point);
        var handOver = new HandOver(_blocks.Leaves.Id, point, Math.Max(_goal.CostSlope, _goal.Unit));
        if (_blocks.Root.Problem.SeeksFeasibility)
            return handOver;
        var price = _blocks
            .Leaves.Replies.Zip(_attempt.Targets, (reply, own) =>
                Vectors.MaxAbsProduct(reply.Point!.Prices, Vectors.Gather(sizes, own))
            )
            .Append(0)
            .Max();
        return handOver with { Barrier = _blocks.Barrier, Price = price };
    }

    /// <summary>Holds and reports each new iterate.</summary>
    private void Record()
    {
        var point = _blocks.Root.Current.Point.X[.._attempt.System.VariableCount];
        var replies = _blocks.Leaves.Replies;
        _attempt.Hold(point, _goal.JudgeAsync);
        _attempt.Track(point, i => replies[i].Point!.Copies);
        _wasFeasible |= _blocks.Report.LargestViolation <= FeasibleViolation && _blocks.Report.Remoteness < Remote;
        _attempt.Gauge.Observe(_goal.CostSlope);
        var lag = _blocks.Leaves.Lag(point, _blocks.Root.Problem.Scaling.Variable).Largest;
        Report(_blocks.Report.Cost, lag, Math.Max(_blocks.Report.PrimalError, _goal.Optimality));
    }

    private void Report(double cost, double disagreement, double optimality)
    {
        if (_attempt.History.LastOrDefault()?.Number == _attempt.EarlierRounds + _attempt.OwnRounds)
            return;
        var isRestoring = _blocks.Root.Problem.SeeksFeasibility;
        _attempt.Report(
            new Round(0, cost, disagreement)
            {
                Optimality = isRestoring ? double.NaN : optimality,
                Barrier = isRestoring ? null : _blocks.Barrier,
            }
        );
    }
}
