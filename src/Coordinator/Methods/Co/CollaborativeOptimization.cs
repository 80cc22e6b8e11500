using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Co;

/// <summary>
/// Collaborative optimization (DeMiguel and Murray 2000, sections 5.1 and 5.3), by trust-region SQP with second-order corrections.
/// The copies may lie √(2ε) sizes from their targets. That distance starts wide and shrinks in stages, which gives the method its
/// best chance; with ε = 0 it is zero throughout, as in the paper.
/// </summary>
internal sealed class CollaborativeOptimization(Attempt attempt, IMasterConstraints constraints)
{
    private const double FirstDistance = 0.05;
    private const double Shrinkage = 0.2;

    private const double FirstRadius = 0.5,
        LargestRadius = 8;
    private const double Staleness = 20;

    /// <summary>The distance that sets the accuracies when ε = 0.</summary>
    private const double FinestDistance = 1e-5;

    /// <summary>A penalty this many times what the objective's slope calls for leaves the objective no say.</summary>
    private const double Hopeless = 1e5;

    private ElasticMaster _master = null!;
    private SqpSettings _settings = null!;
    private SqpPoint _current = null!;
    private double[] _sizes = [],
        _multipliers = [];
    private double[][] _hessians = [];
    private double _distance,
        _settledDisagreement;

    private double Resolution => Math.Max(_distance, FinestDistance);

    private double LargestPenalty => Hopeless * _settings.Scale / constraints.Slope(Resolution);

    public async Task<Outcome> SolveAsync()
    {
        var finalDistance = Math.Sqrt(2 * attempt.Options.Relaxation);
        _distance = finalDistance > 0 ? Math.Max(FirstDistance, finalDistance) : 0;
        await BeginAsync();
        while (true)
        {
            var optimality = await SolveStageAsync();
            if (_distance <= finalDistance || !Agree())
                return await ConcludeAsync(optimality);

            var slope = constraints.Slope(_distance);
            _distance = Math.Max(finalDistance, Shrinkage * _distance);
            var growth = slope / constraints.Slope(_distance);
            _multipliers = Array.ConvertAll(_multipliers, multiplier => growth * multiplier);
            var penalty = Math.Max(
                3 * Vectors.MaxAbs(_multipliers),
                0.1 * _settings.Scale / constraints.Slope(_distance)
            );
            _settings = Staged(
                _settings with
                {
                    Penalty = penalty,
                    Radius = Math.Max(_settings.Radius, 5 * _distance / Shrinkage),
                }
            );
            Accept(
                Required(await EvaluateAsync(_current.Trial.Point, _current.Trial.Multipliers, _current.Trial)),
                null
            );
        }
    }

    private async Task BeginAsync()
    {
        await attempt.OpenAsync(SubproblemForm.Distance);
        var (start, scale) = (Projection.Of(attempt, attempt.Start), attempt.Gauge.FirstScale);
        var costs = attempt.Openings.Where(opening => opening.HasCost).Select(opening => opening.AtStart.Cost);
        double[] point = [.. start, .. costs.Select(cost => double.IsFinite(cost) ? cost : 0)];
        _sizes = Sizes(point, attempt.Openings.Select(opening => opening.AtStart.CostSlope), scale);
        await RestartAsync(point, null, new SqpSettings(0, 0, 3 * scale, FirstRadius, scale, 0));
    }

    private async Task RestartAsync(double[] point, Trial? from, SqpSettings settings)
    {
        var first = Required(
            await EvaluateAsync(point, from?.Multipliers ?? new double[attempt.System.RowCount], from)
        );
        (_master, _multipliers, _settings) = (
            new ElasticMaster(attempt, first, _sizes),
            new double[first.Rows.Length],
            Staged(settings)
        );
        _settledDisagreement = first.Trial.Disagreement;
        Accept(first, null);
    }

