namespace Parley.Shared.Contract;

/// <summary>How long a study waits for a worker that cannot be reached, or for a simulation that is down.</summary>
/// <param name="AtFirst">The same before the first answer, when the address or the command may simply be wrong.</param>
internal sealed record WaitLimit(TimeSpan AtFirst, TimeSpan Later)
{
    public static WaitLimit None { get; } = new(TimeSpan.Zero, TimeSpan.Zero);
}
