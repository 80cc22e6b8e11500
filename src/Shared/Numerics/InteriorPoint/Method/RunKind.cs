namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>How a run of the barrier method begins.</summary>
internal enum RunKind
{
    /// <summary>At a point that has been centred for a large barrier.</summary>
    Cold,

    /// <summary>Likewise, where restoration has ended. The adaptive barrier, which led to the stall, is not tried again.</summary>
    Restored,

    /// <summary>At the solution of a neighbouring problem, where a small barrier can jam it.</summary>
    Warm,

    /// <summary>Where another run stalled, on the problem of least violation.</summary>
    Restoration,
}
