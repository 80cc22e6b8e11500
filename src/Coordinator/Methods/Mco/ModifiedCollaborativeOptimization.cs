using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Mco;

/// <summary>
/// Modified collaborative optimization with barrier smoothing (DeMiguel and Murray 2000, sections 6.1 and 6.4). For each barrier μ
/// the master's function F + Σg is smooth, and trust-region Newton steps find its minimum, the centre. Then μ falls.
/// </summary>
internal sealed class ModifiedCollaborativeOptimization(Attempt attempt)
{
    /// <summary>A state is centred when its Newton step would gain less than this share of μ.</summary>
    private static readonly double Centered = Tune.Get("CEN", 0.1);

    private const double AcceptedShare = 0.01;
    private static readonly int MaxCorrections = (int)Tune.Get("COR", 3);
    private const int MaxVerifications = 8;
    private const double SmallestRadius = 1e-14;

    private readonly NewtonMaster _master = new(attempt);
    private readonly WeightSchedule _schedule = new(attempt);
    private State _current = null!;
    private double _radius = 1, _deeper = 1, _barrierFactor = Tune.Get("SIG", 0.1), _settledDiscord;
    private bool _wasRejected;

    public async Task<Outcome> SolveAsync()
    {
        await attempt.OpenAsync();
        await BeginAsync();
        var verifications = 0;
        while (true)
        {
            var last = await CenterAsync();
            var finalBarrier = _deeper * _schedule.FinalBarrier(_current);
            if (_schedule.IsSaturated(_current))
            {
                await RaisePenaltyAsync();
            }
            else if (last is not null && _schedule.Lowered(_current, last.Step) is { } lowered)
            {
                await ReweighAsync(lowered);
            }
            else if (_current.Weights.Barrier > 2 * finalBarrier)
            {
                await LowerBarrierAsync(finalBarrier);
            }
            else
            {
                var design = await attempt.VerifyAsync(_current.Trial, last?.End ?? _current.Position.Point, (last?.Position ?? _current.Position).Multipliers, last?.Step ?? []);
                attempt.Report(Snapshot(design.Cost, design.Disagreement) with { Optimality = design.Optimality });
                Tune.Log($"   verify dis {design.Disagreement:0.0e0} viol {design.Violation:0.0e0} opt {design.Optimality:0.0e0}");
                if (design.IsOptimal || ++verifications == MaxVerifications || attempt.RoundsLeft == 0)
                    return design.Conclude("the steps no longer improve the design");

                // Alternate between the two cures: a more exact centre, and a centre nearer the optimum.
                var (weights, apart) = (_current.Weights, Math.Max(design.Disagreement, design.Violation) / attempt.Options.Tolerance);
                if (apart > 1 && weights.Penalty < 1e7 * weights.Barrier)
                    await ReweighAsync(_schedule.Tightened(weights, 10 * apart));
                else if (verifications % 2 == 0 || last is null || !await PolishAsync(last))
                    _deeper = 0.03 * _current.Weights.Barrier / _schedule.FinalBarrier(_current);
            }
        }
    }

    private async Task BeginAsync()
    {
        var start = Projection.OfStart(attempt);
        var weights = _schedule.First(start);
        var position = _master.Settle(start, weights) ?? throw new Ending(Faults.MasterStalled);
        await ReweighAsync(position, weights, null);
    }

    /// <summary>Takes Newton steps until the next would gain little, and returns that one; null if the master cannot find it.</summary>
    private async Task<Proposal?> CenterAsync()
    {
        while (true)
        {
            if (Faults.RunsAway(attempt, _current.Position.Point))
                throw new Ending(Faults.Runaway(attempt, await attempt.VerifyAsync(_current.Trial)));
            if (_schedule.Refreshed(_current) is { } refreshed)
                await ReweighAsync(refreshed);

            var proposal = Propose(_current, _current.Weights.Barrier, _radius);
            var isSmall = proposal is null || proposal.Gain <= ((_current.Weights.Barrier > 2 * _deeper * _schedule.FinalBarrier(_current) && !_wasRejected ? Math.Max(Tune.Get("CEN1", 1), Tune.Get("CENT", 0) * attempt.BarrierTerms) : Centered) * _current.Weights.Barrier) + Noise(_current);
            if (!isSmall)
                await StepAsync(proposal!);
            else if (_wasRejected || double.IsInfinity(_radius))
                return proposal;
            else
                _radius = double.PositiveInfinity;
        }
    }

