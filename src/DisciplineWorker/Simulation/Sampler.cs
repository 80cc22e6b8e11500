using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Expressions;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>One analysis as one start of a study may run it: inside its inputs' bounds, and at numbers that its templates can write.</summary>
internal sealed class Sampler(Runner runner, Payer payer, Extent[] bounds, Func<CancellationToken> cancellation)
{
    public Runner Runner => runner;

    public Extent[] Bounds => bounds;

    public InputSizes Sizes { get; } = new(runner.Spec.Inputs, bounds);

    public InputSteps Steps { get; } = new(bounds.Length);

    public PortUnits? Units { get; init; }

    /// <summary>Whether the user has asked to wait even for a program that has never run.</summary>
    public bool WaitsAtFirst => payer.Account.Wait.AtFirst > TimeSpan.Zero;

    public Resolution[] Resolutions { get; } =
    [.. Enumerable.Range(0, runner.Spec.OutputCount).Select(_ => new Resolution())];

    public bool Moves(int input) => bounds[input].Low < bounds[input].High;

    public double Quantum(int input, double value) => runner.FormatOf(input, value)?.Quantum(value) ?? 0;

    /// <summary>The number that the program will read.</summary>
    public double Written(int input, double value)
    {
        if (runner.FormatOf(input, value) is not { } format)
            return value + 0.0;
        var rounded = format.Rounded(value);
        var inward =
            !Moves(input) ? 0
            : rounded > bounds[input].High ? -1
            : rounded < bounds[input].Low ? 1
            : 0;
        return (inward == 0 ? rounded : format.Rounded(rounded + (inward * format.Quantum(value)))) + 0.0;
    }

    /// <summary>A point moved along one direction, or null if that leaves the bounds.</summary>
    public double[]? Along(double[] point, Direction direction, double distance)
    {
        var moved = (double[])point.Clone();
        for (var k = 0; k < direction.Move.Length; k++)
        {
            var input = direction.First + k;
            var wanted = point[input] + (distance * direction.Move[k]);
            var allowed = Math.Clamp(wanted, bounds[input].Low, bounds[input].High);
            if (
                allowed != wanted
                && (direction.IsSingleInput || Math.Abs(direction.Move[k]) > Direction.Negligible * Sizes[input])
            )
                return null;
            moved[input] = direction.Move[k] == 0 ? point[input] : Written(input, allowed);
        }

        return moved;
    }

    /// <summary>A point moved along each of these directions by about a share of its size, each by its own amount.</summary>
    public double[] Beside(double[] point, IEnumerable<Direction> directions, double share)
    {
        foreach (var (index, direction) in directions.Index())
        {
            var distance = Math.Abs(share) * Sizes.Of(direction) * (0.5 + (0.5 * Vectors.Scatter(index)));
            if (direction.IsSingleInput)
                distance = Math.Max(distance, Quantum(direction.First, point[direction.First]));
            distance *= Math.Sign(share);
            point = Along(point, direction, distance) ?? Along(point, direction, -distance) ?? point;
        }

        return point;
    }

    /// <summary>Those of some directions along which the templates can write a move of this length, in sizes.</summary>
    public Direction[] Writable(Direction[] directions, double[] point, double length) =>
        Array.FindAll(directions, own =>
            !own.IsSingleInput || Quantum(own.First, point[own.First]) <= length * Sizes[own.First]
        );

    /// <summary>One direction for each input that can move.</summary>
    public Direction[] AllInputs() => [.. Enumerable.Range(0, bounds.Length).Where(Moves).Select(Direction.OfInput)];

    /// <summary>Null if the run fails.</summary>
    /// <param name="values">The outputs at this point, to ask for the separate run that gives their derivatives.</param>
    /// <param name="insists">As in <see cref="RunOrder"/>.</param>
    public async Task<Run?> RunAsync(double[] point, double[]? values = null, bool insists = false)
    {
        var order = new RunOrder(point, values, payer)
        {
            IsContinuous = Moves,
            Units = Units,
            Insists = insists,
        };
        var run = await runner.RunAsync(order, cancellation());
        lock (Resolutions)
        {
            for (var k = 0; k < run?.Values.Length; k++)
                Resolutions[k].Observe(run.Values[k]);
        }

        return run;
    }

    public Run? Run(double[] point, double[]? values = null, bool insists = false) =>
        RunAsync(point, values, insists).GetAwaiter().GetResult();

    /// <summary>Throws if the program is no longer the one that gave this start its runs.</summary>
    public void RequireUnchanged() => runner.RequireUnchangedAsync(payer, cancellation()).GetAwaiter().GetResult();
}
