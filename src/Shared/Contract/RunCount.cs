namespace Parley.Shared.Contract;

/// <summary>The simulation runs that have been started, and how many of them have not ended.</summary>
internal sealed record RunCount(int Started, int InFlight)
{
    public static RunCount None { get; } = new(0, 0);

    /// <summary>Whether a simulation is down, and is being waited for.</summary>
    public bool IsDown { get; init; }

    public int Done => Math.Max(0, Started - InFlight);

    /// <summary>A discipline's count at this moment. It is for showing, and no result may depend on it.</summary>
    public static RunCount Of(IDiscipline discipline)
    {
        var account = discipline.Account;
        return discipline is IPolledDiscipline { Polled: var polled }
            ? polled with
            {
                Started = Math.Max(polled.Started, account.Runs),
            }
            : account.Count;
    }
}

/// <summary>A discipline whose account learns of runs only with a reply, and whose worker is asked for them meanwhile.</summary>
internal interface IPolledDiscipline
{
    /// <summary>What its worker last said during the call that is now awaited.</summary>
    RunCount Polled { get; }
}
