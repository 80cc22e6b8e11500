using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Benchmarks;

/// <summary>Checks the design of a result against the problem's own expressions, and trusts nothing that the method says of it.</summary>
internal sealed class DesignCheck(Problem problem, StudyResult result)
{
    /// <summary>A better design is sought within this many sizes of each variable.</summary>
    private const double Neighbourhood = 1e-2;

    /// <summary>The step, in sizes, by which a constraint's sensitivity to its variables is measured.</summary>
    private const double Probe = 1e-6;

    private readonly Dictionary<string, double> _shared = result.Shared.ToDictionary(own => own.Name, own => own.Value);

    /// <summary>The objective at the design, in the user's sense.</summary>
    public double Objective =>
        problem.Objective(Parts().Sum(part => part.Model.Evaluate(part.Values)[part.Model.Cost]));

    /// <summary>The largest violation of a bound or a constraint, relative to its size.</summary>
    public double Violation => Parts().Max(ViolationOf);

    /// <summary>The best objective that Ipopt finds in a small box around the design, or null if it finds none.</summary>
    public double? BestNearby()
    {
        var random = new Random(1);
        var boxed = problem with
        {
            Shared = Array.ConvertAll(problem.Shared, own => Boxed(own, _shared[own.Name], random)),
            Disciplines =
            [
                .. problem.Disciplines.Select(entry =>
                    entry with
                    {
                        Model = entry.Model! with
                        {
                            Local =
                            [
                                .. entry.Model.Local.Zip(Locals(entry.Model), (own, value) =>
                                    Boxed(own, value, random)
                                ),
                            ],
                        },
                    }
                ),
            ],
        };
        var whole = new WholeProblem(boxed);
        var run = Ipopt.Solve(whole.Program, whole.Start, Ipopt.DefaultTolerance, keepsBounds: true);
        return run.IsSolved ? problem.Objective(run.Objective) : null;
    }

    /// <summary>The start lies off the centre, since Ipopt too would stay at a saddle.</summary>
    private static Variable Boxed(Variable variable, double value, Random random)
    {
        var radius = Neighbourhood * SizeAt(variable, value);
        return variable with
        {
            Lower = Math.Max(variable.Lower, value - radius),
            Upper = Math.Min(variable.Upper, value + radius),
            GivenStart = value + (radius * (random.NextDouble() - 0.5)),
        };
    }

    private static double SizeAt(Variable variable, double value) => Math.Max(variable.Size, Math.Abs(value));

    private static double ViolationOf(Part part)
    {
        var (model, variables, design) = part;
        var values = model.Evaluate(design);
        var random = new Random(1);
        var moved = model.Evaluate([
            .. design.Zip(variables, (value, own) =>
                value + (Probe * SizeAt(own, value) * ((2 * random.NextDouble()) - 1))
            ),
        ]);
        var ofBounds = design.Zip(variables, (value, own) =>
            Math.Max(own.Lower - value, value - own.Upper) / SizeAt(own, value)
        );
        var ofConstraints = model.Constraints.Select(row =>
        {
            var difference = values[row.Left] - values[row.Right];
            var slope = Math.Abs(moved[row.Left] - moved[row.Right] - difference) / Probe;
            var size = Math.Max(
                Math.Max(1, double.IsFinite(slope) ? slope : 0),
                Math.Max(Math.Abs(values[row.Left]), Math.Abs(values[row.Right]))
            );
            return Math.Max(row.Lower - difference, difference - row.Upper) / size;
        });
        return ofBounds.Concat(ofConstraints).Aggregate(0.0, Math.Max);
    }

    private IEnumerable<Part> Parts()
    {
        var declared = problem.Shared.ToDictionary(own => own.Name);
        return problem
            .Disciplines.Select(entry => entry.Model!)
            .Append(problem.System)
            .Select(model => new Part(
                model,
                [.. model.Shared.Select(name => declared[name]), .. model.Local],
                [.. model.Shared.Select(name => _shared[name]), .. Locals(model)]
            ));
    }

    private double[] Locals(Model model)
    {
        if (model.Local.Length == 0)
            return [];
        var given = result
            .Disciplines.Single(own => own.Name == model.Name)
            .Local!.Variables.ToDictionary(own => own.Name, own => own.Value);
        return Array.ConvertAll(model.Local, own => given[own.Name]);
    }

    private sealed record Part(Model Model, Variable[] Variables, double[] Values);
}
