using Parley.DisciplineWorker.Analyses.Outputs;
using Parley.Shared.Problems.Analyses;

namespace Parley.Tests.Analyses;

/// <summary>Reads an output from a text, with the keys that a user would type.</summary>
internal static class Printed
{
    public static Port[] Ports(string outputs) =>
        Solving
            .Parse(
                $"disciplines:\n a:\n  local: {{x: }}\n  analyses: {{code: {{command: none, inputs: [x], outputs: {{{outputs}}}}}}}\n  minimize: x + g"
            )
            .Disciplines[0]
            .Model!.Analyses[0]
            .Spec.Outputs;

    public static double[] Read(string text, string keys) => Read(text, Ports($"f: {{{keys}}}, g: {{file: other}}")[0]);

    public static double[] Read(string text, Port port) =>
        new OutputReader(port.Locator!, port.Count).Read(new PrintedText(text)).Values;
}