    /// <summary>Measures the sizes and the objective's scale again once they are far off, since every tolerance rests on them.</summary>
    private async Task RefreshAsync()
    {
        var (trial, old) = (_current.Trial, _settings.Scale);
        var scale = Math.Max(trial.CostSlope, attempt.Gauge.Unit(trial));
        var sizes = Sizes(trial.Point, trial.Responses.Select(response => response.CostSlope), scale);
        if (
            !sizes
                .Append(scale)
                .Zip(_sizes.Append(old))
                .Any(pair => Math.Max(pair.First / pair.Second, pair.Second / pair.First) > Staleness)
        )
            return;
        _sizes = sizes;
        await RestartAsync(
            trial.Point,
            trial,
            _settings with
            {
                Scale = scale,
                Penalty = _settings.Penalty * scale / old,
                Radius = Math.Min(_settings.Radius, FirstRadius),
            }
        );
    }

    private double[] Sizes(double[] point, IEnumerable<double> costSlopes, double scale) =>
        [
            .. Scaling.VariableSizes(attempt.System, point),
            .. costSlopes
                .Where((_, i) => attempt.Openings[i].HasCost)
                .Select(slope => Math.Max(Math.Min(slope, scale), 0.1 * scale)),
        ];

    private SqpSettings Staged(SqpSettings settings)
    {
        var (lower, upper) = constraints.Range(_distance);
        return settings with { Lower = lower, Upper = upper, Accuracy = 1e-4 * Resolution * settings.Scale };
    }

    /// <summary>Steps until little is to be gained. Returns that gain per size of step, relative to the objective's scale.</summary>
    private async Task<double> SolveStageAsync()
    {
        while (true)
        {
            if (Faults.RunsAway(attempt, _current.Trial.Point))
                throw new Ending(Faults.Runaway(attempt, await attempt.VerifyAsync(_current.Trial)));
            await RefreshAsync();
            var step = Steer();
            var gain = step is null ? double.NaN : Gain(step);
            var slope = gain / _settings.Scale / Math.Min(1, _settings.Radius);
            if (
                gain <= 1e-2 * Resolution * _settings.Scale && (slope <= 2e-3 || gain <= 3 * _settings.Accuracy)
                || _settings.Radius < 1e-2 * Resolution
            )
            {
                if (Agree() || _settings.Penalty >= LargestPenalty || _settings.Radius < 1e-2 * Resolution)
                    return Math.Max(0, slope);
                _settings = _settings with { Penalty = 10 * _settings.Penalty };
            }
            else if (step is null)
            {
                _settings = _settings with { Radius = _settings.Radius / 4 };
            }
            else
            {
                await TryAsync(step, gain);
            }
        }
    }

    /// <summary>The step, with the penalty raised for as long as that buys much more agreement (Byrd, Nocedal and Waltz 2008).</summary>
    private SqpStep? Steer()
    {
        var values = Array.ConvertAll(_current.Rows, row => row.Value);
        var step = _master.Solve(_current, values, _hessians, _settings);
        while (
            step is not null
            && Left(step) > 0.5 * _settings.Violation(_current) + (1e-2 * Allowance)
            && _settings.Penalty < LargestPenalty
        )
        {
            var stiffer = _settings with { Penalty = 4 * _settings.Penalty };
            var next = _master.Solve(_current, values, _hessians, stiffer);
            if (
                next is null
                || Left(step) - Left(next)
                    <= Math.Max(0.5 * (_settings.Violation(_current) - Left(next)), 1e-2 * Allowance)
            )
                break;
            (step, _settings) = (next, stiffer);
        }

        return step;
    }

    private async Task TryAsync(SqpStep step, double gain)
    {
        var trial = await EvaluateAsync(step.Point, step.OwnMultipliers, _current.Trial);
        var share = (_settings.Merit(_current) - _settings.Merit(trial)) / gain;
        if (share < 0.1 && trial.Trial.IsSolved)
        {
            // The same model, shifted to match the rows where the step ended, bends the step back to them.
            var shifted = _current
                .Linearized(step.Step)
                .Select((linear, k) => _current.Rows[k].Value + trial.Rows[k].Value - linear)
                .ToArray();
            var corrected = _master.Solve(_current, shifted, _hessians, _settings);
            if (corrected is not null && Gain(corrected, shifted) > 0.2 * gain)
            {
                trial = await EvaluateAsync(corrected.Point, corrected.OwnMultipliers, _current.Trial);
                share = (_settings.Merit(_current) - _settings.Merit(trial)) / gain;
            }
        }

        var radius =
            share < 0.1 ? step.Length / 3
            : share > 0.5 ? Math.Max(_settings.Radius, 2 * step.Length)
            : _settings.Radius;
        _settings = _settings with { Radius = Math.Min(radius, LargestRadius) };
        if (share < 0.01)
            return;
        if (trial.Trial.Disagreement > (2 * _settledDisagreement) + 0.3 && _settings.Penalty < LargestPenalty)
        {
            // The merit falls although the disciplines drift apart, so the penalty is too small.
            _settings = _settings with
            {
                Penalty = 10 * _settings.Penalty,
                Radius = Math.Min(step.Length, FirstRadius),
            };
            return;
        }

        _multipliers = step.Multipliers;
        Accept(trial, _current);
    }

