using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Support;

/// <summary>
/// Two teams that exchange a field each way, and have five design variables between them. It is written twice: with programs, and as
/// algebra in one model, whose exact solution is the reference.
/// </summary>
internal sealed record FieldProblem(int Width)
{
    public int Digits { get; init; } = 17;

    /// <summary>The upper bound of every element of the first field.</summary>
    public double Ceiling { get; init; } = 100;

    /// <summary>How strongly the third design variable moves the first field. The misfit magnifies a ripple by as much again.</summary>
    public double Ripple { get; init; } = 1;

    public Problem Hidden() =>
        Solving
            .Parse(
                FormattableString.Invariant(
                    $$$"""
                    constants: {n: {{{Width}}}}
                    shared:
                      u: {size: n, start: 1, upper: {{{Ceiling}}}}
                      v: {size: n}
                    disciplines:
                      source:
                        local: {x: {size: 3, start: 0.5, lower: -3, upper: 3}}
                        analyses: {emit: {command: none, inputs: [x, v], outputs: [{u: {size: n}}]}}
                      sink:
                        local: {z: {size: 2, start: 0.5, lower: -3, upper: 3}}
                        analyses: {absorb: {command: none, inputs: [z, u], outputs: [{v: {size: n}}, misfit]}}
                        minimize: misfit
                    """
                )
            )
            .With(("emit", inputs => Printed(Emit(inputs))), ("absorb", inputs => Printed(Absorb(inputs))));

    public async Task<double> OptimumAsync()
    {
        var algebra = Solving.Parse(
            FormattableString.Invariant(
                $$$"""
                constants: {n: {{{Width}}}, r: {{{Ripple}}}}
                disciplines:
                  all:
                    local:
                      u: {size: n, start: 1, upper: {{{Ceiling}}}}
                      v: {size: n, start: 0}
                      x: {size: 3, start: 0.5, lower: -3, upper: 3}
                      z: {size: 2, start: 0.5, lower: -3, upper: 3}
                    constraints:
                      emit: u[i] == x[1] + exp(x[2]*i/n) + r*x[3]*cos(2*pi*i/n) + 0.3*sin(v[i]) for i in 1..n
                      absorb: v[i] == z[1]*i/n + z[2]*sin(pi*i/n) + 0.2*u[i] for i in 1..n
                    minimize: >-
                      1 + sum((u[i] - 1 - 2*(i/n)^2)^2 + (v[i] - 1)^2 for i in 1..n)/n
                      + (sum(u[i]*cos(2*pi*i/n) for i in 1..n)/n/r - 0.2)^2
                """
            )
        );
        return (await algebra.SolveAsync("all-at-once")).Is(StudyStatus.Optimal).Objective;
    }

    private double Place(int k) => (k + 1.0) / Width;

    private double[] Printed(double[] outputs) => Array.ConvertAll(outputs, value => Functions.Printed(value, Digits));

    private double[] Emit(double[] inputs)
    {
        var (x, v) = (inputs[..3], inputs[3..]);
        return
        [
            .. v.Select(
                (back, k) =>
                    x[0]
                    + Math.Exp(x[1] * Place(k))
                    + (Ripple * x[2] * Math.Cos(2 * Math.PI * Place(k)))
                    + (0.3 * Math.Sin(back))
            ),
        ];
    }

    private double[] Absorb(double[] inputs)
    {
        var (z, u) = (inputs[..2], inputs[2..]);
        double[] v =
        [
            .. u.Select((value, k) => (z[0] * Place(k)) + (z[1] * Math.Sin(Math.PI * Place(k))) + (0.2 * value)),
        ];
        var misfit = Enumerable
            .Range(0, Width)
            .Average(k => Math.Pow(u[k] - 1 - (2 * Place(k) * Place(k)), 2) + Math.Pow(v[k] - 1, 2));
        var wave = Enumerable.Range(0, Width).Average(k => u[k] * Math.Cos(2 * Math.PI * Place(k))) / Ripple;
        return [.. v, 1 + misfit + Math.Pow(wave - 0.2, 2)];
    }
}
