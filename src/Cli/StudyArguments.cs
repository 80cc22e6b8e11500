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

    private readonly Option<int> _maxRounds = new("--max-rounds")
    {
        Description = "Stop after this many rounds.",
        HelpName = "N",
        DefaultValueFactory = _ => StudyOptions.DefaultMaxRounds,
    };

    private readonly Option<int> _seed = new("--seed") { Description = "The seed from which other starts are drawn.", HelpName = "N" };

    public StudyArguments(Command command)
    {
        foreach (var option in (Option[])[_tolerance, _maxRounds, _seed])
            command.Add(option);
    }

    public StudyOptions Read(ParseResult parsed)
    {
        var options = new StudyOptions
        {
            Tolerance = parsed.GetValue(_tolerance) is { } text ? CommonOptions.Number(text, "--tol") : StudyOptions.DefaultTolerance,
            MaxRounds = parsed.GetValue(_maxRounds),
            Seed = parsed.GetValue(_seed),
        };
        options.Validate();
        return options;
    }
}
