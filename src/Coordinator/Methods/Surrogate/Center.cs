namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>The best design so far, around which the local models are built, with what is known of it.</summary>
/// <param name="id">That of the run which found it, or zero for the start.</param>
/// <param name="point">The system program's variables.</param>
internal sealed class Center(int id, double[] point)
{
    public int Id => id;

    public double[] Point => point;

    /// <summary>The centre as the latest step's multipliers judge it; null before the first.</summary>
    public Design? Latest { get; private set; }

    /// <summary>The centre with the multipliers that vouch best for it. Those of a step that a small region cuts short are poor.</summary>
    public Design? Best { get; private set; }

    public void Observe(Design design)
    {
        Latest = design;
        Best = Best?.Optimality < design.Optimality ? Best : design;
    }
}
