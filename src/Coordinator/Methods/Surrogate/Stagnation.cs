namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// Notices when the centres go round in circles. The merit changes from step to step, with its prices and its noise, so every step may
/// lower its own merit while none gets anywhere. A centre counts as progress if no earlier one is as good in both cost and violation,
/// as in a filter (Fletcher and Leyffer 2002).
/// </summary>
internal sealed class Stagnation
{
    /// <summary>A violation is lower only if it is below this share of the other.</summary>
    private const double LowerShare = 0.9;

    /// <summary>
    /// Slopes that are noisier than is known hold the region below this radius for thousands of steps, each with a little progress. After
    /// so many such steps, better derivatives are tried, and then the noise is measured.
    /// </summary>
    private const double CrawlingStep = 3e-3;
    private const int MostCrawls = 40;

    private readonly List<(double Cost, double Violation)> _earlier = [];

    /// <summary>How many centres since the last progress have brought none.</summary>
    private int _count;
    private int _crawls;

    /// <summary>Steps along curved constraints often bring none for one or two centres.</summary>
    public bool IsSuspected => _count >= 4;

    public bool IsCertain => _count >= 10 || _crawls >= MostCrawls;

    /// <param name="step">The step that leaves a centre.</param>
    /// <param name="isHeldBack">Whether the region is what keeps it from being longer.</param>
    public void Observe(Step step, bool isHeldBack)
    {
        _crawls += isHeldBack && step.Length < CrawlingStep ? 1 : 0;
        var (cost, violation) = (step.Center.Cost, step.Center.Violation);
        var isDominated = _earlier.Exists(other =>
            cost >= other.Cost - step.Noise && violation >= LowerShare * other.Violation
        );
        _count = isDominated ? _count + 1 : 0;
        if (!isDominated)
            _earlier.Add((cost, violation));
    }

    public void Reset()
    {
        _count = 0;
        _crawls = 0;
    }
}
