using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

internal sealed record DerivativeTrial(string Output, string Input, double Supplied, double Difference, bool Agrees);

/// <summary>One analysis tried at one design.</summary>
/// <param name="Derivatives">Empty unless the program supplies them.</param>
internal sealed record AnalysisTrial(string Name, NamedValue[] Outputs, DerivativeTrial[] Derivatives)
{
    public static AnalysisTrial Of(string discipline, Analysis analysis, LocalModel model, double[] parameters)
    {
        string[] outputs = [.. analysis.Spec.Outputs.SelectMany(port => port.Elements)],
            inputs = [.. analysis.Spec.Inputs.SelectMany(port => port.Elements)];
        var derivatives = model.Compare() is not var (supplied, differenced)
            ? []
            : from k in Enumerable.Range(0, outputs.Length)
            let allowed = (10 * differenced.Errors[k]) + (1e-4 * Vectors.MaxAbsProduct(supplied[k], model.Probe.Sizes))
            from j in Enumerable.Range(0, inputs.Length).Where(model.Probe.Moves)
            let difference = differenced.Rows[k][j]
            select new DerivativeTrial(
                outputs[k],
                inputs[j],
                supplied[k][j],
                difference,
                !(Math.Abs(supplied[k][j] - difference) * model.Probe.Sizes[j] > allowed)
            );
        return new(
            $"{discipline}.{analysis.Spec.Name}",
            [.. outputs.Select((name, k) => new NamedValue(name, parameters[analysis.ValueParameter(k)]))],
            [.. derivatives]
        );
    }
}
