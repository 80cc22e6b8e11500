using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Mco;

/// <summary>
/// Modified collaborative optimization with barrier smoothing (DeMiguel and Murray 2000, sections 6.1 and 6.4). For each barrier μ
/// the master's function F + Σg is smooth, and trust-region Newton steps find its minimum, the centre. Then μ falls.
/// </summary>
internal sealed class ModifiedCollaborativeOptimization(Attempt attempt)
{
    /// <summary>A state is centred when its Newton step would gain less than this many μ.</summary>
    private const double Centered = 0.1;

    /// <summary>The same on the way, where the extrapolation that follows takes the missing step too.</summary>
    private const double RoughlyCentered = 2;

    private const double AcceptedShare = 0.01;
    private const int MaxCorrections = 5;
    private const int MaxVerifications = 8;
    private const int Patience = 500;

    /// <summary>The rounds for going on from another method's dead end. Beyond them, another start is the better use of the rest.</summary>
    private const int PatienceAfterHandOver = 400;

    private const double BoldestFall = 3e-3;
    private const double MildestFall = 0.2;

    private readonly NewtonMaster _master = new(attempt);
    private readonly WeightSchedule _schedule = new(attempt);
    private State _current = null!;
    private double _radius = 1,
        _fall = 0.1,
        _depth = 1,
        _settledDiscord;
    private int _verifications;
    private int _lastRound;
    private bool _wasRejected;

    private double FinalBarrier => _depth * _schedule.FinalBarrier(_current);

    private bool IsFinal => _current.Weights.Barrier <= 2 * FinalBarrier;

    public async Task<Outcome> SolveAsync()
    {
        await attempt.OpenAsync();
        return await ContinueAsync(null);
    }

    /// <summary>Solves an attempt that is open, from where another method got to or else from the start.</summary>
    public async Task<Outcome> ContinueAsync(HandOver? from)
    {
        var start = Projection.Of(attempt, from?.Point ?? attempt.Start);
        var weights = from is null ? _schedule.First(start, attempt.Gauge.FirstScale) : _schedule.After(from, start);
        _lastRound = from is null ? int.MaxValue : attempt.OwnRounds + PatienceAfterHandOver;
        var iterate = from is null ? null : new Trial(from.Iterate, from.Point, [], [], []);
        await ReweighAsync(_master.Settle(start, weights) ?? throw new Ending(Faults.MasterStalled), weights, iterate);
        while (true)
        {
            var last = await CenterAsync();
            if (_schedule.IsSaturated(_current))
                await RaisePenaltyAsync(last);
            else if (last is not null && _schedule.Lowered(_current, last.Step) is { } lowered)
                await ReweighAsync(lowered);
            else if (!IsFinal)
                await LowerBarrierAsync();
            else if (await TryFinishAsync(last) is { } outcome)
                return outcome;
        }
    }

    /// <summary>Takes Newton steps until the next would gain little, and returns that one; null if the master cannot find it.</summary>
    private async Task<Proposal?> CenterAsync()
    {
        for (var first = attempt.OwnRounds; ; )
        {
            if (attempt.OwnRounds > first + Patience && attempt.RoundsLeft > 0)
                throw new Ending(
                    (await attempt.VerifyAsync(_current.Trial)).Conclude(
                        $"{Patience} rounds did not finish one barrier stage"
                    )
                );
            if (attempt.OwnRounds > _lastRound && attempt.RoundsLeft > 0)
                throw new Ending(
                    (await attempt.VerifyAsync(_current.Trial)).Conclude("the steps of both schur and mco stalled")
                );
            if (Faults.RunsAway(attempt, _current.Position.Point))
                throw new Ending(Faults.Runaway(attempt, await attempt.VerifyAsync(_current.Trial)));
            if (_schedule.Refreshed(_current) is { } refreshed)
                await ReweighAsync(refreshed);

            // A small gain counts only if a small trust region is not its cause.
            var proposal = _master.Propose(_current, _current.Weights.Barrier, _radius);
            var little =
                ((IsFinal || _wasRejected ? Centered : RoughlyCentered) * _current.Weights.Barrier) + _current.Noise;
            if (proposal?.Gain > little)
                await StepAsync(proposal);
            else if (_wasRejected || double.IsInfinity(_radius))
                return proposal;
            else
                _radius = double.PositiveInfinity;
        }
    }

