using Parley.Shared.Models;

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
        };

    public static LocalDesign FromWire(this V1.LocalDesign wire) =>
        new(wire.Variables.FromWire(), wire.Binding.FromWire())
        {
            Ranges = wire.Ranges.FromWire(),
            Outputs = wire.Outputs.FromWire(),
            Margins = Margins.Given(wire.Margins.FromWire()),
            VectorRanges = [.. wire.VectorRanges.Select(FromWire)],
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

    public static IEnumerable<V1.NamedValue> ToWire(this NamedValue[] own) =>
        own.Select(named => new V1.NamedValue { Name = named.Name, Value = named.Value });

    public static NamedValue[] FromWire(this IEnumerable<V1.NamedValue> wire) =>
        [.. wire.Select(named => new NamedValue(named.Name, named.Value))];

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
