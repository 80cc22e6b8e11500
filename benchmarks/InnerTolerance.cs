using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Problems;

namespace Parley.Benchmarks;

/// <summary>Where a program's inner solver stops short.</summary>
internal enum InnerSolver
{
    /// <summary>Each output is found by bisection, to an absolute tolerance.</summary>
    Outputs,

    /// <summary>Each output is found by bisection, to a share of its value.</summary>
    RelativeOutputs,

    /// <summary>Each input is found by bisection before it is used, so the outputs are flat between steps.</summary>
    Inputs,

    /// <summary>The same for every second input. The others are exact.</summary>
    SomeInputs,

    /// <summary>Half of each input passes through a bisection. A short step then shows half the slope, and never a zero.</summary>
    HalfOfEachInput,

    /// <summary>A damped fixed-point iteration stops at a share of each value, which leaves its slopes nearly right between jumps.</summary>
    FixedPoint,
}

/// <summary>Turns each discipline of a problem into a function that has an inner tolerance, and still gives every digit.</summary>
/// <param name="Seed">Moves the brackets, and so the places of the steps.</param>
internal sealed record InnerTolerance(InnerSolver Solver, double Tolerance, int Seed = 0)
{
    private const double Damping = 0.4;

    /// <param name="folder">Takes files that the problem names, and never runs.</param>
    public Problem Apply(Problem problem, string folder)
    {
        var hidden = new Hidden().Write(problem, folder);
        return hidden with
        {
            Disciplines =
            [
                .. hidden.Disciplines.Zip(problem.Disciplines, (entry, exact) =>
                    entry with
                    {
                        Model = entry.Model! with
                        {
                            Analyses = Array.ConvertAll(entry.Model.Analyses, own => Bound(own, exact.Model!)),
                        },
                    }
                ),
            ],
        };
    }

    private Analysis Bound(Analysis analysis, Model exact) =>
        analysis with
        {
            Spec = analysis.Spec with
            {
                Command = [],
                Function = (inputs, _) => Task.FromResult(Compute(exact, inputs, analysis.Spec.OutputCount)),
            },
        };

    /// <summary>The outputs that <see cref="Hidden"/> gives a model: its residuals, and then its cost if it has one.</summary>
    private double[] Compute(Model exact, double[] inputs, int outputCount)
    {
        var values = exact.Graph.Evaluate(Vectors.Generate(inputs.Length, j => Input(j, inputs[j])));
        var sides = exact
            .Constraints.Select(row => (values[row.Left], values[row.Right]))
            .Append((values[exact.Cost], 0));
        return [.. sides.Take(outputCount).Select((own, k) => Output(k, own.Item1, own.Item2))];
    }

    private double Input(int index, double value) =>
        Solver switch
        {
            InnerSolver.Inputs => Bisected(index, value),
            InnerSolver.SomeInputs when (index + Seed) % 2 == 0 => Bisected(index, value),
            InnerSolver.HalfOfEachInput => 0.5 * (value + Bisected(index, value)),
            _ => value,
        };

    private double Output(int index, double left, double right) =>
        Solver switch
        {
            InnerSolver.Outputs => Bisected(index, left - right),
            InnerSolver.RelativeOutputs => Math.Sinh(Bisected(index, Math.Asinh(left - right))),
            InnerSolver.FixedPoint => Iterated(left) - right,
            _ => left - right,
        };

    /// <summary>Bisection ends in the middle of one of equal cells, which are between half the tolerance and all of it wide.</summary>
    private double Bisected(int index, double value)
    {
        var width = Tolerance * (0.5 + (0.5 * Vectors.Scatter(index + (101 * Seed))));
        var origin = width * Vectors.Scatter(index + (101 * Seed) + 50);
        return origin + (width * (Math.Floor((value - origin) / width) + 0.5));
    }

    private double Iterated(double value)
    {
        var iterate = 1.0 + Seed;
        while (Math.Abs(value - iterate) > Tolerance * Math.Max(Tolerance, Math.Abs(value)))
            iterate += Damping * (value - iterate);
        return iterate;
    }
}