    private async Task StepAsync(Proposal proposal)
    {
        var trial = await EvaluateAsync(proposal.Position, _current.Weights, _current.Trial);
        var accepted = await CorrectAsync(trial, _current.Value - (AcceptedShare * proposal.Gain), proposal.Length);
        if (accepted is null)
        {
            (_radius, _wasRejected) = (
                Math.Min(Math.Min(_radius, proposal.Length) / 4, NewtonMaster.LargestRadius),
                true
            );
        }
        else if (_schedule.Escapes(accepted, _settledDiscord))
        {
            _radius = Math.Min(proposal.Length, 1);
            await ReweighAsync(_current.Weights.Raised(10));
        }
        else
        {
            var share = (_current.Value - accepted.Value) / proposal.Gain;
            _radius =
                share > 0.7
                    ? Math.Max(Math.Min(_radius, 1), 3 * proposal.Length)
                    : (share > 0.2 ? 1.5 : 0.7) * proposal.Length;
            Accept(accepted);
        }
    }

    /// <summary>
    /// A step along a curved valley ends on its wall, and looks like a loss. Further steps from there are taken on trust for as
    /// long as the model expects to get below the value to beat (the watchdog of Chamberlain and others, 1982).
    /// </summary>
    private async Task<State?> CorrectAsync(State trial, double toBeat, double length)
    {
        for (var corrections = 0; !(trial.Value <= toBeat); corrections++)
        {
            var isLost =
                !trial.Trial.IsSolved
                || trial.Trial.Disagreement > Math.Max(0.5 * length, 2 * _current.Trial.Disagreement);
            var radius = Math.Max(0.5 * length, 3 * trial.Trial.Disagreement);
            var correction =
                isLost || corrections == MaxCorrections ? null : _master.Propose(trial, trial.Weights.Barrier, radius);

            // The wall is straight, so the way down it gains twice what a parabola does.
            if (correction is null || !(trial.Value - (2 * correction.Gain) < toBeat))
                return null;
            (trial, length) = (await EvaluateAsync(correction.Position, trial.Weights, trial.Trial), correction.Length);
        }

        return trial;
    }

    /// <summary>Extrapolates along the central path to a lower barrier (section 6.4.2), as boldly as the last time went well.</summary>
    private async Task LowerBarrierAsync()
    {
        var weights = _current.Weights with { Barrier = Math.Max(FinalBarrier, _fall * _current.Weights.Barrier) };
        if (
            _master.Propose(
                _current,
                weights.Barrier,
                _wasRejected ? Math.Max(_radius, 0.1) : NewtonMaster.LargestRadius
            ) is
            { } proposal
        )
        {
            // Φ is concave in μ, so its tangent bounds the value that the present targets would have.
            var toBeat =
                _current.Value
                + ((weights.Barrier - _current.Weights.Barrier) * _current.ValuePerBarrier)
                + _current.Noise;
            var trial = await EvaluateAsync(proposal.Position, weights, _current.Trial);
            if (await CorrectAsync(trial, toBeat, proposal.Length) is { } accepted)
            {
                Accept(accepted);
                (_radius, _settledDiscord) = (
                    Math.Max(2 * proposal.Length, 1e-3),
                    Math.Min(_settledDiscord, accepted.Discord)
                );
                var miss = ReferenceEquals(accepted, trial)
                    ? _master.Propose(accepted, weights.Barrier, _radius)?.Gain / weights.Barrier
                    : null;
                _fall = Math.Clamp(
                    Math.Pow(
                        _fall,
                        miss < 1 ? 1.5
                            : miss < 100 ? 1
                            : 0.75
                    ),
                    BoldestFall,
                    MildestFall
                );
                return;
            }
        }

        if (_fall < 0.1)
            _fall = Math.Min(MildestFall, Math.Sqrt(_fall));
        else
            await ReweighAsync(weights);
    }

