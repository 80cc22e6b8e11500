using Parley.Shared.Contract;

namespace Parley.Coordinator.Studies;

/// <summary>A discipline whose answer is awaited.</summary>
/// <param name="Trouble">Why its worker cannot be reached or cannot go on; empty if it is computing.</param>
internal sealed record Wait(string Discipline, string Trouble, RunCount Runs);

/// <summary>What a running study is doing between two rounds.</summary>
/// <param name="Runs">Those of all its disciplines.</param>
internal sealed record StudyProgress(Wait[] Waiting, RunCount Runs)
{
    public static StudyProgress Of(string[] names, IDiscipline[] disciplines)
    {
        var waiting = new List<Wait>();
        var total = RunCount.None;
        for (var i = 0; i < disciplines.Length; i++)
        {
            var account = disciplines[i].Account;
            var runs = RunCount.Of(disciplines[i]);
            total = new RunCount(total.Started + runs.Started, total.InFlight + runs.InFlight);
            if (account.OpenCalls > 0)
                waiting.Add(new Wait(names[i], account.Trouble ?? (runs.IsDown ? "a simulation is down" : ""), runs));
        }

        return new StudyProgress([.. waiting], total);
    }

    public static StudyProgress Of(V1.StudySummary summary) =>
        new(
            [
                .. summary.Waiting.Select(wait => new Wait(
                    wait.Discipline,
                    wait.Trouble,
                    new RunCount(wait.Runs, wait.RunsInFlight)
                )),
            ],
            new RunCount(summary.Runs, summary.RunsInFlight)
        );

    public void WriteTo(V1.StudySummary summary)
    {
        summary.Runs = Runs.Started;
        summary.RunsInFlight = Runs.InFlight;
        summary.Waiting.Clear();
        summary.Waiting.AddRange(
            Waiting.Select(wait => new V1.Wait
            {
                Discipline = wait.Discipline,
                Trouble = wait.Trouble,
                Runs = wait.Runs.Started,
                RunsInFlight = wait.Runs.InFlight,
            })
        );
    }

    /// <summary>A study that has ended waits for nobody.</summary>
    public static StudyProgress Of(StudyResult result) =>
        new([], new RunCount(result.Disciplines.Sum(own => own.Runs), 0));

    /// <summary>What holds the study up, as a clause; empty if nothing does. The runs come first, since a narrow line loses its end.</summary>
    public string Holdup()
    {
        if (Waiting.Length == 0)
            return "";
        var lostFirst = Waiting.OrderBy(wait => wait.Trouble == "").ToArray();
        var waiting = $"waiting for {Methods.Faults.List([.. lostFirst.Select(wait => wait.Discipline)])}";
        if (lostFirst[0].Trouble != "")
            return $"{waiting}: {lostFirst[0].Trouble}";
        if (Runs.Started == 0)
            return waiting;

        // An older worker does not say what is in flight, so none is not worth saying.
        var inFlight = Runs.InFlight > 0 ? $", {Runs.InFlight} in flight" : "";
        return $"{Runs.Done} {(Runs.Done == 1 ? "run" : "runs")} done{inFlight}; {waiting}";
    }
}
