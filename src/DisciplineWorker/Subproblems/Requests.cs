using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>Refuses requests that break the contract, before they reach the numerics.</summary>
internal static class Requests
{
    private const int LongestId = 100;
    private const int MaxDirections = 5000;
    private const int MaxDraws = 100_000;

    public static void Check(OpenRequest request, Model model)
    {
        // The id becomes a file name.
        Require(
            request.Study.Length is > 0 and <= LongestId
                && request.Study.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_'),
            $"'study' must be 1 to {LongestId} letters, digits, hyphens and underscores"
        );
        Require(
            request.Shared.Select(variable => variable.Name).SequenceEqual(model.Shared),
            $"'shared' must list {string.Join(", ", model.Shared)}, in this order"
        );
        foreach (var variable in request.Shared)
        {
            Require(
                variable.Lower <= variable.Upper
                    && double.IsFinite(variable.Start)
                    && variable.Size is > 0 and < double.PositiveInfinity,
                $"'{variable.Name}' needs ordered bounds, a finite start and a positive size"
            );
        }

        Require(
            request.Trust is not { } trust || (IsPositive(trust.Radius) && IsPositive(trust.Penalty)),
            "'trust' needs a positive radius and penalty"
        );
        Require(Enum.IsDefined(request.Form), "'form' is unknown to this worker");
        Require(
            request.Draw is not { } draw || (draw.Index >= 0 && draw.Index < draw.Count && draw.Count <= MaxDraws),
            $"'draw' needs 0 <= index < count <= {MaxDraws}"
        );
    }

    public static void Check(RespondRequest request, int targets)
    {
        Check(request.Advance);
        Require(request.LeastShift is >= 0 and < double.PositiveInfinity, "'least_shift' must not be negative");
        Require(request.Id > 0, "'id' must be positive");
        CheckVector(request.Targets, targets, "targets");
        CheckVector(request.Penalties, targets, "penalties");
        Require(Array.TrueForAll(request.Penalties, penalty => penalty > 0), "'penalties' must be positive");
        Require(IsPositive(request.Barrier), "'barrier' must be positive and finite");
        Require(IsPositive(request.ObjectiveScale), "'objective_scale' must be positive and finite");
    }

    public static void Check(VerifyRequest request, int targets)
    {
        CheckVector(request.Targets, targets, "targets");
        Check(request.Advance);
        if (request.Step.Length > 0)
            CheckVector(request.Step, targets, "step");
        if (request.Prices is not null)
            CheckVector(request.Prices, targets, "prices");
    }

    public static void Check(ProbeRequest request, int targets)
    {
        CheckVector(request.Step, targets, "step");
        CheckVector(request.StepPerBarrier, targets, "step_per_barrier");
        Require(
            request.Barriers.Length <= 100 && request.Barriers.All(IsPositive),
            "'barriers' must be at most 100 positive numbers"
        );
    }

    public static void Check(LinearizeRequest request, ModelProgram program)
    {
        var count = program.Model.Shared.Length;
        CheckSizes(request.Sizes, count);
        Require(request.Deferred.All(k => k >= 0 && k < count), "'deferred' must hold positions of shared variables");
        var elements = request.Subspaces.SelectMany(subspace => subspace.Shared).ToArray();
        Require(
            elements.All(k => k >= 0 && k < count && !program.Variables[k].IsFixed)
                && elements.Distinct().Count() == elements.Length,
            "'subspaces' must hold positions of shared variables that are not fixed, each at most once"
        );
        foreach (var (shared, moves) in request.Subspaces)
        {
            Require(
                shared.Length > 0 && moves.Length <= MaxDirections,
                $"a subspace needs elements, and at most {MaxDirections} directions"
            );
            Array.ForEach(moves, move => CheckVector(move, shared.Length, "moves"));
        }
    }

    public static void Check(IterateRequest request, ModelProgram program)
    {
        Require(request.Id > 0, "'id' must be positive");
        Require(IsPositive(request.Barrier), "'barrier' must be positive and finite");
        if (request.Start is not { } start)
            return;
        CheckSizes(start.Sizes, program.Model.Shared.Length);
        Require(
            IsPositive(start.Trust.Radius) && IsPositive(start.Trust.Penalty),
            "'trust' needs a positive radius and penalty"
        );
        Require(IsPositive(start.ObjectiveScale), "'objective_scale' must be positive and finite");
        Require(start.EstimateTolerance >= 0, "'estimate_tolerance' must not be negative");
    }

    private static void CheckSizes(double[] sizes, int count) =>
        Require(sizes.Length == count && sizes.All(IsPositive), $"'sizes' must hold {count} positive numbers");

    public static void CheckVector(double[] values, int length, string field) =>
        Require(values.Length == length && Vectors.AllFinite(values), $"'{field}' must hold {length} finite numbers");

    private static void Check(Advance? advance) =>
        Require(
            advance
                is null
                    or {
                        PrimalLength: >= 0 and <= 1,
                        DualLength: >= 0 and <= 1,
                        Barrier: > 0 and < double.PositiveInfinity
                    },
            "'advance' needs lengths from 0 to 1 and a positive barrier"
        );

    public static bool IsPositive(double value) => value is > 0 and < double.PositiveInfinity;

    public static void Require(bool condition, string message)
    {
        if (!condition)
            throw new RequestException(message);
    }
}
