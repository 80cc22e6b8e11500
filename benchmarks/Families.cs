using System.Text;

namespace Parley.Benchmarks;

/// <summary>The size of a generated problem.</summary>
/// <param name="Local">Variables in each discipline.</param>
/// <param name="Shared">Shared variables in all. Each discipline reads a window of up to ten of them.</param>
internal sealed record Shape(bool IsConvex, int Disciplines, int Local, int Shared)
{
    /// <summary>Whether the file names every variable and constraint, instead of using vectors and <c>repeat</c>.</summary>
    public bool IsSpelledOut { get; init; }

    public int Window => Math.Min(Shared, 10);

    public override string ToString() =>
        $"{(IsConvex ? "convex" : "nonconvex")}, {Disciplines} × {Local}, {Shared} shared{(IsSpelledOut ? ", spelled out" : "")}";
}

/// <summary>
/// Two families of problems that grow in every direction. In each discipline a chain of variables follows a wavy load, held back by
/// constraints between neighbours, by one dense row, and by capacities that are shared and cost money. The nonconvex family has
/// double wells in its cost and bilinear equalities along its chain.
/// </summary>
internal static class Families
{
    public static string Text(Shape shape) =>
        shape.IsSpelledOut
            ? SpelledOut(shape)
            : $$"""
                constants: {n: {{shape.Local}}, m: {{shape.Shared}}, w: {{shape.Window}}, count: {{shape.Disciplines}}}
                shared:
                  z: {size: m, start: 1, lower: 0.1, upper: 5}
                minimize: sum({{SystemTerm(shape, "z[j]", "j")}} for j in 1..m)
                disciplines:
                  part:
                    repeat: count
                    constants:
                      first: {{(shape.Shared == shape.Window ? "0" : $"(row - 1)*{Stride(shape)}")}}
                    local:
                      x: {size: n, start: 0.5, lower: -2, upper: 3}
                    minimize: sum({{Term(shape, "x[i]", "i", "row")}} for i in 1..n)
                    constraints:
                      chain: {{Chain(shape, "x[2*i - 1]", "x[2*i]")}} for i in 1..n/2
                      slope: {{Slope("x[2*i]", "x[2*i + 1]")}} for i in 1..n/2 - 1
                      capacity: x[j*n/w]^2 <= z[first + j] for j in 1..w
                      budget: sum(x) <= 0.4*n*z[first + 1]

                """;

    // The last window ends at or just before the last shared variable.
    private static int Stride(Shape shape) => (shape.Shared - shape.Window) / Math.Max(1, shape.Disciplines - 1);

    private static string SystemTerm(Shape shape, string z, string j) =>
        $"{0.02 * shape.Disciplines * shape.Local / shape.Shared}*({z} + 0.1*({z} - 1 - 0.5*sin({j}))^2)";

    private static string Term(Shape shape, string x, string i, string row) =>
        $"({x} - 0.6 - sin(0.7*{i} + {row}))^2 + {(shape.IsConvex ? $"0.1*exp({x})" : $"0.2*({x}^2 - 1)^2")}";

    private static string Chain(Shape shape, string a, string b) =>
        shape.IsConvex ? $"{a}^2 + {b}^2 <= 3" : $"{b} + 0.2*{a}*{b} == {a} + 0.1";

    private static string Slope(string a, string b) => $"{b} - {a} <= 0.4";

    private static string SpelledOut(Shape shape)
    {
        var (text, n) = (new StringBuilder("shared:\n"), shape.Local);
        Lines(shape.Shared, j => $"  z{j}: {{start: 1, lower: 0.1, upper: 5}}");
        text.Append("minimize: ")
            .Append(Sum(shape.Shared, j => SystemTerm(shape, $"z{j}", $"{j}")))
            .Append("\ndisciplines:\n");
        for (var row = 1; row <= shape.Disciplines; row++)
        {
            var first = shape.Shared == shape.Window ? 0 : (row - 1) * Stride(shape);
            text.Append("  part").Append(row).Append(":\n    local:\n");
            Lines(n, i => $"      x{i}: {{start: 0.5, lower: -2, upper: 3}}");
            text.Append("    minimize: ")
                .Append(Sum(n, i => Term(shape, $"x{i}", $"{i}", $"{row}")))
                .Append("\n    constraints:\n");
            Lines(n / 2, i => $"      - {Chain(shape, $"x{(2 * i) - 1}", $"x{2 * i}")}");
            Lines((n / 2) - 1, i => $"      - {Slope($"x{2 * i}", $"x{(2 * i) + 1}")}");
            Lines(shape.Window, j => $"      - x{j * n / shape.Window}^2 <= z{first + j}");
            Lines(1, _ => $"      - {Sum(n, i => $"x{i}")} <= {0.4 * n}*z{first + 1}");
        }

        return text.ToString();

        void Lines(int count, Func<int, string> line) =>
            text.AppendJoin('\n', Enumerable.Range(1, count).Select(line)).Append('\n');

        static string Sum(int count, Func<int, string> term) =>
            string.Join(" + ", Enumerable.Range(1, count).Select(term));
    }
}
