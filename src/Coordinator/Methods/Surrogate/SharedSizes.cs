using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// The sizes of the shared variables, as the simulations show them. A start says little of a coupling's size: it may be zero, or
/// round-off pasted from a converged analysis. How far its own discipline can move it says more.
/// </summary>
internal sealed class SharedSizes
{
    /// <summary>No unit that an engineer would choose makes a quantity this small, beside others of its vector that are not.</summary>
    private const double Minute = 1e-9;

    private readonly Attempt _attempt;
    private readonly int[][] _vectors;

    public SharedSizes(Attempt attempt)
    {
        _attempt = attempt;
        var variables = attempt.System.Variables;
        All = Array.ConvertAll(variables, variable => variable.Size);
        Outputs = Array.ConvertAll(attempt.Coupling.Descriptions, own =>
            Array.ConvertAll(own.Outputs, attempt.Coupling.IndexOf)
        );
        _vectors =
        [
            .. Outputs
                .SelectMany(outputs => outputs)
                .Where(k => variables[k] is { IsFixed: false, Scale: null })
                .GroupBy(k => Scope.Vector(variables[k].Name), (_, own) => own.ToArray()),
        ];
    }

    /// <summary>One for each of the coupling's shared variables.</summary>
    public double[] All { get; }

    /// <summary>For each discipline, the shared variables that it computes.</summary>
    public int[][] Outputs { get; }

    public double[] Of(int discipline) => Vectors.Gather(All, _attempt.Coupling.Reads[discipline]);

    /// <summary>Takes in the sizes that a discipline's differences have called for.</summary>
    public void Raise(int discipline, double[] sizes)
    {
        foreach (var (variable, size) in _attempt.Coupling.Reads[discipline].Zip(sizes))
            Raise(variable, size);
    }

    /// <summary>Gives each coupling without a scale a size no smaller than its value and its reach at the start.</summary>
    public void SizeOutputs(Linearization[] linearizations)
    {
        var natural = new double[All.Length];
        foreach (var (outputs, own) in Outputs.Zip(linearizations))
            Vectors.Spread(
                [.. own.Outputs.Zip(own.Reaches, (value, reach) => double.MaxNumber(Math.Abs(value), reach))],
                outputs,
                natural
            );
        foreach (var vector in _vectors)
        {
            var largest = vector.Max(k => Math.Max(All[k], natural[k]));
            foreach (var k in vector)
            {
                var isRoundOff =
                    Math.Max(All[k], natural[k]) < Math.Min(Minute, 100 * VectorSizes.RoundOffShare * largest);
                Raise(k, isRoundOff ? largest : natural[k]);
            }
        }
    }

    /// <summary>Has the sizes of each wide coupling follow its values, as one.</summary>
    public void Follow(double[] design)
    {
        foreach (var vector in _vectors.Where(vector => vector.Length >= VectorSizes.Wide))
        {
            var sizes = Array.ConvertAll(vector, k => Math.Max(All[k], Math.Abs(design[k])));
            VectorSizes.Unify(sizes);
            foreach (var (k, size) in vector.Zip(sizes))
                Raise(k, size);
        }
    }

    private void Raise(int variable, double size)
    {
        var system = _attempt.System;
        if (Array.BinarySearch(system.Free, variable) is >= 0 and var i && double.IsFinite(size))
            system.Size[i] = All[variable] = Math.Max(All[variable], Math.Min(size, system.Upper[i] - system.Lower[i]));
    }
}
