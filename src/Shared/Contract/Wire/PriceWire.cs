using Parley.Shared.Models.Prices;
using Parley.Shared.Numerics.Dependence;

namespace Parley.Shared.Contract.Wire;

/// <summary>Translates the messages of the Price call.</summary>
internal static class PriceWire
{
    public static V1.PriceRequest ToWire(this PriceRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Study = own.Study,
            Directions = { own.Directions },
            Shares = own.Shares is null ? null : new V1.Shares { Values = { own.Shares } },
        };

    public static PriceRequest FromWire(this V1.PriceRequest wire) =>
        new(wire.Study, [.. wire.Directions]) { Shares = wire.Shares?.Values.ToArray() };

    public static V1.PriceResponse ToWire(this Pricing own) =>
        new()
        {
            Multipliers = { own.Freedom.Multipliers },
            IsInequality = { own.Freedom.IsInequality },
            Moves = { own.Freedom.Moves.Select(ToWire) },
            Binding = { own.Binding.ToWire() },
        };

    public static Pricing FromWire(this V1.PriceResponse wire) =>
        new(
            new MultiplierFreedom([.. wire.Moves.Select(FromWire)], [.. wire.Multipliers], [.. wire.IsInequality]),
            wire.Binding.FromWire()
        );

    public static V1.SparseVector ToWire(SparseVector own) =>
        new() { Indices = { own.Indices }, Values = { own.Values } };

    /// <summary>A vector that is missing is zero.</summary>
    public static SparseVector FromWire(V1.SparseVector? wire) =>
        wire is null ? SparseVector.Zero : new([.. wire.Indices], [.. wire.Values]);

    private static V1.MultiplierMove ToWire(MultiplierMove own) =>
        new() { Prices = ToWire(own.Prices), Multipliers = ToWire(own.Multipliers) };

    private static MultiplierMove FromWire(V1.MultiplierMove wire) =>
        new(FromWire(wire.Prices), FromWire(wire.Multipliers));
}
