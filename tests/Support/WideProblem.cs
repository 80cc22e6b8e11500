namespace Parley.Tests.Support;

/// <summary>A problem of expressions with every kind of vector that a result can show.</summary>
internal static class WideProblem
{
    /// <summary>At the optimum the skin is at its least from element 57 on, and before that the strength binds.</summary>
    public const string Text = """
        name: loaded_beam
        constants: {n: 120}
        shared:
          load: {size: n, start: 1, lower: 0, upper: 3 - i/n, unit: N/m}
          span: {start: 10, lower: 5, upper: 12, unit: m}
        minimize: -span
        disciplines:
          air:
            minimize: sum((load[i] - 3*sqrt(1 - ((i - 0.5)/n)^2))^2 for i in 1..n)
          beam:
            local:
              skin: {size: n, start: 2, lower: 0.8, upper: 4 + i, unit: mm}
              sag: {start: 1, lower: 0, unit: m}
              slope: {size: 6, start: 0}
            minimize: 0.2*sum(skin) + sag + sum((slope[j] - sin(j))^2 for j in 1..6)
            constraints:
              strength: load[i]*span/10*(1.1 - i/n) <= skin[i] for i in 1..n
              grid: slope[i] + slope[j] <= 1.5 for i in 1..4 for j in 1..3
              stiff: sag >= 0.01*span^2
        """;
}
