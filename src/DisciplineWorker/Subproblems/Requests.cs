using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>Refuses requests that break the contract, before they reach the numerics.</summary>
internal static class Requests
{
    private const int LongestId = 100;
    private const int MaxDraws = 100_000;

    public static void Check(OpenRequest request, Model model)
    {
        // The id becomes a file name.
        Require(
            request.Study.Length is > 0 and <= LongestId && request.Study.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_'),
            $"'study' must be 1 to {LongestId} letters, digits, hyphens and underscores");
        Require(
            request.Shared.Select(variable => variable.Name).SequenceEqual(model.Shared),
            $"'shared' must list {string.Join(", ", model.Shared)}, in this order");
        foreach (var variable in request.Shared)
        {
            Require(
                variable.Lower <= variable.Upper && double.IsFinite(variable.Start) && variable.Size is > 0 and < double.PositiveInfinity,
                $"'{variable.Name}' needs ordered bounds, a finite start and a positive size");
        }

        Require(Enum.IsDefined(request.Form), "'form' is unknown to this worker");
        Require(
            request.Draw is not { } draw || (draw.Index >= 0 && draw.Index < draw.Count && draw.Count <= MaxDraws),
            $"'draw' needs 0 <= index < count <= {MaxDraws}");
    }

    public static void Check(RespondRequest request, int targets)
    {
        Require(request.Id > 0, "'id' must be positive");
        CheckVector(request.Targets, targets, "targets");
        CheckVector(request.Penalties, targets, "penalties");
        Require(Array.TrueForAll(request.Penalties, penalty => penalty > 0), "'penalties' must be positive");
        Require(request.Barrier is > 0 and < double.PositiveInfinity, "'barrier' must be positive and finite");
        Require(request.ObjectiveScale is > 0 and < double.PositiveInfinity, "'objective_scale' must be positive and finite");
    }

    public static void Check(VerifyRequest request, int targets)
    {
        CheckVector(request.Targets, targets, "targets");
        if (request.Step.Length > 0)
            CheckVector(request.Step, targets, "step");
        if (request.Prices is not null)
            CheckVector(request.Prices, targets, "prices");
    }

    public static void CheckVector(double[] values, int length, string field) =>
        Require(values.Length == length && Vectors.AllFinite(values), $"'{field}' must hold {length} finite numbers");

    private static void Require(bool condition, string message)
    {
        if (!condition)
            throw new RequestException(message);
    }
}
