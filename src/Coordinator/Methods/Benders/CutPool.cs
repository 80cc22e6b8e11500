namespace Parley.Coordinator.Methods.Benders;

/// <summary>
/// The cuts of a relaxed master. One that has been idle for a while is set aside, and comes back for good when a solution violates
/// it. So no cut is dropped twice, and the method cannot cycle (section 4.2).
/// </summary>
internal sealed class CutPool
{
    private const int Patience = 8;

    private readonly List<Cut> _active = [],
        _dropped = [];
    private readonly HashSet<Cut> _restored = new(ReferenceEqualityComparer.Instance);

    public IReadOnlyList<Cut> Active => _active;

    public IEnumerable<Cut> All => _active.Concat(_dropped);

    public void Add(IEnumerable<Cut> cuts) => _active.AddRange(cuts);

    /// <summary>Brings back the dropped cuts that lie above the model at a point. Returns whether there were any.</summary>
    public bool Restore(double[] point, double tolerance)
    {
        var model = _active
            .GroupBy(cut => cut.Discipline)
            .ToDictionary(own => own.Key, own => own.Max(cut => cut.At(point)));
        var violated = _dropped.FindAll(cut => cut.At(point) > model[cut.Discipline] + tolerance);
        _restored.UnionWith(violated);
        _dropped.RemoveAll(_restored.Contains);
        _active.AddRange(violated);
        return violated.Count > 0;
    }

    public void DropIdle(CutStep step)
    {
        step.Age(_active);
        _dropped.AddRange(_active.Where(IsDroppable));
        _active.RemoveAll(IsDroppable);
    }

    private bool IsDroppable(Cut cut) => cut.Idle > Patience && !_restored.Contains(cut);
}
