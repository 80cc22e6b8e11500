using Parley.Shared.Models;
using Parley.Shared.Models.Prices;

namespace Parley.Shared.Contract;

/// <param name="Directions">Positions among the <see cref="Verdict.PriceDirections"/> of the design last judged.</param>
internal sealed record PriceRequest(string Study, int[] Directions)
{
    /// <summary>Null to ask for the freedom along those directions. Else the least share of each of its multipliers.</summary>
    public double[]? Shares { get; init; }
}

/// <param name="Freedom">Empty once shares are given.</param>
/// <param name="Binding">What binds, at the prices that the shares leave. Empty without shares, and unless the team reveals.</param>
internal sealed record Pricing(MultiplierFreedom Freedom, NamedValue[] Binding)
{
    public static Pricing None { get; } = new(MultiplierFreedom.None, []);

    /// <summary>The answer to a request, with nothing hidden.</summary>
    public static Pricing Of(ActiveSet active, PriceRequest request)
    {
        if (!request.Directions.All(position => position >= 0 && position < active.Directions.Length))
            throw new RequestException("'directions' must be positions among those of the last verdict");
        if (request.Shares is not { } shares)
            return new Pricing(active.Freedom(request.Directions), []);
        var binding = shares.All(share => share is >= 0 and <= 1)
            ? active.BindingWith(request.Directions, shares)
            : null;
        return new Pricing(
            MultiplierFreedom.None,
            binding ?? throw new RequestException("'shares' must have a number from 0 to 1 for each multiplier")
        );
    }
}
