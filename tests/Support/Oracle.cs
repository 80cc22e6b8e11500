using System.Text.RegularExpressions;
using MathNet.Numerics.LinearAlgebra;
using Parley.Shared.Contract;
using YamlDotNet.Serialization;
using Map = System.Collections.Generic.Dictionary<object, object>;

namespace Parley.Tests.Support;

/// <summary>Reads a problem file afresh and judges a result against it, with none of Parley's code.</summary>
internal sealed partial class Oracle
{
    private readonly Map _root;
    private readonly List<(string Owner, Map Keys)> _models;
    private readonly Dictionary<string, int> _indices;
    private readonly double[] _design;

    public Oracle(string path, StudyResult result)
    {
        _root = Read(path);
        _models =
        [
            ("", _root),
            .. Under(_root, "disciplines").Select(entry => ((string)entry.Key, Resolve((Map)entry.Value))),
        ];
        var values = result
            .Shared.Select(named => (Name: $".{named.Name}", named.Value))
            .Concat(
                result.Disciplines.SelectMany(own =>
                    own.Local!.Variables.Select(named => (Name: $"{own.Name}.{named.Name}", named.Value))
                )
            )
            .ToArray();
        (_indices, _design) = (
            values.Select((named, i) => (named.Name, i)).ToDictionary(),
            [.. values.Select(named => named.Value)]
        );

        Map Resolve(Map keys) =>
            keys.TryGetValue("file", out var file)
                ? Read(Path.Combine(Path.GetDirectoryName(path)!, (string)file))
                : keys;
    }

    public double Objective => _root.ContainsKey("maximize") ? -Cost(_design) : Cost(_design);

    /// <summary>The largest violation of a constraint or bound, relative to max(1, |left side|, |right side|).</summary>
    public double Violation => Rows(_design).Select(row => row.Violation).DefaultIfEmpty().Max();

    /// <summary>Asserts that a result is optimal, feasible, and has the objective that it reports.</summary>
    public static Oracle Confirm(string path, StudyResult result)
    {
        var oracle = new Oracle(path, result.Is(StudyStatus.Optimal));
        Assert.InRange(oracle.Violation, 0, 1e-6);
        Solving.Near(oracle.Objective, result.Objective, 1e-10);
        return oracle;
    }

    /// <summary>The largest relative gain among random nearby designs, each brought back to feasibility by Newton steps.</summary>
    public double LargestNearbyGain()
    {
        var (random, cost, gain, feasible) = (new Random(1), Cost(_design), 0.0, 0);
        var sizes = Array.ConvertAll(_design, value => Math.Max(Math.Abs(value), 0.1));
        for (var probe = 0; probe < 30; probe++)
        {
            if (
                Restored(
                    [.. _design.Select((value, i) => value + (0.02 * sizes[i] * (random.NextDouble() - 0.5)))],
                    sizes
                ) is
                { } near
            )
                (gain, feasible) = (Math.Max(gain, (cost - Cost(near)) / Math.Max(1, Math.Abs(cost))), feasible + 1);
        }

        Assert.True(feasible >= 5, $"only {feasible} probes were feasible");
        return gain;
    }

    private static Map Read(string path) => new Deserializer().Deserialize<Map>(File.ReadAllText(path));

    private static Map Under(Map keys, string key) => keys.GetValueOrDefault(key) as Map ?? [];

    [GeneratedRegex("(<=|>=|==)")]
    private static partial Regex Relation();

    private double[]? Restored(double[] x, double[] sizes)
    {
        var held = new SortedSet<int>();
        for (var iteration = 0; iteration < 20; iteration++)
        {
            var rows = Rows(x).ToArray();
            if (rows.All(row => row.Violation < 1e-11))
                return x;
            held.UnionWith(Enumerable.Range(0, rows.Length).Where(k => rows[k].Violation > 1e-12));
            var columns = x.Select(
                (_, i) =>
                {
                    var moved = Rows([.. x.Select((value, j) => i == j ? value + (1e-7 * sizes[i]) : value)]).ToArray();
                    return held.Select(k => (moved[k].Excess - rows[k].Excess) / 1e-7);
                }
            );
            var jacobian = Matrix<double>.Build.DenseOfColumns([.. columns.Select(column => column.ToArray())]);
            if (!jacobian.Enumerate().All(double.IsFinite))
                return null;
            var normal =
                jacobian.TransposeThisAndMultiply(jacobian) + (1e-10 * Matrix<double>.Build.DenseIdentity(x.Length));
            var step = normal.Solve(
                jacobian.TransposeThisAndMultiply(
                    Vector<double>.Build.DenseOfEnumerable(held.Select(k => rows[k].Excess))
                )
            );
            x = [.. x.Select((value, i) => value - (sizes[i] * step[i]))];
        }

        return null;
    }

    private double Cost(double[] x) =>
        _models.Sum(model =>
            model.Keys.TryGetValue("minimize", out var loss) ? Value(model, loss, x)
            : model.Keys.TryGetValue("maximize", out var gain) ? -Value(model, gain, x)
            : 0
        );

    private double Value((string Owner, Map Keys) model, object text, double[] x) =>
        Formula.Evaluate((string)text, name =>
            _indices.TryGetValue($"{model.Owner}.{name}", out var i) || _indices.TryGetValue($".{name}", out i)
                ? x[i]
                : Value(
                    model,
                    Under(model.Keys, "define").GetValueOrDefault(name)
                        ?? Under(model.Keys, "constants").GetValueOrDefault(name)
                        ?? Under(_root, "constants")[name],
                    x
                )
        );

    private IEnumerable<(double Excess, double Violation)> Rows(double[] x) =>
        from model in _models
        from comparison in Comparisons(model.Owner, model.Keys)
        let parts = Relation().Split(comparison)
        from k in Enumerable.Range(0, parts.Length / 2)
        let left = Value(model, parts[2 * k], x)
        let right = Value(model, parts[(2 * k) + 2], x)
        let excess = (parts[(2 * k) + 1] == ">=" ? right - left : left - right)
            / Math.Max(1, Math.Max(Math.Abs(left), Math.Abs(right)))
        select (excess, parts[(2 * k) + 1] == "==" ? Math.Abs(excess) : Math.Max(0, excess));

    private static IEnumerable<string> Comparisons(string owner, Map keys)
    {
        var constraints =
            keys.GetValueOrDefault("constraints") as List<object> ?? [.. Under(keys, "constraints").Values];
        var bounds =
            from variable in Under(keys, owner == "" ? "shared" : "local")
            from side in (Map?)variable.Value ?? []
            where side.Key is "lower" or "upper"
            select $"{variable.Key} {(side.Key is "lower" ? ">=" : "<=")} {side.Value}";
        return constraints
            .Cast<string>()
            .Concat(bounds)
            .Concat(Under(keys, "outputs").Select(output => $"{output.Key} == {output.Value}"));
    }
}
