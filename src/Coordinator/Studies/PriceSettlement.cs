using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;
using Parley.Shared.Numerics.Dependence;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Studies;

/// <summary>
/// Corrects prices where the constraints of several parties stand in for one another, as when two teams each require x ≤ 1. The
/// verdicts show whether any do, so the usual study spends no round on this. Otherwise one round collects the freedom of the
/// multipliers concerned, and another tells each team how much of them is a true gain.
/// </summary>
internal sealed class PriceSettlement(Attempt attempt, Design design)
{
    private const int Rounds = 2;

    private double[] TargetSizes => Scaling.VariableSizes(attempt.System, design.Point)[..attempt.System.SharedCount];

    /// <summary>The parties are the disciplines, and then the system.</summary>
    private int SystemParty => design.Verdicts.Length;

    public async Task<BindingPrices> SettleAsync()
    {
        // An embedded discipline finds its directions and names what binds when those are first read, and all can do so at once.
        await Task.WhenAll(
            Array.ConvertAll(design.Verdicts, verdict =>
                Task.Run(() => (verdict.PriceDirections, verdict.Local?.Binding))
            )
        );
        var own = BindingPrices.Of(design);
        try
        {
            var involved = InvolvedDirections();
            if (involved.All(directions => directions.Length == 0))
                return own;
            if (!NeedsCalls(involved) || attempt.RoundsLeft >= Rounds)
                return await CorrectAsync(own, involved);
            Warn("no rounds were left");
        }
        catch (Exception error)
            when (error is DisciplineException or ModelChangedException or OperationCanceledException)
        {
            // The design is found and judged, and is not to be lost over its prices.
            Warn(error is OperationCanceledException ? "the study was cancelled" : error.Message);
        }

        return own;
    }

    /// <summary>A party that was not asked, or that does not reveal, sends no list.</summary>
    private static NamedValue[] Corrected(NamedValue[] binding, Pricing reply) =>
        reply.Binding is [] ? binding : reply.Binding;

    /// <param name="involved">For each party, the positions of its directions that others can cancel.</param>
    private async Task<BindingPrices> CorrectAsync(BindingPrices own, int[][] involved)
    {
        var offers = await AskAsync(involved, shares: null);
        var freedoms = offers.Select((offer, party) => InSystemNumbers(offer.Freedom, party)).ToArray();
        var replies = await AskAsync(involved, MultiplierFreedom.LeastSharesOfEach(freedoms, TargetSizes));
        return new BindingPrices(
            Corrected(own.System, replies[SystemParty]),
            [.. own.Disciplines.Select((binding, i) => binding is null ? null : Corrected(binding, replies[i]))]
        );
    }

    /// <summary>The answers of all parties. They cost a round if any must come from a worker.</summary>
    private async Task<Pricing[]> AskAsync(int[][] involved, double[][]? shares)
    {
        var replies = NeedsCalls(involved)
            ? await attempt.AskAsync(
                (i, token) => AnswerAsync(i, Request(i), token),
                (i, reply) => reply.Freedom.Fits(attempt.Targets[i].Length),
                "multipliers of the wrong number or sign",
                attempt.Cancellation
            )
            : await Task.WhenAll(design.Verdicts.Select((_, i) => AnswerAsync(i, Request(i), default)));
        return [.. replies, await AnswerAsync(SystemParty, Request(SystemParty), default)];

        PriceRequest Request(int party) => new(attempt.Id, involved[party]) { Shares = shares?[party] };
    }

    private bool NeedsCalls(int[][] involved) =>
        Enumerable.Range(0, SystemParty).Any(i => involved[i].Length > 0 && ActiveOf(i) is null);

    /// <summary>An undecomposed method judges the disciplines itself, and so has their active sets at hand.</summary>
    private ActiveSet? ActiveOf(int party) => party == SystemParty ? design.Active : design.Verdicts[party].Active;

    private Task<Pricing> AnswerAsync(int party, PriceRequest request, CancellationToken cancellation) =>
        request.Directions.Length == 0 ? Task.FromResult(Pricing.None)
        : ActiveOf(party) is { } active ? Task.FromResult(Pricing.Of(active, request))
        : attempt[party].PriceAsync(request, cancellation);

    /// <summary>For each party, those of its directions that other parties' can cancel.</summary>
    private int[][] InvolvedDirections()
    {
        var directions = Enumerable.Range(0, SystemParty + 1).Select(DirectionsOf).ToArray();
        if (directions.Count(own => own.Length > 0) < 2)
            return Array.ConvertAll(directions, _ => Array.Empty<int>());
        var involved = MultiplierFreedom
            .Cancelling([.. directions.SelectMany(own => own)], TargetSizes)
            .SelectMany(combination => combination.Indices)
            .ToHashSet();
        var positions = new int[directions.Length][];
        var first = 0;
        for (var party = 0; party < directions.Length; party++)
        {
            positions[party] =
            [
                .. Enumerable.Range(0, directions[party].Length).Where(k => involved.Contains(first + k)),
            ];
            first += directions[party].Length;
        }

        return positions;
    }

    private SparseVector[] DirectionsOf(int party)
    {
        // With wide couplings the system is judged in other coordinates than the targets.
        if (party == SystemParty)
            return design.Active.Shared.SequenceEqual(attempt.System.Model.Shared) ? design.Active.Directions : [];
        if (ActiveOf(party) is null && !attempt.Coupling.Descriptions[party].Offers(Capability.Prices))
            return [];
        var directions = design.Verdicts[party].PriceDirections;
        return directions.All(direction => direction.Fits(attempt.Targets[party].Length))
            ? Array.ConvertAll(directions, direction => InSystemNumbers(direction, party))
            : throw new DisciplineException(
                $"the worker of '{attempt.Names[party]}' sent directions of the wrong size"
            );
    }

    private SparseVector InSystemNumbers(SparseVector prices, int party) =>
        party == SystemParty ? prices : prices.Renumbered(target => attempt.Targets[party][target]);

    private MultiplierFreedom InSystemNumbers(MultiplierFreedom freedom, int party) =>
        freedom with
        {
            Moves = Array.ConvertAll(freedom.Moves, move => move with { Prices = InSystemNumbers(move.Prices, party) }),
        };

    private void Warn(string reason) =>
        attempt.Warnings.Add(
            $"the prices of constraints that several disciplines repeat may be too high, since they could not be compared: {reason}"
        );
}
