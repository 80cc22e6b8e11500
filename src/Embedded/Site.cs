using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Embedded;

/// <summary>What a study in this process finds around it.</summary>
internal sealed record Site
{
    /// <summary>The folder with the record of runs; null to keep none.</summary>
    public string? State { get; init; }

    /// <summary>Takes what the user should know at once, such as the end of a failed run's output.</summary>
    public Action<string> Tell { get; init; } = _ => { };

    /// <summary>How to be let in at a discipline's worker.</summary>
    public Func<DisciplineEntry, Credentials> Credentials { get; init; } = _ => Shared.Security.Credentials.None;

    public WaitLimit Wait { get; init; } = WaitLimit.None;

    /// <summary>How long to wait for a simulation that is down.</summary>
    public WaitLimit ProgramWait { get; init; } = WaitLimit.None;

    /// <summary>Whether a run that the first release has recorded is made again, and compared.</summary>
    public bool ChecksOldRuns { get; init; }

    public IJournal? Journal { get; init; }
}
