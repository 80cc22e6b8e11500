using System.CommandLine;
using Parley.Cli.Output;
using Parley.Embedded;
using Parley.Shared.Contract;

namespace Parley.Cli;

/// <summary><c>parley analyze</c>.</summary>
internal static class AnalyzeCommand
{
    public static Command Create()
    {
        var json = Terminal.JsonOption();
        var command = new Command("analyze", "Converge the couplings at the start values, without optimizing.")
        {
            json,
        };
        var (arguments, site) = (new ProblemArguments(command), new SiteOptions(command));
        command.SetAction(
            async (parsed, stop) =>
            {
                var problem = arguments.Read(parsed);
                var result = await CouplingStudy.RunAsync(problem, site.Read(parsed, problem), stop);
                return ResultTable.Show(result, parsed.GetValue(json) ? ResultJson.Of(result) : null);
            }
        );
        return command;
    }
}
