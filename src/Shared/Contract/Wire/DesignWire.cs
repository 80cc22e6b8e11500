using Parley.Shared.Models;
using Parley.Shared.Models.Prices;

namespace Parley.Shared.Contract.Wire;

/// <summary>Translates a discipline's own part of a design.</summary>
internal static class DesignWire
{
    public static V1.LocalDesign ToWire(this LocalDesign own) =>
        new()
        {
            Variables = { own.Variables.ToWire() },
            Binding = { own.Binding.ToWire() },
            Ranges = { own.Ranges.ToWire() },
            Outputs = { own.Outputs.ToWire() },
            Margins = { own.Margins.Reported.ToWire() },
            VectorRanges = { own.VectorRanges.Select(ToWire) },
            Unread = { own.Unread },
        };

    public static LocalDesign FromWire(this V1.LocalDesign wire) =>
        new(wire.Variables.FromWire(), wire.Binding.FromWire())
        {
            Ranges = wire.Ranges.FromWire(),
            Outputs = wire.Outputs.FromWire(),
            Margins = Margins.Given(wire.Margins.FromWire()),
            VectorRanges = [.. wire.VectorRanges.Select(FromWire)],
            Unread = [.. wire.Unread],
        };

    public static IEnumerable<V1.Range> ToWire(this VariableRange[] own) =>
        own.Select(range => new V1.Range
        {
            Name = range.Name,
            Lower = range.Lower,
            Upper = range.Upper,
            Unit = range.Unit,
        });

    public static VariableRange[] FromWire(this IEnumerable<V1.Range> wire) =>
        [.. wire.Select(range => new VariableRange(range.Name, range.Lower, range.Upper, range.Unit))];

    public static IEnumerable<V1.NamedValue> ToWire(this NamedValue[] own) => own.Select(ToWire);

    public static NamedValue[] FromWire(this IEnumerable<V1.NamedValue> wire) => [.. wire.Select(FromWire)];

    private static V1.NamedValue ToWire(NamedValue own)
    {
        var wire = new V1.NamedValue { Name = own.Name, Value = own.Value };
        if (own is EqualityPrice equality)
            wire.ShadowPrice = equality.ShadowPrice;
        return wire;
    }

    private static NamedValue FromWire(V1.NamedValue wire) =>
        EqualityPrice.Read(wire.Name, wire.Value, wire.HasShadowPrice ? wire.ShadowPrice : null);

    private static V1.VectorRange ToWire(VectorRange own) =>
        new()
        {
            Name = own.Name,
            Lower = { own.Lower },
            Upper = { own.Upper },
            Unit = own.Unit,
        };

    private static VectorRange FromWire(V1.VectorRange wire) =>
        new(wire.Name, [.. wire.Lower], [.. wire.Upper], wire.Unit);
}
