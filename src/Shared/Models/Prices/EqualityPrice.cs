namespace Parley.Shared.Models.Prices;

/// <summary>The price of an equality. Like any price it is a gain, and its sign says which way the relief lies.</summary>
/// <param name="IsFalling">Whether the objective falls when the equality's constant side rises, or its right side if neither is one.</param>
internal sealed record EqualityPrice(string Name, double Value, bool IsFalling) : NamedValue(Name, Value)
{
    /// <summary>The change of the objective per unit of that side.</summary>
    public double ShadowPrice => IsFalling ? 0 - Value : Value;

    /// <summary>A price as a result or a reply holds it.</summary>
    /// <param name="shadowPrice">Null unless it is an equality's.</param>
    public static NamedValue Read(string name, double price, double? shadowPrice) =>
        shadowPrice is { } signed ? new EqualityPrice(name, price, signed < 0) : new NamedValue(name, price);

    /// <summary>The shadow prices of the equalities among some prices.</summary>
    public static NamedValue[] ShadowPrices(IEnumerable<NamedValue> prices) =>
        [.. prices.OfType<EqualityPrice>().Select(price => new NamedValue(price.Name, price.ShadowPrice))];

    /// <summary>The prices of a cost, as those of an objective that is its negative.</summary>
    public static NamedValue[] Maximizing(NamedValue[] prices) =>
        Array.ConvertAll(prices, price => price is EqualityPrice own ? own with { IsFalling = !own.IsFalling } : price);
}