    private async Task<Outcome> ConcludeAsync(double optimality)
    {
        var design = (await attempt.VerifyAsync(_current.Trial)).Measured(optimality);
        if (
            !Agree()
            && _settings.Penalty >= LargestPenalty
            && optimality <= 1e-2 * Hopeless
            && design.Disagreement > 1e-2
        )
            return Faults.Conflict(attempt, _current.Trial.GradientsAfter(null), _sizes) with { Design = design };
        if (!Agree() || !(design.Optimality <= 3e-3))
            return new Outcome(
                StudyStatus.Stalled,
                $"the master's steps no longer improve the design: {design.Figures}; use --method mco",
                design
            );
        return design.Violation <= 100 * Resolution
            ? new Outcome(
                StudyStatus.Approximate,
                $"the master has converged with the copies {Resolution:0.0e0} sizes from their targets: {design.Figures}",
                design
            )
            : new Outcome(
                StudyStatus.Stalled,
                $"the copies are close, but not close enough for the constraints: {design.Figures}; use --method mco",
                design
            );
    }

    /// <summary>The violation of the rows that still counts as agreement.</summary>
    private double Allowance => Resolution * constraints.Slope(Resolution);

    private bool Agree() => _settings.Violation(_current) <= Allowance;

    private double Left(SqpStep step) => _settings.Violation(_current.Linearized(step.Step));

    private double Gain(SqpStep step, double[]? values = null)
    {
        var after = _current
            .Linearized(step.Step)
            .Select((linear, k) => values is null ? linear : linear - _current.Rows[k].Value + values[k]);
        return (_settings.Penalty * (_settings.Violation(_current) - _settings.Violation(after))) - step.Change;
    }

    private void Accept(SqpPoint point, SqpPoint? previous)
    {
        _hessians = constraints.Hessians(point, previous, _multipliers, _sizes);
        _current = point with { Trial = point.Trial with { Prices = point.Prices(_multipliers) } };
        attempt.Hold(_current.Trial);
    }

    private SqpPoint Required(SqpPoint point) => point.Trial.IsSolved ? point : throw attempt.Unsolved(point.Trial);

    private async Task<SqpPoint> EvaluateAsync(double[] point, double[] multipliers, Trial? from)
    {
        // The barrier holds a copy about √μ off its constraints, which must be well within the distance allowed.
        var terms = new Terms(
            Array.ConvertAll(_sizes, size => 1 / (size * size)),
            1e-2 * Resolution * Resolution / attempt.BarrierTerms,
            Resolution,
            Curvature.Exact
        );
        var trial = await attempt.RespondAsync(point, multipliers, terms, from);
        var objective =
            trial.Cost
            + trial
                .Responses.Select(
                    (response, i) => attempt.Openings[i].HasCost ? point[trial.Targets[i][^1]] - response.Cost : 0
                )
                .Sum();
        var shown = trial.IsSolved || from is null ? trial : from;
        attempt.Report(new Round(0, shown.Cost, shown.Disagreement) { Penalty = _settings?.Penalty });
        var rows = trial.Responses.SelectMany(
            (response, i) => constraints.Rows(i, response, Vectors.Gather(_sizes, trial.Targets[i]))
        );
        return new SqpPoint(trial, objective, trial.IsSolved ? [.. rows] : []);
    }
}
