using System.CommandLine;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;

namespace Parley.Cli;

/// <summary>The options that say how far a method must go.</summary>
internal sealed class StudyArguments
{
    private readonly Option<string> _tolerance = new("--tol")
    {
        Description = "The largest relative error of a design that is called optimal. [default: 1e-6]",
        HelpName = "NUMBER",
    };

    private readonly Option<int?> _maxRounds = new("--max-rounds")
    {
        Description = "Stop after this many rounds. [default: 2000; for surrogate, 20000]",
        HelpName = "N",
    };

    private readonly Option<int?> _maxRuns = new("--max-runs")
    {
        Description = "Start no more than this many simulation runs in all.",
        HelpName = "N",
    };
    private readonly Option<int> _seed = new("--seed")
    {
        Description = "The seed from which other starts are drawn.",
        HelpName = "N",
    };

    private readonly Option<int> _starts = new("--starts")
    {
        Description = "Solve from the problem's own start and N - 1 drawn ones, and keep the best.",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };

    private readonly Option<string> _relaxation = new("--relaxation")
    {
        Description = "For co and co-alt: how far g = 0 is relaxed. 0 is the paper's form. [default: 1e-8]",
        HelpName = "NUMBER",
    };

    public StudyArguments(Command command)
    {
        foreach (var option in (Option[])[_tolerance, _maxRounds, _maxRuns, _starts, _seed, _relaxation])
            command.Add(option);
    }

    public static Option<string> Method() =>
        new("--method")
        {
            Description = $"One of auto, {string.Join(", ", Embedded.LocalMethods.Names)}.",
            HelpName = "NAME",
            DefaultValueFactory = _ => "auto",
        };

    public StudyOptions Read(ParseResult parsed)
    {
        var options = new StudyOptions
        {
            Tolerance = parsed.GetValue(_tolerance) is { } text
                ? CommonOptions.Number(text, "--tol")
                : StudyOptions.DefaultTolerance,
            GivenMaxRounds = parsed.GetValue(_maxRounds),
            MaxRuns = parsed.GetValue(_maxRuns),
            Starts = parsed.GetValue(_starts),
            Relaxation = parsed.GetValue(_relaxation) is { } given
                ? CommonOptions.Number(given, "--relaxation")
                : StudyOptions.DefaultRelaxation,
            Seed = parsed.GetValue(_seed),
        };
        options.Validate();
        return options;
    }
}