    private async Task StepAsync(Proposal proposal)
    {
        var trial = await EvaluateAsync(proposal.Position, _current.Weights, _current);
        var share = (_current.Value - trial.Value) / proposal.Gain;
        Tune.Log($"   step len {proposal.Length:0.0e0} radius {_radius:0.0e0} gain/mu {proposal.Gain / _current.Weights.Barrier:0.0e0} share {share:G3}");
        var accepted = await CorrectAsync(trial, _current.Value - (AcceptedShare * proposal.Gain), proposal.Length);
        if (accepted is null)
        {
            (_radius, _wasRejected) = (Math.Min(Math.Min(_radius, proposal.Length), 4 * NewtonMaster.LargestRadius) / 4, true);
        }
        else if (_schedule.Escapes(accepted, _settledDiscord))
        {
            _radius = Math.Min(proposal.Length, 1);
            await ReweighAsync(_schedule.Raised(_current.Weights, 10));
        }
        else
        {
            share = (_current.Value - accepted.Value) / proposal.Gain;
            _radius = share > 0.7 ? Math.Max(Math.Min(_radius, 1), 3 * proposal.Length) : share > 0.2 ? 1.5 * proposal.Length : 0.7 * proposal.Length;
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
            var radius = Math.Max(Tune.Get("CR", 0.5) * length, 3 * trial.Trial.Disagreement);
            if (corrections == MaxCorrections || !trial.Trial.IsSolved || trial.Trial.Disagreement > Math.Max(0.5 * length, 2 * _current.Trial.Disagreement)
                || Propose(trial, trial.Weights.Barrier, radius) is not { } correction || !(trial.Value - (2 * correction.Gain) < toBeat))
            {
                return null;
            }

            trial = await EvaluateAsync(correction.Position, trial.Weights, trial);
            length = correction.Length;
            Tune.Log($"   correction len {correction.Length:0.0e0} excess/mu {(trial.Value - toBeat) / trial.Weights.Barrier:0.0e0}");
        }

        return trial;
    }

    /// <summary>Extrapolates along the central path to a lower barrier (section 6.4.2), less boldly after each failure.</summary>
    private async Task LowerBarrierAsync(double finalBarrier)
    {
        var weights = _current.Weights with { Barrier = Math.Max(finalBarrier, _barrierFactor * _current.Weights.Barrier) };
        if (Propose(_current, weights.Barrier, _wasRejected ? Math.Max(_radius, 0.1) : NewtonMaster.LargestRadius) is { } proposal)
        {
            // Φ is concave in μ, so its tangent bounds the value that the present targets would have.
            var toBeat = _current.Value + ((weights.Barrier - _current.Weights.Barrier) * _current.ValuePerBarrier) + Noise(_current);
            var trial = await EvaluateAsync(proposal.Position, weights, _current);
            Tune.Log($"   extrapolate x{_barrierFactor:0.0e0} len {proposal.Length:0.0e0} excess/mu {(trial.Value - toBeat) / weights.Barrier:0.0e0}");
            if (await CorrectAsync(trial, toBeat, proposal.Length) is { } accepted)
            {
                Accept(accepted);
                (_radius, _settledDiscord) = (Math.Max(2 * proposal.Length, 1e-3), Math.Min(_settledDiscord, accepted.Discord));
                var next = Propose(accepted, weights.Barrier, _radius)?.Gain / weights.Barrier;
                _barrierFactor = accepted == trial && next < Tune.Get("BOLD", 1) && !_wasRejected ? Math.Max(Tune.Get("SMIN", 3e-3), Math.Pow(_barrierFactor, 1.5))
                    : accepted == trial && next < 100 ? _barrierFactor : Math.Min(0.2, Math.Pow(_barrierFactor, 0.75));
                return;
            }
        }

        if (_barrierFactor < 0.1)
        {
            _barrierFactor = Math.Min(0.2, Math.Sqrt(_barrierFactor));
            return;
        }

        await ReweighAsync(weights);
    }

    private async Task RaisePenaltyAsync()
    {
        if (_schedule.IsHopeless(_current))
        {
            var (responses, weights) = (_current.Trial.Responses, _current.Weights);
            throw new Ending(Faults.Conflict(
                attempt, (i, k) => Math.Abs(responses[i].Gradient[k]) * weights.Sizes[attempt.Targets[i][k]] / weights.Penalty));
        }

        await ReweighAsync(_schedule.Raised(_current));
    }

