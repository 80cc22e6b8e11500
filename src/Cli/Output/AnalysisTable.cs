using System.Text;
using Parley.DisciplineWorker.Analyses.Outputs;
using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Cli.Output;

/// <summary>What each analysis gave at the start, and its supplied derivatives beside differences, wrong ones first.</summary>
internal static class AnalysisTable
{
    /// <summary>Enough wrong derivatives to show a pattern, with the table of blocks still on the same screen.</summary>
    private const int MaxWrongShown = 20;

    private static readonly string[] DerivativeTitles = ["Derivative of", "By", ">Supplied", ">Difference", ""];

    public static string Of(AnalysisTrial[] trials)
    {
        var text = new StringBuilder().AppendTable(
            ["Analysis", "Output", ">At the start", "", ">Line", "Read from"],
            trials.SelectMany(OutputRows)
        );
        if (trials.Sum(trial => (long)trial.Derivatives.Length) <= TextTable.MaxRows)
        {
            var wrongFirst = trials.SelectMany(trial => trial.Derivatives).OrderBy(own => own.Agrees);
            return text.AppendTable(DerivativeTitles, wrongFirst.Select(Row)).ToString();
        }

        var blocks = trials.SelectMany(DerivativeBlock.Of).OrderBy(block => block.Wrong.Count == 0).ToArray();
        return text.AppendTable(DerivativeTitles, WorstFirst(blocks).Select(Row), MaxWrongShown)
            .AppendTable(
                ["Analysis", "Derivatives of", "By", ">Count", ">Largest", ">Largest error", ""],
                blocks.Select(Row)
            )
            .ToString();
    }

    /// <summary>The worst of every block, then the second worst of every block, so that a large fault does not hide a small one.</summary>
    private static IEnumerable<DerivativeTrial> WorstFirst(DerivativeBlock[] blocks) =>
        blocks
            .SelectMany(block => block.Wrong.OrderByDescending(DerivativeBlock.Error).Index())
            .OrderBy(ranked => ranked.Index)
            .Select(ranked => ranked.Item);

    private static IEnumerable<string[]> OutputRows(AnalysisTrial trial) =>
        ValueGroup
            .Of(trial.Outputs, Terminal.LongestListed)
            .Select(group =>
                (string[])
                    [
                        trial.Name,
                        group.Name,
                        Terminal.Span(group),
                        Terminal.Count(group),
                        .. Place(trial.Sources.GetValueOrDefault(Scope.Vector(group.Name))),
                    ]
            );

    private static string[] Place(Source? source) => source is null ? ["", ""] : [$"{source.Line}", source.Text];

    private static string[] Row(DerivativeTrial own) =>
        [
            own.Output,
            own.Input,
            Terminal.Number(own.Supplied),
            Terminal.Number(own.Difference),
            own.Agrees ? "agrees" : "DIFFERS",
        ];

    private static string[] Row(DerivativeBlock block) =>
        [
            block.Analysis,
            block.Output,
            block.Input,
            $"{block.Count}",
            Terminal.Rough(block.Largest),
            Terminal.Rough(block.LargestError),
            block.Wrong.Count == 0 ? "all agree" : $"{block.Wrong.Count} DIFFER{(block.Wrong.Count == 1 ? "S" : "")}",
        ];
}
