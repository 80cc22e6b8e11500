namespace Parley.Shared.Numerics.Elastic;

/// <summary>
/// An equality, or one side of an inequality, that may be violated at a price. With e its value beyond the bound, in the row's size,
/// it reads e − excess + slack = 0. The multiplier y then lies between a low and a high price, and the barrier μ asks for
/// excess (high − y) = μ and slack (y − low) = μ.
/// </summary>
/// <param name="factor">Turns the row's distance from the bound into e. It is negative for a lower bound.</param>
internal sealed class ElasticSide(int row, double factor, double bound, double penalty, bool isEquality)
{
    /// <summary>
    /// An excess or a slack limits a step only if it gives this many times more than the other. In a constraint that holds, both
    /// are of the barrier's size, and stopping at them would shorten the step for nothing.
    /// </summary>
    private const double Dominance = 100;

    /// <summary>One that does not limit the step may overshoot zero. It then stays at this share of where the barrier would have it.</summary>
    private const double LeastCentrality = 0.01;

    /// <summary>The first multiplier is at most this share of the penalty.</summary>
    private const double LargestFirstShare = 0.9;

    private readonly double _low = isEquality ? -penalty : 0;
    private double _value;
    private double _excess;
    private double _slack;
    private double _excessStep;
    private double _slackStep;
    private double _multiplierStep;

    public int Row => row;

    public double Factor => factor;

    public double Bound { get; set; } = bound;

    public bool IsEquality => isEquality;

    public double Multiplier { get; private set; }

    /// <summary>How much the multiplier rises for each unit of e.</summary>
    public double Stiffness { get; private set; }

    public double Complementarity => (_excess * ToHigh) + (_slack * ToLow);

    public double Residual => _value - _excess + _slack;

    /// <summary>The multiplier after a Newton step that leaves the row as it is, at a barrier of zero.</summary>
    public double Force => Multiplier + (Stiffness * _value);

    public double ForcePerBarrier => Stiffness * ((1 / ToLow) - (1 / ToHigh));

    private double ToHigh => penalty - Multiplier;

    private double ToLow => Multiplier - _low;

    /// <summary>Begins near the central path, with a multiplier from an earlier solve.</summary>
    /// <param name="reach">How far e is likely to move.</param>
    public void Start(double rowValue, double rowMultiplier, double barrier, double reach)
    {
        _value = factor * (rowValue - Bound);
        var earlier = rowMultiplier / factor;
        if (isEquality)
        {
            Multiplier = Math.Clamp(earlier, -LargestFirstShare * penalty, LargestFirstShare * penalty);
            _excess = (barrier / ToHigh) + Math.Max(_value, 0);
            _slack = (barrier / ToLow) + Math.Max(-_value, 0);
            return;
        }

        _slack = Math.Max(-_value, earlier * reach > barrier ? barrier / earlier : reach);
        Multiplier = Math.Min(barrier / _slack, LargestFirstShare * penalty);
        _excess = (barrier / ToHigh) + Math.Max(_value, 0);
    }

    /// <param name="compliance">The least that e must yield for each unit of the multiplier.</param>
    public void Linearize(double rowValue, double compliance)
    {
        _value = factor * (rowValue - Bound);
        Stiffness = 1 / ((_excess / ToHigh) + (_slack / ToLow) + compliance);
    }

    /// <summary>Completes the Newton step in which the row changes by a given amount, and shortens the limits to fit it.</summary>
    public void Aim(double rowChange, double barrier, ref StepLimits limits)
    {
        _multiplierStep = (Stiffness * (_value + (factor * rowChange))) + (barrier * ForcePerBarrier);
        _excessStep = ((barrier + (_excess * _multiplierStep)) / ToHigh) - _excess;
        _slackStep = ((barrier - (_slack * _multiplierStep)) / ToLow) - _slack;
        if (_excess / ToHigh > Dominance * _slack / ToLow)
            limits.KeepPrimal(_excess, _excessStep);
        if (_slack / ToLow > Dominance * _excess / ToHigh)
            limits.KeepPrimal(_slack, _slackStep);
        limits.KeepDual(ToHigh, -_multiplierStep);
        limits.KeepDual(ToLow, _multiplierStep);
    }

    public void Advance(StepLimits taken, double barrier)
    {
        Multiplier = Interval.Inside(Multiplier + (taken.Dual * _multiplierStep), _low, penalty);
        _excess = Math.Max(
            _excess + (taken.Primal * _excessStep),
            Math.Min(_excess, LeastCentrality * barrier / ToHigh)
        );
        _slack = Math.Max(_slack + (taken.Primal * _slackStep), Math.Min(_slack, LeastCentrality * barrier / ToLow));
    }
}
