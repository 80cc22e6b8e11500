using System.CommandLine;
using System.Text;
using Parley.Cli.Output;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary><c>parley studies</c>: those of a coordinator, or without one the solves in the state folder.</summary>
internal static class StudiesCommand
{
    public static Command Create() =>
        new("studies", "List, show, watch, cancel and resume studies.") { List(), Show(), Watch(), Cancel(), Resume() };

    private static Command List()
    {
        var limit = new Option<int>("--limit")
        {
            Description = "Show no more than the newest N.",
            HelpName = "N",
            DefaultValueFactory = _ => 1000,
        };
        return Define("list", "List the studies, newest first.", hasId: false, [limit], async call =>
        {
            List<V1.StudySummary> all = call.Client is null
                ? [.. call.Local.Ids.Take(call.Parsed.GetValue(limit)).Select(id => Summary(call.Local, id))]
                : [];
            for (
                var known = -1;
                call.Client is not null && all.Count > known && all.Count < call.Parsed.GetValue(limit);

            )
            {
                var request = new V1.ListRequest
                {
                    Limit = call.Parsed.GetValue(limit) - (known = all.Count),
                    After = all.LastOrDefault()?.Study ?? "",
                };
                all.AddRange(
                    (
                        await call.Client.CallAsync((client, options) => client.ListAsync(request, options), call.Stop)
                    ).Studies
                );
            }

            return Print(all, call.AsJson);
        });
    }

    private static Command Show() =>
        Define("show", "Show a study's result, or where it stands.", hasId: true, [], async call =>
        {
            if (call.Client is null)
            {
                if (!call.Local.Ids.Contains(call.Id))
                    throw new InputException(
                        $"the state folder holds no study '{call.Id}'; give --state, or --coordinator"
                    );
                return call.Local.Result(call.Id) is { } saved
                    ? ResultTable.Show(saved, call.AsJson ? ResultJson.Of(saved) : null)
                    : Print([Summary(call.Local, call.Id)], call.AsJson);
            }

            var reply = await call.Client.CallAsync(
                (client, options) => client.GetAsync(new() { Study = call.Id }, options),
                call.Stop
            );
            return reply.Result?.FromWire() is { } result
                ? ResultTable.Show(result, call.AsJson ? ResultJson.Of(result) : null)
                : Print([reply.Summary], call.AsJson);
        });

    private static Command Watch()
    {
        var from = new Option<int>("--from")
        {
            Description = "Leave out the rounds before this one.",
            HelpName = "ROUND",
        };
        return Define("watch", "Follow a study to its result. Leaving does not stop it.", hasId: true, [from], call =>
            FollowAsync(call, call.Parsed.GetValue(from))
        );
    }

    private static Command Cancel() =>
        Define("cancel", "End a study with its best design so far.", hasId: true, [], async call =>
        {
            await call.Coordinator.CancelAsync(call.Id, call.Stop);
            return Print(
                [
                    (
                        await call.Coordinator.CallAsync(
                            (client, options) => client.GetAsync(new() { Study = call.Id }, options),
                            call.Stop
                        )
                    ).Summary,
                ],
                call.AsJson
            );
        });

    private static Command Resume()
    {
        var (maxRounds, maxRuns) = (
            new Option<int?>("--max-rounds") { Description = "A new limit on rounds.", HelpName = "N" },
            new Option<int?>("--max-runs") { Description = "A new budget of runs.", HelpName = "N" }
        );
        return Define(
            "resume",
            "Go on with a study that was interrupted, cancelled, failed or met a limit, and follow it.",
            hasId: true,
            [maxRounds, maxRuns],
            async call =>
            {
                var (rounds, runs) = (call.Parsed.GetValue(maxRounds), call.Parsed.GetValue(maxRuns));
                if (call.Client is null)
                    return await SolveCommand.ResumeAsync(
                        call.Id,
                        call.Local.Command(call.Id),
                        rounds,
                        runs,
                        call.AsJson,
                        call.Stop
                    );
                var request = new V1.ResumeRequest { Study = call.Id };
                if (rounds is not null)
                    request.MaxRounds = rounds.Value;
                if (runs is not null)
                    request.MaxRuns = runs.Value;
                await call.Client.CallAsync((client, options) => client.ResumeAsync(request, options), call.Stop);
                return await FollowAsync(call, 0);
            }
        );
    }

    private static async Task<int> FollowAsync(Call call, int from)
    {
        using var progress = new ProgressLine { ShowsAll = true };
        var result = await call.Coordinator.WatchAsync(
            call.Id,
            0,
            round => (round.Number >= from ? progress : null)?.Show(round),
            progress.ShowHoldup,
            call.Stop
        );
        return ResultTable.Show(result, call.AsJson ? ResultJson.Of(result) : null);
    }

    private static Command Define(
        string name,
        string description,
        bool hasId,
        Option[] options,
        Func<Call, Task<int>> run
    )
    {
        var (id, json) = (new Argument<string>("STUDY") { Description = "The study's id." }, Terminal.JsonOption());
        var command = new Command(name, description) { json };
        if (hasId)
            command.Add(id);
        Array.ForEach(options, command.Add);
        var site = new SiteOptions(command, hasCoordinator: true);
        command.SetAction(
            async (parsed, stop) =>
            {
                using var client = site.Coordinator(parsed);
                return await run(
                    new Call(
                        parsed,
                        hasId ? parsed.GetRequiredValue(id) : "",
                        parsed.GetValue(json),
                        client,
                        new LocalSolves(site.State(parsed)),
                        stop
                    )
                );
            }
        );
        return command;
    }

    private static V1.StudySummary Summary(LocalSolves local, string id) =>
        local.Result(id) is { } own
            ? new()
            {
                Study = id,
                Name = own.Name,
                Method = own.Method,
                State = V1.StudyState.Ended,
                Status = (V1.StudyStatus)own.Status,
                Rounds = own.Rounds,
                Objective = own.Objective,
                Runs = own.Disciplines.Sum(discipline => discipline.Runs),
            }
            : new() { Study = id, Objective = double.NaN };

    private static int Print(List<V1.StudySummary> studies, bool asJson)
    {
        if (asJson)
        {
            Terminal.Print(ResultJson.Document(json => json.Write("studies", studies, StudyJson.Write)));
            return Commands.Success;
        }

        var rows = studies.Select(own =>
            (string[])
                [
                    own.Study,
                    own.Name,
                    own.Method,
                    StudyJson.Word(own),
                    $"{own.Rounds}",
                    Terminal.Number(own.Objective),
                    CoordinatorClient.Holdup(own) is not "queued" and var holdup ? holdup : "",
                ]
        );
        Terminal.Print(
            studies.Count == 0
                ? "no studies\n"
                : new StringBuilder()
                    .AppendTable(["Study", "Name", "Method", "Status", ">Rounds", ">Objective", ""], rows, int.MaxValue)
                    .ToString()
                    .TrimStart('\n')
        );
        return Commands.Success;
    }

    private sealed record Call(
        ParseResult Parsed,
        string Id,
        bool AsJson,
        CoordinatorClient? Client,
        LocalSolves Local,
        CancellationToken Stop
    )
    {
        public CoordinatorClient Coordinator =>
            Client ?? throw new InputException("this needs --coordinator URL, or PARLEY_COORDINATOR");
    }
}
