using MathNet.Numerics.LinearAlgebra;
using Parley.Coordinator.Methods;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Problems;

namespace Parley.Embedded;

/// <summary>
/// Converges the couplings at the start values, without optimizing. A worker gives only values here, so Newton's method takes its
/// derivatives from differences.
/// </summary>
internal sealed class CouplingStudy : ICouplings
{
    private readonly Coupling _coupling;
    private readonly Panel _panel;
    private readonly int[] _outputs;
    private readonly CancellationToken _cancellation;

    private CouplingStudy(Coupling coupling, Panel panel, CancellationToken cancellation)
    {
        (_coupling, _panel, _cancellation) = (coupling, panel, cancellation);
        _outputs = [.. coupling.Descriptions.SelectMany(own => own.Outputs).Select(coupling.IndexOf)];
    }

    /// <summary>The design that was found. Its status is <see cref="StudyStatus.Converged"/> or says why not.</summary>
    public static async Task<StudyResult> RunAsync(Problem problem, Site? site, CancellationToken cancellation)
    {
        using var roster = new Roster(problem, site);
        var panel = new Panel(Array.ConvertAll(problem.Disciplines, entry => entry.Name), roster.Disciplines);
        var coupling = await Coupling.MeetAsync(problem, panel, new StudyOptions { MaxRounds = 0 }, cancellation);
        var analysis = new CouplingStudy(coupling, panel, cancellation);
        var given = Array.ConvertAll(analysis._outputs, index => coupling.Shared[index]);
        if (given.Length > CouplingSolver.MaxSize)
            throw new InputException($"analyze serves at most {CouplingSolver.MaxSize} outputs");
        var (outputs, hasConverged) = await Task.Run(
            () =>
                CouplingSolver.Solve(
                    analysis,
                    Array.ConvertAll(given, output => output.Start),
                    Array.ConvertAll(given, output => output.Size)
                ),
            cancellation
        );

        // The outputs are what they are, so their bounds must not move them.
        var shared = coupling.Shared.Take(coupling.ReportedCount).ToArray();
        for (var k = 0; k < outputs.Length; k++)
            shared[analysis._outputs[k]] = new Variable(given[k].Name) { GivenStart = outputs[k] };
        var (result, _) = await Study.InspectAsync(
            roster.Study,
            problem with
            {
                Shared = shared,
            },
            roster.Disciplines,
            cancellation
        );
        var outside = given
            .Zip(outputs)
            .Where(pair => pair.Second < pair.First.Lower || pair.Second > pair.First.Upper);
        result = result with
        {
            Method = "analyze",
            Rounds = result.Rounds + panel.Rounds,
            Warnings =
            [
                .. result.Warnings,
                .. outside.Select(pair => $"the output '{pair.First.Name}' is outside its bounds"),
            ],
            Disciplines = Array.ConvertAll(result.Disciplines, own =>
                own with
                {
                    Prices = [],
                    Local = own.Local is null ? null : own.Local with { Binding = [] },
                }
            ),
            Binding = [],
            Optimality = double.NaN,
        };
        return result.Status is StudyStatus.Failed or StudyStatus.Cancelled ? result
            : !hasConverged
                ? result with
                {
                    Status = StudyStatus.Stalled,
                    Message = "the couplings do not converge at the start values; these outputs came closest",
                }
            : result with
            {
                Status = StudyStatus.Converged,
                Message =
                    given.Length > 0
                        ? "the couplings hold at the start values"
                        : "no discipline has outputs, so this is the start",
            };
    }

    public double[] Sweep(double[] outputs)
    {
        var values = Values(outputs);
        for (var i = 0; i < _panel.Count; i++)
        {
            if (_coupling.Descriptions[i].Outputs.Length == 0)
                continue;
            var next = _coupling.SweepAsync(_panel, values, _cancellation, only: i).GetAwaiter().GetResult();
            values = [.. next.Zip(values, (computed, old) => double.IsFinite(computed) ? computed : old)];
        }

        return Vectors.Gather(values, _outputs);
    }

    public double[] Residual(double[] outputs)
    {
        var computed = _coupling.SweepAsync(_panel, Values(outputs), _cancellation).GetAwaiter().GetResult();
        return Vectors.Generate(outputs.Length, k => outputs[k] - computed[_outputs[k]]);
    }

    public Matrix<double> Jacobian(double[] outputs)
    {
        var residual = Residual(outputs);
        return Matrix<double>.Build.DenseOfColumnArrays(
            outputs
                .Select(
                    (value, j) =>
                    {
                        var step = 1e-7 * Math.Max(Math.Abs(value), _coupling.Shared[_outputs[j]].Size);
                        return Residual(Vectors.Generate(outputs.Length, k => k == j ? value + step : outputs[k]))
                            .Zip(residual, (moved, old) => (moved - old) / step)
                            .ToArray();
                    }
                )
                .ToArray()
        );
    }

    private double[] Values(double[] outputs)
    {
        var values = _coupling.Shared.Select(variable => variable.Start).ToArray();
        for (var k = 0; k < outputs.Length; k++)
            values[_outputs[k]] = outputs[k];
        return values;
    }
}
