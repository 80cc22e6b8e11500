using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods;

/// <summary>The part of an attempt that serves a method on trials, for which every discipline solves its subproblem at given targets.</summary>
internal sealed partial class Attempt
{
    private Trial? _held;

    /// <summary>Sends targets to all disciplines. One round stays in reserve, to judge the design that is held.</summary>
    /// <param name="from">The trial whose solutions the disciplines start from. Only it and the held one stay available.</param>
    public async Task<Trial> RespondAsync(double[] point, double[] multipliers, Terms terms, Trial? from)
    {
        if (RoundsLeft < 2)
            throw new Ending(Faults.Limit(Options));
        var blank = new RespondRequest(_id, OwnRounds, [], [], terms.Barrier, terms.ObjectiveScale)
        {
            StartFrom = from?.Id ?? 0,
            Keep = _held is null ? [] : [_held.Id],
            Curvature = terms.Curvature,
        };
        var responses = await _panel.AskAsync(
            (i, token) =>
                _panel[i]
                    .RespondAsync(
                        blank with
                        {
                            Targets = Vectors.Gather(point, _aims[i]),
                            Penalties = Vectors.Gather(terms.Penalties, _aims[i]),
                        },
                        token
                    ),
            Cancellation
        );

        var own = point.AsSpan(0, System.VariableCount);
        System.Values(own, out var cost, new double[System.RowCount]);
        var (disagreement, slope, sizes) = (0.0, System.CostSlope(own), Scaling.VariableSizes(System, own));
        for (var i = 0; i < responses.Length; i++)
        {
            _panel.Require(
                i,
                Replies.IsUsable(responses[i], _aims[i].Length, terms),
                "a response of the wrong size, or not finite"
            );
            (cost, slope, Evaluations[i]) = (
                cost + responses[i].Cost,
                Math.Max(slope, responses[i].CostSlope),
                responses[i].Evaluations
            );
            for (var k = 0; k < Targets[i].Length; k++)
                disagreement = Math.Max(
                    disagreement,
                    Math.Abs(responses[i].Copies[k] - point[Targets[i][k]]) / sizes[Targets[i][k]]
                );
        }

        _latest = (point, i => responses[i].Copies);
        return new Trial(blank.Id, point, multipliers, _aims, responses)
        {
            Cost = cost,
            Disagreement = disagreement,
            CostSlope = Gauge.Credible(slope, cost),
        };
    }

    /// <summary>Takes a trial as the design to report if the method is stopped.</summary>
    public void Hold(Trial trial)
    {
        (_held, HeldPoint) = (trial, trial.Point);
        Gauge.Observe(trial.CostSlope);
    }

    /// <summary>The ending for a trial that some discipline could not solve, and that the method cannot step back from.</summary>
    public Ending Unsolved(Trial trial)
    {
        var outcome = Faults.Unsolved(this, trial, wasFeasible: _held is not null);
        _held ??= trial;
        return new Ending(outcome);
    }

    /// <summary>Judges a trial as it stands, or with the point and multipliers that a last Newton step from it leads to.</summary>
    /// <param name="step">That step, with more digits than the difference of the two points has.</param>
    public async Task<Design> VerifyAsync(Trial trial, double[]? step = null) =>
        Judge(
            trial,
            await _panel.AskAsync(
                (i, token) => _panel[i].VerifyAsync(VerifyRequest(i, trial, step), token),
                Cancellation
            )
        );

    private VerifyRequest VerifyRequest(int i, Trial trial, double[]? step) =>
        new(
            _id,
            trial.Id,
            Vectors.Gather(trial.Point, Targets[i]),
            step is null ? [] : Vectors.Gather(step, Targets[i])
        )
        {
            Prices = trial.Prices?[i][..Targets[i].Length],
        };

    private Design Judge(Trial trial, Verdict[] verdicts) =>
        Judge(trial.Point[..System.VariableCount], trial.Point[..System.VariableCount], trial.Multipliers, verdicts);

    /// <summary>The held trial as it stands. A discipline that no longer answers is represented by its last response.</summary>
    private async Task<Design> JudgeHeldAsync(Trial trial, CancellationToken patience) =>
        Judge(
            trial,
            await _panel.AskAsync(
                async (i, _) =>
                {
                    var (call, shared) = (
                        _panel[i].VerifyAsync(VerifyRequest(i, trial, null), patience),
                        Coupling.Reads[i].Length
                    );
                    await ((Task)call).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                    return call.IsCompletedSuccessfully && Replies.IsUsable(await call, Targets[i].Length, shared)
                        ? await call
                        : Replies.InPlaceOfVerdict(trial.Responses[i], Targets[i].Length, shared);
                },
                CancellationToken.None
            )
        );
}
