using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>The unit of each input and each output of an analysis, element by element. It is empty where none is known.</summary>
internal sealed record PortUnits(string[] Inputs, string[] Outputs)
{
    /// <summary>
    /// As a model has them, for each of its analyses. An input has a unit if it is a variable that has one, and an output if it gives
    /// one or computes a shared variable that does. Other expressions have none.
    /// </summary>
    /// <param name="model">In its team's own units.</param>
    /// <param name="variables">All of the model's, with the study's units for the shared ones.</param>
    public static PortUnits[] Of(Model model, Variable[] variables)
    {
        var units = new Dictionary<int, string>();
        foreach (var output in model.Outputs)
            units[output.Value] = OfVariable(output.Shared);
        foreach (var analysis in model.Analyses)
        {
            var given = analysis.Spec.Outputs.SelectMany(port => port.Elements.Select(_ => port.Unit));
            foreach (var (node, unit) in analysis.Outputs.Zip(given).Where(pair => pair.Second is not null))
                units[node] = unit!;
        }

        return Array.ConvertAll(model.Analyses, analysis => new PortUnits(
            Array.ConvertAll(analysis.Inputs, OfNode),
            Array.ConvertAll(analysis.Outputs, OfNode)
        ));

        string OfNode(int node) =>
            model.Graph[node] is { Operation: Operation.Variable, Left: var k }
                ? OfVariable(k)
                : units.GetValueOrDefault(node, "");

        string OfVariable(int k) =>
            k < model.Shared.Length && model.UnitOf(model.Shared[k]) is not "" and var own
                ? own
                : variables[k].Unit ?? "";
    }
}

/// <summary>Converts runs between a model's units and those of a program that has its own.</summary>
internal sealed class UnitBridge
{
    private readonly Conversion[] _inputs;
    private readonly Conversion[] _outputs;

    /// <summary>Throws a <see cref="RunException"/> if two units cannot be converted.</summary>
    public UnitBridge(AnalysisSpec spec, PortUnits model, PortUnits program)
    {
        _inputs = Conversions(spec.Inputs, model.Inputs, program.Inputs);
        _outputs = Conversions(spec.Outputs, model.Outputs, program.Outputs);
    }

    public RunOrder ToProgram(RunOrder order) =>
        order with
        {
            Inputs = [.. _inputs.Zip(order.Inputs, (conversion, value) => conversion.Apply(value))],
            Values = order.Values is null
                ? null
                : [.. _outputs.Zip(order.Values, (conversion, value) => conversion.Apply(value))],
        };

    public Run FromProgram(Run run) =>
        run with
        {
            Values =
            [
                .. _outputs.Zip(run.Values, (conversion, value) => (value - conversion.Offset) / conversion.Factor),
            ],
            Slopes = run
                .Slopes?.Select(
                    (slope, k) => slope * _inputs[k % _inputs.Length].Factor / _outputs[k / _inputs.Length].Factor
                )
                .ToArray(),
        };

    private static Conversion[] Conversions(Port[] ports, string[] from, string[] to)
    {
        var known = new Dictionary<(string, string), Conversion>();
        return [.. ports.SelectMany(port => port.Elements).Select((name, k) => Between(name, from[k], to[k]))];

        Conversion Between(string name, string own, string other) =>
            known.TryGetValue((own, other), out var conversion)
                ? conversion
                : known[(own, other)] = Units.Between(own, other, out var fault)
                    ?? throw new RunException($"it has '{name}' in {other}, and the problem has it in {own}: {fault}")
                    {
                        IsBeforeStart = true,
                    };
    }
}