    private async Task RaisePenaltyAsync(Proposal? last)
    {
        // A gentle slope towards agreement shows only once the barrier is small beside the penalty.
        if (!_schedule.IsHopeless(_current))
            await ReweighAsync(_schedule.Raised(_current));
        else if (_current.Weights.Barrier > 1e-7 * _current.Weights.Penalty && !IsFinal)
            await LowerBarrierAsync();
        else
            throw new Ending(
                Faults.Conflict(attempt, _current.Trial.GradientsAfter(last?.Step), _current.Weights.Sizes)
            );
    }

    /// <summary>Judges the design after the last step. If that falls short, applies the cure that fits and returns null.</summary>
    private async Task<Outcome?> TryFinishAsync(Proposal? last)
    {
        var weights = _current.Weights;
        var design = await (
            last is null
                ? attempt.VerifyAsync(_current.Trial)
                : attempt.VerifyAsync(
                    _current.Trial with
                    {
                        Point = last.End,
                        Multipliers = last.Position.Multipliers,
                    },
                    last.Step
                )
        );
        attempt.Report(
            new Round(0, design.Cost, design.Disagreement)
            {
                Optimality = design.Optimality,
                Barrier = weights.Barrier,
                Penalty = weights.Penalty,
            }
        );
        if (design.IsOptimal || ++_verifications == MaxVerifications || attempt.RoundsLeft == 0)
            return design.Conclude("the steps no longer improve the design");

        var apart = Math.Max(design.Disagreement, design.Violation) / attempt.Options.Tolerance;
        if (apart > 1 && weights.Penalty < 1e7 * weights.Barrier)
            await ReweighAsync(_schedule.Tightened(weights, 10 * apart));
        else if (_verifications % 2 == 0 || last is null || !await PolishAsync(last))
            _depth = 0.03 * weights.Barrier / _schedule.FinalBarrier(_current);
        return null;
    }

    /// <summary>Takes a step too short for the values to judge, unless it is clearly a loss.</summary>
    private async Task<bool> PolishAsync(Proposal last)
    {
        var trial = await EvaluateAsync(last.Position, _current.Weights, _current.Trial);
        if (!(trial.Value <= _current.Value + (Centered * _current.Weights.Barrier) + _current.Noise))
            return false;
        Accept(trial);
        return true;
    }

    private Task ReweighAsync(Weights weights) =>
        ReweighAsync(_master.Refitted(_current.Position, weights), weights, _current.Trial);

    /// <summary>Evaluates a position for new weights. A subproblem that runs away gets larger penalties before it is believed.</summary>
    private async Task ReweighAsync(Position position, Weights weights, Trial? from)
    {
        var state = await EvaluateAsync(position, weights, from);
        for (var raises = 0; raises < 4 && state.Trial.RunsAway; raises++)
            state = await EvaluateAsync(position, state.Weights with { Penalty = 100 * state.Weights.Penalty }, from);
        if (!state.Trial.IsSolved)
            throw attempt.Unsolved(state.Trial);
        _radius =
            state.Weights.Penalty == _current?.Weights.Penalty ? Math.Min(4 * _radius, 1) : Math.Clamp(_radius, 0.1, 1);
        Accept(state);
        _settledDiscord = state.Discord;
    }

    private void Accept(State state)
    {
        (_current, _wasRejected) = (state, false);
        attempt.Hold(state.Trial);
    }

    private Task<State> EvaluateAsync(Position position, Weights weights, Trial? from) =>
        State.EvaluateAsync(attempt, _master, position, weights, from);
}
