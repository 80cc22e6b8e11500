using Parley.DisciplineWorker.Analyses.Outputs;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

internal sealed record DerivativeTrial(string Output, string Input, double Supplied, double Difference, bool Agrees);

/// <summary>One analysis tried at one design.</summary>
/// <param name="Derivatives">Empty unless the program supplies them.</param>
internal sealed record AnalysisTrial(string Name, NamedValue[] Outputs, DerivativeTrial[] Derivatives)
{
    /// <summary>Where each output was read, by its name; empty unless the program prints text.</summary>
    public Dictionary<string, Source> Sources { get; init; } = [];

    /// <summary>A supplied derivative may differ by this many times the difference's estimated error.</summary>
    private const double ErrorMargin = 10;

    /// <summary>It may also differ by this share of the output's largest derivative.</summary>
    private const double RelativeTolerance = 1e-4;

    /// <param name="model">It has just visited the design.</param>
    public static AnalysisTrial Of(string discipline, LocalModel model)
    {
        var spec = model.Sampler.Runner.Spec;
        var visit = model.Latest.Visit!;
        var outputs = NamedValue.Zip(spec.Outputs.SelectMany(port => port.Elements), model.Latest.Values(visit.Point));
        return new($"{discipline}.{spec.Name}", outputs, visit.Run is null ? [] : [.. Compare(model.Sampler, visit)])
        {
            Sources = spec.Outputs.Select(port => port.Name).Zip(visit.Run?.Sources ?? []).ToDictionary(),
        };
    }

    private static IEnumerable<DerivativeTrial> Compare(Sampler sampler, Visit visit)
    {
        var spec = sampler.Runner.Spec;
        var differences = new Differences(sampler);
        var source = new SlopeSource(sampler, differences, visit);
        var directions = sampler.AllInputs();
        if (source.Supplied is not { } supplied || directions.Length == 0)
            yield break;

        differences.Refine();
        var differenced = differences.Along(directions, new DenseMatrix(spec.OutputCount, directions.Length));
        var inputs = spec.Inputs.SelectMany(port => port.Elements).ToArray();
        var outputs = spec.Outputs.SelectMany(port => port.Elements).ToArray();
        var scales = Vectors.Generate(outputs.Length, k =>
            source.IsSupplied(k) ? Vectors.MaxAbsProduct(supplied.Row(k), sampler.Sizes.All) : 0
        );
        foreach (var place in spec.Outputs.Places())
        {
            // The differences of an element that is zero but for round-off show only the round-off of its whole vector.
            var roundOff =
                VectorSizes.RoundOffShare
                * place.Indices().Max(k => Math.Abs(visit.Run!.Values[k]) + scales[k])
                / Differences.FirstStep;
            foreach (var k in place.Indices().Where(source.IsSupplied))
            {
                var allowed = (ErrorMargin * differenced.Errors[k]) + (RelativeTolerance * scales[k]) + roundOff;
                foreach (var (column, direction) in directions.Index())
                {
                    var input = direction.First;
                    var difference = differenced.Matrix[k, column];
                    var differs = Math.Abs(supplied[k, input] - difference) * sampler.Sizes[input] > allowed;
                    yield return new DerivativeTrial(
                        outputs[k],
                        inputs[input],
                        supplied[k, input],
                        difference,
                        !differs
                    );
                }
            }
        }
    }
}
