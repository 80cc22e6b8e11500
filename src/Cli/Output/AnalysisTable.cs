using System.Text;
using Parley.DisciplineWorker.Simulation;

namespace Parley.Cli.Output;

/// <summary>What each analysis gave at the start, and its supplied derivatives beside differences, wrong ones first.</summary>
internal static class AnalysisTable
{
    public static string Of(AnalysisTrial[] trials) =>
        new StringBuilder()
            .AppendTable(
                ["Analysis", "Output", ">At the start"],
                trials.SelectMany(trial =>
                    trial.Outputs.Select(output => (string[])[trial.Name, output.Name, Terminal.Number(output.Value)])
                )
            )
            .AppendTable(
                ["Derivative of", "By", ">Supplied", ">Difference", ""],
                trials
                    .SelectMany(trial => trial.Derivatives)
                    .OrderBy(own => own.Agrees)
                    .Select(own =>
                        (string[])
                            [
                                own.Output,
                                own.Input,
                                Terminal.Number(own.Supplied),
                                Terminal.Number(own.Difference),
                                own.Agrees ? "agrees" : "DIFFERS",
                            ]
                    )
            )
            .ToString();
}
