using System.Globalization;
using System.Text;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Benchmarks;

/// <summary>
/// Rewrites a problem so that each discipline is a JSON program in awk, which counts its own runs. The program takes all of the
/// discipline's variables, and gives its cost and one residual for each constraint, so Parley sees none of the algebra.
/// </summary>
/// <param name="Digits">How many significant digits the programs print.</param>
/// <param name="Crashes">The share of runs that crash.</param>
internal sealed record Hidden(int Digits = 17, double Crashes = 0, int Seed = 0)
{
    private const string Counter = "runs.log";

    /// <summary>A relative error that the programs add to each output, as an iterative solver would.</summary>
    public double Noise { get; init; }

    public static int Runs(string folder) =>
        File.Exists(Path.Combine(folder, Counter)) ? File.ReadAllLines(Path.Combine(folder, Counter)).Length : 0;

    public Problem Write(Problem problem, string folder) =>
        problem with
        {
            Disciplines = Array.ConvertAll(problem.Disciplines, entry =>
                entry with
                {
                    Model = Write(entry.Model!, folder),
                }
            ),
        };

    private static string Number(double value) =>
        double.IsFinite(value) ? value.ToString("R", CultureInfo.InvariantCulture)
        : value > 0 ? "inf"
        : "-inf";

    private static string Statement(Node node) =>
        (node.Operation, $"v[{node.Left}]", $"v[{node.Right}]") switch
        {
            (Operation.Constant, _, _) => Number(node.Value),
            (Operation.Variable, _, _) => $"x[{node.Left}]",
            (Operation.Add, var a, var b) => $"{a} + {b}",
            (Operation.Subtract, var a, var b) => $"{a} - {b}",
            (Operation.Multiply or Operation.Square, var a, var b) => $"{a} * {b}",
            (Operation.Divide, var a, var b) => $"{a} / {b}",
            (Operation.Power, var a, var b) => $"{a} ^ {b}",
            (Operation.Negate, var a, _) => $"-{a}",
            (Operation.Abs, var a, _) => $"({a} < 0 ? -{a} : {a})",
            (Operation.Min, var a, var b) => $"({a} < {b} ? {a} : {b})",
            (Operation.Max, var a, var b) => $"({a} > {b} ? {a} : {b})",
            (Operation.Log10, var a, _) => $"log({a}) / log(10)",
            (Operation.Tan, var a, _) => $"sin({a}) / cos({a})",
            (Operation.Sqrt or Operation.Exp or Operation.Log or Operation.Sin or Operation.Cos, var a, _) =>
                $"{node.Operation.ToString().ToLowerInvariant()}({a})",
            _ => throw new NotSupportedException($"awk has no {node.Operation}"),
        };

    private Model Write(Model model, string folder)
    {
        var (hasCost, names) = (
            model.Cost != ExpressionGraph.Zero,
            model.Shared.Concat(model.Local.Select(local => local.Name))
        );
        (string Name, string Value)[] outputs =
        [
            .. model.Constraints.Select((row, k) => ($"residual_{k}", $"v[{row.Left}] - v[{row.Right}]")),
            .. hasCost ? [("own_cost", $"v[{model.Cost}]")] : Array.Empty<(string, string)>(),
        ];
        if (outputs.Length == 0)
            return model;
        var script = new StringBuilder(
            $$"""
            function chance(k,  u) { u = sin(mix + k) * 1e6; u -= int(u); return u < 0 ? -u : u }
            {
            print "" >> "{{Path.Combine(folder, Counter)}}"
            n = split($0, parts, /[:,}]/); mix = {{Seed}}
            for (k = 2; k < n; k += 2) { x[k / 2 - 1] = parts[k] + 0; mix = 1.7 * mix + 1e5 * sin(1e3 * parts[k]) }
            if (chance(0) < {{Number(Crashes)}}) { print "a crash" > "/dev/stderr"; exit 3 }

            """
        );
        for (var node = 0; node < model.Graph.Count; node++)
            script.Append(CultureInfo.InvariantCulture, $"v[{node}] = {Statement(model.Graph[node])}\n");
        foreach (var (k, (name, value)) in outputs.Index())
            script.Append(
                CultureInfo.InvariantCulture,
                $"printf \"{(k == 0 ? '{' : ',')}\\\"{name}\\\": %.{Digits}g\", ({value}) * (1 + {Number(Noise)} * (2 * chance({k + 1}) - 1))\n"
            );
        File.WriteAllText(Path.Combine(folder, $"{model.Name}.awk"), script.Append("print \"}\"\n}\n").ToString());

        var text = $$"""
            discipline: {{model.Name}}
            shared: [{{string.Join(", ", model.Shared)}}]
            local: { {{string.Join(", ", model.Local.Select(local => $"{local.Name}: "))}} }
            analyses:
              code: {command: [awk, -f, {{model.Name}}.awk], env: {LC_ALL: C}, inputs: [{{string.Join(
                ", ",
                names
            )}}], outputs: [{{string.Join(", ", outputs.Select(output => output.Name))}}]}
            minimize: {{(hasCost ? "own_cost" : "0")}}
            constraints: [{{string.Join(
                ", ",
                model.Constraints.Select((row, k) => $"{Number(row.Lower)} <= residual_{k} <= {Number(row.Upper)}")
            )}}]
            """;
        return DisciplineReader.Read(new SourceText(Path.Combine(folder, "team.yaml"), text), []).Models[0] with
        {
            Local = model.Local,
        };
    }
}
