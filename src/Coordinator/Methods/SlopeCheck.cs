using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods;

/// <summary>
/// Every verdict rests on slopes, and a simulation with an inner tolerance may hide its slopes from a short difference. So before a
/// method's verdict stands, the workers compare their slopes with runs a wide step away.
/// </summary>
internal static class SlopeCheck
{
    private const int LongestWarning = 1000;

    public static async Task<Outcome> ConfirmAsync(Attempt attempt, Outcome outcome)
    {
        var isAsked = Array.ConvertAll(attempt.Coupling.Descriptions, own =>
            own.RunsPerPoint > 0 && own.Offers(Capability.SlopeChecks)
        );
        var restsOnSlopes = outcome.IsSolved || outcome.Status is StudyStatus.Stalled or StudyStatus.Infeasible;
        if (!restsOnSlopes || outcome.Design is null || !isAsked.Contains(true))
            return outcome;

        var request = new AssessRequest(
            attempt.Id,
            attempt.OwnRounds,
            0,
            outcome.IsSolved ? AssessKind.Slopes : AssessKind.Noise
        );
        var replies = await attempt.AskAsync(
            (i, token) => isAsked[i] ? attempt[i].AssessAsync(request, token) : Task.FromResult(new Assessment()),
            (_, reply) =>
                reply.Warnings.Length <= Assessment.MostWarnings
                && reply.Warnings.All(own => own.Length <= LongestWarning),
            "too many warnings",
            attempt.Cancellation
        );
        attempt.Warnings.AddRange(replies.SelectMany(reply => reply.Warnings).Distinct());
        var rough = attempt.Names.Where((_, i) => replies[i].IsContradicted).ToArray();
        if (rough.Length == 0)
            return outcome;
        if (outcome.Status == StudyStatus.Stalled)
            return outcome with { IsContradicted = true };
        return new Outcome(
            StudyStatus.Stalled,
            $"the slopes of a simulation of {Faults.List(rough)} do not hold over a wider step, so this design may not be optimal",
            outcome.Design
        )
        {
            IsContradicted = true,
        };
    }
}
