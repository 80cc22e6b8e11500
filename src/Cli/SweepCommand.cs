using System.CommandLine;
using System.Globalization;
using System.Text;
using Parley.Cli.Output;
using Parley.Coordinator.Studies;
using Parley.Coordinator.Web;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary><c>parley sweep</c>.</summary>
internal static class SweepCommand
{
    private const int MaxSteps = 10_000,
        ShownVariables = 6;

    public static Command Create()
    {
        var vary = new Option<string>("--vary")
        {
            Description = "The constant, its first and last value, and how many values.",
            HelpName = "NAME=FROM:TO:STEPS",
            Required = true,
        };
        var (method, json) = (StudyArguments.Method(), Terminal.JsonOption());
        var command = new Command("sweep", "Solve for a range of values of one constant.") { vary, method, json };
        var (csv, report) = (
            new OutputFile(command, "--csv", "csv", "Where to write the table. [default: under --state]"),
            new OutputFile(command, "--report", "html", "Where to write the plot. [default: under --state]")
        );
        var (arguments, study, site) = (
            new ProblemArguments(command),
            new StudyArguments(command),
            new SiteOptions(command)
        );
        command.SetAction(
            async (parsed, stop) =>
            {
                var (name, values) = Range(parsed.GetRequiredValue(vary));
                var (source, settings, options) = (
                    arguments.Load(parsed),
                    arguments.Settings(parsed),
                    study.Read(parsed) with
                    {
                        Method = parsed.GetRequiredValue(method),
                    }
                );
                var kept = Path.Combine(site.State(parsed), "sweeps", Study.NewId());
                var (csvPath, reportPath) = (
                    csv.Read(parsed, source.Name) ?? $"{kept}.csv",
                    report.Read(parsed, source.Name) ?? $"{kept}.html"
                );
                if (settings.ContainsKey(name))
                    throw new InputException($"'{name}' is given by both --vary and --set");

                // Every value is read first, so that a bad one costs no solve.
                var first = Commands.Interruptible(() =>
                {
                    var problem = RequireConstant(Read(values[0]), name);
                    Array.ForEach(values[1..], value => Read(value));
                    return problem;
                });
                var points = new List<(double Value, StudyResult Result)>();
                foreach (var value in values.TakeWhile(_ => !stop.IsCancellationRequested))
                {
                    using var progress = new ProgressLine($"{name} = {Terminal.Number(value)}: ");
                    var left = options with
                    {
                        MaxRuns = options.MaxRuns - points.Sum(point => point.Result.Disciplines.Sum(own => own.Runs)),
                    };
                    points.Add(
                        (
                            value,
                            await Sweep.SolveAsync(
                                Read(value),
                                points.FindLast(point => point.Result.IsSolved).Result,
                                left,
                                progress.Show,
                                site.Read(parsed, first),
                                stop
                            )
                        )
                    );
                }

                Show(first.Name, name, points, parsed.GetValue(json));
                var status =
                    OutputFile.Write(csvPath, () => Table(name, points))
                    | OutputFile.Write(reportPath, () => Page.OfSweep(first.Name, name, points));
                if (status == Commands.Success)
                    await Console.Error.WriteLineAsync(Commands.Printable($"wrote {csvPath} and {reportPath}"));
                return points.Count == values.Length && points.TrueForAll(point => point.Result.IsSolved)
                    ? status
                    : Commands.Failure;

                Problem Read(double value)
                {
                    try
                    {
                        return ProblemReader.Read(source, new Dictionary<string, double>(settings) { [name] = value });
                    }
                    catch (InputException error)
                    {
                        throw new InputException(
                            $"with {name} = {value}:\n{error.Message.Replace($"--set: no constant or variable is named '{name}'", $"--vary: no constant is named '{name}'")}"
                        );
                    }
                }
            }
        );
        return command;
    }

