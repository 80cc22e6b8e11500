using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>The ranges of all elements of one variable. A bound has one number if the elements share it, and else one for each.</summary>
internal sealed record VectorRange(string Name, double[] Lower, double[] Upper, string Unit)
{
    /// <summary>Leaves out a variable that has neither a bound nor a unit.</summary>
    public static VectorRange[] Of(Variable[] variables) =>
        [
            .. variables
                .GroupBy(variable => ElementName.VectorOf(variable.Name))
                .Where(elements => elements.Any(HasRange))
                .Select(elements => new VectorRange(
                    elements.Key,
                    Shortened([.. elements.Select(element => element.Lower)]),
                    Shortened([.. elements.Select(element => element.Upper)]),
                    elements.First().Unit ?? ""
                )),
        ];

    /// <summary>One number for the bounds of all elements, if they share it.</summary>
    public static double[] Shortened(double[] bounds) =>
        bounds.AsSpan().ContainsAnyExcept(bounds[0]) ? bounds : [bounds[0]];

    /// <param name="number">The element's, from one.</param>
    public VariableRange Element(string name, int number) =>
        new(name, At(Lower, number) ?? double.NegativeInfinity, At(Upper, number) ?? double.PositiveInfinity, Unit);

    private static bool HasRange(Variable variable) =>
        double.IsFinite(variable.Lower) || double.IsFinite(variable.Upper) || !string.IsNullOrEmpty(variable.Unit);

    // The numbers come from a worker or a file, so they may be too few.
    private static double? At(double[] bounds, int number) =>
        bounds.Length == 1 ? bounds[0]
        : number >= 1 && number <= bounds.Length ? bounds[number - 1]
        : null;
}
