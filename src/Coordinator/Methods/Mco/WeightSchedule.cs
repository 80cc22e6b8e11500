using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Mco;

/// <summary>
/// Chooses the penalty and keeps the sizes current. Too small a penalty lets the disciplines disagree, and too large a one narrows
/// the valley that the master must follow, so it tracks the prices from both sides.
/// </summary>
internal sealed class WeightSchedule(Attempt attempt)
{
    /// <summary>The penalty per unit of the objective's scale at first, and per unit of the largest price later.</summary>
    private const double Margin = 10;

    private const double FirstBarrier = 0.1;

    /// <summary>A penalty is lowered, at the cost of a round, only if it is this many times too large.</summary>
    private const double Excess = 20;

    /// <summary>Sizes are measured again once they are off by this factor.</summary>
    private const double Staleness = 8;

    /// <summary>A penalty this many times the objective's slope leaves the objective no say.</summary>
    private const double Hopeless = 1e8;

    /// <summary>A method that has stalled may hold prices that grow without limit, so they raise the first penalty by no more than this.</summary>
    private const double MostInherited = 1e3;

    /// <summary>The least barrier per unit of penalty to begin with, which is the width in sizes of the valley where the copies agree.</summary>
    private const double NarrowestValley = 1e-6;

    /// <summary>How often a lowered penalty may prove too small before it stays up.</summary>
    private const int MaxReversals = 8;

    private double _discordAtLastRaise = double.PositiveInfinity,
        _lastLowered = double.PositiveInfinity,
        _largestScale;
    private int _reversals;

    public Weights First(double[] point, double scale) =>
        new(Sizes(point), scale, Margin * scale, FirstBarrier * scale);

    /// <summary>Weights that keep the Schur method's barrier, with a penalty that holds its prices.</summary>
    public Weights After(HandOver from, double[] point)
    {
        var first = First(point, from.Scale);
        var penalty = Math.Clamp(Margin * from.Price, first.Penalty, MostInherited * first.Penalty);
        var barrier = Math.Clamp(
            from.Barrier ?? first.Barrier,
            NarrowestValley * penalty,
            FirstBarrier * penalty / Margin
        );
        return first with { Penalty = penalty, Barrier = barrier };
    }

    /// <summary>The barrier at which the objective's error is well within the tolerance.</summary>
    public double FinalBarrier(State state) =>
        0.05 * attempt.Options.Tolerance * attempt.Gauge.Unit(state.Trial) / attempt.BarrierTerms;

    /// <summary>New weights if the targets or the objective's slope have outgrown the present ones, else null.</summary>
    public Weights? Refreshed(State state)
    {
        var (weights, sizes, scale) = (state.Weights, Sizes(state.Position.Point), Scale(state));
        var isStale =
            scale > Staleness * weights.Scale
            || sizes
                .Zip(weights.Sizes)
                .Any(pair => Math.Max(pair.First / pair.Second, pair.Second / pair.First) > Staleness);
        if (!isStale)
            return null;

        // Only a scale beyond all earlier ones raises the barrier, or a slope that grows as the barrier falls would make a cycle.
        _largestScale = Math.Max(_largestScale, weights.Scale);
        var growth = Math.Min(scale / _largestScale, Margin * scale / weights.Penalty);
        return (weights with { Sizes = sizes, Scale = scale }).Raised(Math.Max(1, growth));
    }

    /// <summary>
    /// Whether a copy is further from its target than the barrier alone would leave it. At the centre the distance is
    /// 2μλ/(γ² − λ²) for a price λ, so this means that the price has reached the penalty.
    /// </summary>
    public bool IsSaturated(State centered) =>
        centered.Trial.Disagreement * centered.Weights.Penalty / centered.Weights.Barrier
        > Math.Max(20, 2 * attempt.BarrierTerms);

    /// <summary>Whether steps that lower the master's function are leading away from agreement.</summary>
    public bool Escapes(State trial, double earlierDiscord) =>
        trial.Discord
        > (2 * earlierDiscord) + 0.5 + (attempt.BarrierTerms * trial.Weights.Barrier / trial.Weights.Penalty);

    public bool IsHopeless(State state) =>
        state.Weights.Penalty > Hopeless * Scale(state) && state.Discord > 0.9 * _discordAtLastRaise;

    /// <summary>Raises the penalty, and faster when the last raise brought the disciplines no closer.</summary>
    public Weights Raised(State state)
    {
        var factor = state.Discord > 0.9 * _discordAtLastRaise ? 100 : 10;
        _discordAtLastRaise = state.Discord;
        return (state.Weights with { Scale = Scale(state) }).Raised(factor);
    }

    /// <summary>Weights with a penalty nearer the prices if it is far above them, else null.</summary>
    /// <param name="step">The step to the exact centre, whose prices are the ones that count.</param>
    public Weights? Lowered(State centered, double[] step)
    {
        var (weights, scale, price) = (centered.Weights, Scale(centered), 0.0);
        foreach (var (prices, targets) in centered.Trial.GradientsAfter(step).Zip(attempt.Targets))
        {
            for (var k = 0; k < targets.Length; k++)
                price = Math.Max(price, Math.Abs(prices[k]) * weights.Sizes[targets[k]]);
        }

        var enough = Math.Max(Margin * price, Math.Max(300 * weights.Barrier, 1e-2 * centered.Trial.CostSlope));
        if (_reversals >= MaxReversals || (weights.Penalty <= Excess * enough && weights.Scale <= 1e3 * scale))
            return null;
        _reversals += weights.Penalty > _lastLowered ? 1 : 0;
        _lastLowered = Math.Min(weights.Penalty, enough);
        return weights with { Penalty = _lastLowered, Scale = scale };
    }

    /// <summary>Weights that bring the copies closer by a factor. The penalty is not lowered again.</summary>
    public Weights Tightened(Weights weights, double factor)
    {
        _reversals = MaxReversals;
        return weights with { Penalty = weights.Penalty * Math.Clamp(Math.Sqrt(factor), 3, 100) };
    }

    private double Scale(State state) => Math.Max(state.Trial.CostSlope, attempt.Gauge.Unit(state.Trial));

    private double[] Sizes(double[] point) =>
        Scaling.VariableSizes(attempt.System, point)[..attempt.System.SharedCount];
}
