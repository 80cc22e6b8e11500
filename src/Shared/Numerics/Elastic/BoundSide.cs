namespace Parley.Shared.Numerics.Elastic;

/// <summary>A bound on a variable, which no iterate reaches. The barrier μ asks for distance × multiplier = μ.</summary>
/// <param name="sign">1 for an upper bound, −1 for a lower one.</param>
internal sealed class BoundSide(int variable, int sign, double bound)
{
    private double _distance;
    private double _multiplierStep;

    public int Variable => variable;

    public int Sign => sign;

    public double Multiplier { get; private set; }

    public double Stiffness => Multiplier / _distance;

    public double Complementarity => Multiplier * _distance;

    public double ForcePerBarrier => sign / _distance;

    public void Start(double value, double barrier)
    {
        MoveTo(value);
        Multiplier = barrier / _distance;
    }

    public void MoveTo(double value) => _distance = sign * (bound - value);

    /// <summary>Completes the Newton step in which the variable changes by a given amount, and shortens the limits to fit it.</summary>
    public void Aim(double change, double barrier, ref StepLimits limits)
    {
        _multiplierStep = ((barrier + (Multiplier * sign * change)) / _distance) - Multiplier;
        limits.KeepPrimal(_distance, -sign * change);
        limits.KeepDual(Multiplier, _multiplierStep);
    }

    public void Advance(StepLimits taken) => Multiplier += taken.Dual * _multiplierStep;
}
