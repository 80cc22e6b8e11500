using Parley.Shared.Contract;
using Parley.Shared.Numerics;

namespace Parley.Coordinator.Methods;

/// <summary>Whether a worker's reply has the shape that the contract gives it. A worker may be anyone's program.</summary>
internal static class Replies
{
    public static bool IsUsable(Response response, int targets, Terms terms)
    {
        if (response.Status != ResponseStatus.Solved)
            return Enum.IsDefined(response.Status) && Holds(response.Copies, targets);
        var hasCurvature =
            Holds(response.Hessian, Triangles.Length(targets)) && Holds(response.GradientPerBarrier, targets);
        return Holds(response.Copies, targets)
            && Holds(response.Gradient, targets)
            && (hasCurvature || terms.Curvature == Curvature.None)
            && Vectors.AllFinite([response.Value, response.ValuePerBarrier, response.Cost, response.CostSlope]);
    }

    /// <summary>A figure that is not finite is allowed, and fails every tolerance. A negative one would pass them all.</summary>
    public static bool IsUsable(Verdict verdict, int targets, int shared) =>
        verdict.Copies.Length == targets
        && verdict.Prices.Length == shared
        && !(
            verdict.Violation < 0
            || verdict.Stationarity < 0
            || verdict.Gap < 0
            || verdict.CostSlope < 0
            || verdict.SlopeError < 0
        );

    public static bool IsUsable(Assessment own, AssessKind kind) =>
        !(own.Candidate.Infeasibility < 0)
        && (
            kind == AssessKind.Run
            || (
                own.Verdict is not null
                && Array.TrueForAll(
                    [
                        own.Center.Infeasibility,
                        own.Noise.Cost,
                        own.Noise.Infeasibility,
                        own.Length,
                        own.Multiplier,
                        own.Blur,
                    ],
                    figure => figure is >= 0 and < double.PositiveInfinity
                )
            )
        );

    /// <param name="slopeColumns">The number of coordinates if slopes were asked for, else null.</param>
    public static bool IsUsable(Linearization own, Description description, int? slopeColumns, bool isAtStart)
    {
        var outputs = description.Outputs.Length;
        if (isAtStart && own.Opening is not { Status: ResponseStatus.Solved })
            return own.Opening is not null;
        var hasSlopes =
            slopeColumns is null
            || own.LocalRank == -1
            || (own.LocalRank >= 0 && own.Slopes.Length == outputs * ((long)slopeColumns + own.LocalRank));
        return hasSlopes
            && AreSizes(own.Sizes, description.Shared.Length)
            && Holds(own.Outputs, outputs)
            && own.Reaches.Length == outputs
            && own.Errors.Length == outputs
            && !own.Errors.Any(error => error < 0);
    }

    public static bool IsUsable(
        ModelIterate own,
        IterateRequest request,
        Description description,
        int coordinates,
        bool hasSubspaces
    )
    {
        if (!own.IsDefined)
            return true;
        var isAssessed =
            own.Assessment is { } assessment
            && IsUsable(assessment, AssessKind.Predict)
            && (!hasSubspaces || assessment.Outputs.Length == description.Outputs.Length);
        return own.Copies.Length == coordinates
            && own.Prices.Length == coordinates
            && own.Gradient.Length == coordinates
            && own.GradientPerBarrier.Length == coordinates
            && own.Hessian.Length == Triangles.Length(coordinates)
            && (request.Start is null || AreSizes(own.Sizes, description.Shared.Length))
            && (isAssessed || !request.WantsAssessment);
    }

    /// <summary>What a response tells of a design, for a discipline that can no longer judge it.</summary>
    public static Verdict InPlaceOfVerdict(Response response, int targets, int shared) =>
        new(
            response.Cost,
            0,
            double.NaN,
            double.NaN,
            0,
            response.Copies[..targets],
            Vectors.Filled(shared, double.NaN),
            response.Evaluations
        );

    private static bool AreSizes(double[] sizes, int length) =>
        Holds(sizes, length) && Array.TrueForAll(sizes, size => size > 0);

    public static bool Holds(double[] values, int length) => values.Length == length && Vectors.AllFinite(values);
}
