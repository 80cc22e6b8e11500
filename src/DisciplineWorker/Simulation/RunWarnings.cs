using Parley.Shared.Contract;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>What a study's runs of one analysis suggest is wrong with it, or with how it is wrapped.</summary>
internal static class RunWarnings
{
    private const int MostNamed = 6;
    private const int LongestList = 300;

    /// <summary>A field that rounds an input by more than this share of its size changes the design that is reported.</summary>
    private const double VisibleRounding = 1e-3;

    public static IEnumerable<string> Of(LocalModel model, string discipline)
    {
        var sampler = model.Sampler;
        var spec = sampler.Runner.Spec;
        var analysis = $"the analysis '{spec.Name}' of '{discipline}'";
        var inputs = spec.Inputs.SelectMany(port => port.Elements).ToArray();

        // A vector with a few still elements, such as a clamped node, is as it should be.
        var still = spec
            .Outputs.Zip(spec.Outputs.Places())
            .Where(pair => pair.Second.Indices().All(model.IsStill))
            .Select(pair => pair.First.Name)
            .ToArray();
        var idle = inputs.Where((_, j) => sampler.Steps.IsIdle(j)).ToArray();
        if (still.Length == spec.Outputs.Length && idle.Length > 0)
        {
            yield return $"no input of {analysis} changed {List(still)} in any run; check that the program reads {List(idle)}, and that it does not print a fixed value when it fails";
            yield break;
        }

        if (still.Length > 0 && sampler.AllInputs().Length > 0)
            yield return $"{List(still)} of {analysis} never changed in any run";
        if (idle.Length > 0)
            yield return $"{List(idle)} changed no output of {analysis} in any run, not even by a wide step";
        if (model.Center is not { } center)
            yield break;
        foreach (
            var (port, _) in spec
                .Outputs.Zip(center.Run!.Sources)
                .Where(pair => pair.Second.SkipsDigits)
                .Take(MostNamed)
        )
            yield return $"the line of '{port.Name}' of {analysis} has a digit in a unit or a name, which 'column' does not count; "
                + "'parley check' shows what is read";
        foreach (
            var j in Enumerable
                .Range(0, inputs.Length)
                .Where(j => Math.Abs(center.Asked[j] - center.Point[j]) > VisibleRounding * sampler.Sizes[j])
                .Take(MostNamed)
        )
            yield return $"{analysis} was given '{inputs[j]}' as {center.Point[j]:G7}, since its template rounds the design's {center.Asked[j]:G7}; the outputs are interpolated";
    }

    private static string List(string[] elements)
    {
        var names = ValueGroup.Names(elements);
        var list = string.Join(", ", names.Take(MostNamed).Select(name => $"'{name}'"));
        return names.Length > MostNamed || list.Length > LongestList
            ? $"{list[..Math.Min(list.Length, LongestList)]}, ..."
            : list;
    }
}
