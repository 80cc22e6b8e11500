namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>How far the inputs of the analyses may move in one step, in their sizes.</summary>
internal sealed class TrustRadius
{
    private const double First = 0.5;
    private const double Largest = 4;
    private const double Smallest = 1e-9;

    /// <summary>A step that achieves this share of its predicted reduction doubles the region.</summary>
    private const double GoodRatio = 0.7;

    /// <summary>One that achieves less than this narrows it, although it is accepted.</summary>
    private const double PoorRatio = 0.3;

    /// <summary>A step that loses ten times what it was to gain shows that the models are useless at that distance.</summary>
    private const double DisastrousRatio = -10;

    /// <summary>A rejected step also bends the models through its values, so the region need not shrink as much as is usual.</summary>
    private const double MildShrink = 0.7;
    private const double StrongShrink = 0.4;

    /// <summary>Short steps that succeed leave the region at least this wide, since the next may be longer.</summary>
    private const double LeastAfterSuccess = 1e-3;

    /// <summary>Better derivatives get a region at least this wide to prove themselves in.</summary>
    private const double AfterRefining = 0.05;

    public double Value { get; private set; } = First;

    /// <summary>Whether a step from this centre has shown the region to be too wide.</summary>
    public bool HasShrunk { get; private set; }

    public bool CanWiden => Value < Largest && !HasShrunk;

    /// <summary>Whether the region is what keeps a step from being longer.</summary>
    public bool HoldsBack(Step step) => step.Length > 0.9 * Value;

    public void Widen() => Value = Math.Min(4 * Value, Largest);

    public void Reopen() => Value = Math.Max(Value, AfterRefining);

    /// <param name="ratio">The step's actual reduction over its predicted one.</param>
    public void Accept(Step step, double ratio)
    {
        var suited =
            ratio > GoodRatio
                ? Math.Clamp(Value, 2 * step.Length, 8 * step.Length)
                : (ratio > PoorRatio ? 1 : 0.6) * step.Length;

        // Predicted derivatives say nothing against the region that true ones would deserve.
        if (step.IsRoughlyEstimated)
            suited = Math.Max(suited, Value);
        Value = Math.Clamp(suited, Math.Max(Math.Min(Value, LeastAfterSuccess), step.Blur), Largest);
        HasShrunk = false;
    }

    /// <summary>Returns false once the region is too small to tell a step from the centre.</summary>
    /// <param name="ratio">NaN if a run failed.</param>
    public bool Reject(Step step, double ratio) =>
        Shrink(step.Length * (ratio >= DisastrousRatio ? MildShrink : StrongShrink), step.Blur);

    /// <summary>The same for a step that the models could not find, or that they themselves see lose.</summary>
    public bool RejectUnsolved(Step? step) => Shrink((step?.Length ?? Value) / 4, step?.Blur ?? 0);

    private bool Shrink(double radius, double blur)
    {
        HasShrunk = true;
        Value = Math.Max(Math.Min(radius, MildShrink * Value), Smallest);
        return Value > Math.Max(Smallest, 0.01 * blur);
    }
}