    private static (string Name, double[] Values) Range(string text)
    {
        if (
            text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var range]
            || range.Split(':') is not [var first, var last, var count]
        )
            throw new InputException($"--vary takes NAME=FROM:TO:STEPS, not '{text}'");
        var (from, to, steps) = (
            CommonOptions.Number(first, "--vary"),
            CommonOptions.Number(last, "--vary"),
            CommonOptions.Number(count, "--vary")
        );
        if (!double.IsFinite(to - from) || from == to || !double.IsInteger(steps) || steps is < 2 or > MaxSteps)
            throw new InputException(
                $"--vary needs two different finite ends, and from 2 to {MaxSteps} steps, which count both ends"
            );

        // Rounding makes 0.3 of 0.30000000000000004.
        return (
            name,
            [
                .. Enumerable
                    .Range(0, (int)steps)
                    .Select(k =>
                        double.Parse(
                            $"{((from * (steps - 1 - k)) + (to * k)) / (steps - 1):G15}",
                            CultureInfo.InvariantCulture
                        )
                    ),
            ]
        );
    }

    private static Problem RequireConstant(Problem problem, string name)
    {
        var variables = problem
            .Shared.Select(own => own.Name)
            .Concat(
                problem.Disciplines.SelectMany(entry =>
                    (entry.Model?.Local ?? []).SelectMany(own =>
                        (string[])[own.Name, $"{entry.Name}.{own.Name}", $"{Copy.Group(entry.Name)}.{own.Name}"]
                    )
                )
            );
        return !problem.Constants.ContainsKey(name) && variables.Any(own => own == name || Scope.Vector(own) == name)
            ? throw new InputException(
                $"--vary takes a constant, and '{name}' is a variable; to hold it at each value, make it a constant"
            )
            : problem;
    }

    private static void Show(string problem, string name, List<(double Value, StudyResult Result)> points, bool asJson)
    {
        Commands.Warn(
            points
                .SelectMany(point =>
                    point.Result.Warnings.Concat(
                        point.Result.IsSolved ? [] : [$"at {name} = {point.Value}: {point.Result.Message}"]
                    )
                )
                .Distinct()
        );
        if (asJson)
        {
            Terminal.Print(
                ResultJson.Document(document =>
                {
                    document.WriteString("name", problem);
                    document.WriteString("constant", name);
                    document.Write("points", points, (json, point) =>
                    {
                        json.WriteNumber("value", point.Value);
                        json.Write(point.Result with { History = [] });
                    });
                })
            );
            return;
        }

        var shown = points
            .SelectMany(point => ValueGroup.SinglesFirst(point.Result.Shared, Terminal.LongestListed))
            .Select(named => named.Name)
            .Distinct()
            .Take(ShownVariables)
            .ToArray();
        Terminal.Print(
            new StringBuilder()
                .AppendTable(
                    [$">{name}", "Status", ">Objective", ">Rounds", .. shown.Select(own => $">{own}")],
                    points.Select(point =>
                        (string[])
                            [
                                Terminal.Number(point.Value),
                                point.Result.Status.Word(),
                                Terminal.Number(point.Result.Objective),
                                $"{point.Result.Rounds}",
                                .. Values(point.Result, shown).Select(Terminal.Number),
                            ]
                    ),
                    int.MaxValue
                )
                .ToString()
                .TrimStart('\n')
        );
    }

    private static byte[] Table(string name, List<(double Value, StudyResult Result)> points)
    {
        var names = Names(points);
        return Csv.Of(
            [name, "status", "objective", "rounds", .. names],
            points.Select(point =>
                (object?[])
                    [
                        point.Value,
                        point.Result.Status.Word(),
                        point.Result.Objective,
                        point.Result.Rounds,
                        .. Values(point.Result, names),
                    ]
            )
        );
    }

    private static string[] Names(List<(double Value, StudyResult Result)> points) =>
        [.. points.SelectMany(point => point.Result.Shared).Select(named => named.Name).Distinct()];

    private static IEnumerable<double> Values(StudyResult result, string[] names)
    {
        var known = result.Shared.ToDictionary(named => named.Name, named => named.Value);
        return names.Select(name => known.GetValueOrDefault(name, double.NaN));
    }
}