    /// <summary>Takes a step too short for the values to judge, unless it is clearly a loss.</summary>
    private async Task<bool> PolishAsync(Proposal last)
    {
        var trial = await EvaluateAsync(last.Position, _current.Weights, _current);
        if (!(trial.Value <= _current.Value + (Centered * _current.Weights.Barrier) + Noise(_current)))
            return false;
        Accept(trial);
        return true;
    }

    private Task ReweighAsync(Weights weights) => ReweighAsync(_master.Refitted(_current.Position, weights), weights, _current);

    /// <summary>Evaluates a position for new weights. A subproblem that runs away gets larger penalties before it is believed.</summary>
    private async Task ReweighAsync(Position position, Weights weights, State? from)
    {
        Tune.Log($"   reweigh scale {weights.Scale:0.0e0}");
        var state = await EvaluateAsync(position, weights, from);
        for (var raises = 0; raises < 4 && Array.Exists(state.Trial.Responses, response => response.Status == ResponseStatus.Unbounded); raises++)
            state = await EvaluateAsync(position, state.Weights with { Penalty = 100 * state.Weights.Penalty }, from);
        if (!state.Trial.IsSolved)
        {
            if (from is null)
                attempt.Hold(state.Trial);
            throw new Ending(Faults.Unsolved(attempt, state.Trial, wasFeasible: from is not null));
        }

        Accept(state);
        (_radius, _settledDiscord) = (state.Weights.Penalty == from?.Weights.Penalty ? Math.Min(4 * _radius, 1) : Math.Clamp(_radius, 0.1, 1), state.Discord);
    }

    private void Accept(State state)
    {
        (_current, _wasRejected) = (state, false);
        attempt.Hold(state.Trial);
    }

    /// <summary>The master's step, in a smaller region if its own solver fails or strays to a worse minimum of the model.</summary>
    private Proposal? Propose(State from, double barrier, double radius)
    {
        for (var tries = 0; tries < 6 && radius >= SmallestRadius; tries++, radius = Math.Min(radius, NewtonMaster.LargestRadius) / 8)
        {
            if (_master.Propose(from, barrier, radius) is { } proposal && proposal.Gain >= -barrier - Noise(from))
                return proposal;
            Tune.Log($"   master failed at radius {radius:0.0e0}");
        }

        return null;
    }

    private async Task<State> EvaluateAsync(Position position, Weights weights, State? from)
    {
        var terms = weights.Terms(Tune.Get("PD", 1) > 0 ? Curvature.PrimalDual : Curvature.Exact);
        var trial = await attempt.RespondAsync(position.Point, position.Multipliers, terms, from?.Trial);
        var (own, discord) = (_master.OwnValue(position, weights), 0.0);
        foreach (var (response, targets) in trial.Responses.Zip(attempt.Targets))
        {
            for (var k = 0; k < targets.Length; k++)
                discord += Math.Abs(response.Copies[k] - position.Point[targets[k]]) / weights.Sizes[targets[k]];
        }

        var value = trial.IsSolved ? own.Value + trial.Sum(response => response.Value) : double.PositiveInfinity;
        var shown = trial.IsSolved || from is null ? trial : from.Trial;
        attempt.Report(new Round(0, shown.Cost, shown.Disagreement)
        {
            Optimality = attempt.BarrierTerms * weights.Barrier / attempt.Unit(shown.Cost, shown.CostSlope),
            Barrier = weights.Barrier,
            Penalty = weights.Penalty,
        });
        Tune.Log($"{attempt.OwnRounds,4} f {trial.Cost:G9} phi {value:G10} dis {trial.Disagreement:0.0e0} mu {weights.Barrier:0.0e0} G {weights.Penalty:0.0e0} {string.Join(",", trial.Responses.Select(r => r.Status == ResponseStatus.Solved ? $"{r.Evaluations}" : $"{r.Status}"))} z {string.Join(" ", position.Point.Take(6).Select(v => $"{v:G5}"))}");
        return new State(position, weights, trial, value, own.PerBarrier + trial.Sum(response => response.ValuePerBarrier), discord);
    }

    private Round Snapshot(double cost, double disagreement) =>
        new(0, cost, disagreement) { Barrier = _current.Weights.Barrier, Penalty = _current.Weights.Penalty };

    /// <summary>What rounding may add to a difference of two values.</summary>
    private static double Noise(State state) =>
        1e-14 * (Math.Abs(state.Value) + state.Trial.Sum(response => Math.Abs(response.Value)) + (0.1 * state.Weights.Penalty));
}
