namespace Parley.Shared.Models.Measures;

/// <summary>One meaning of a unit: a multiple of a product of powers of the base units.</summary>
/// <param name="Powers">One for each of <see cref="Bases"/>.</param>
internal sealed record Measure(double Factor, double[] Powers)
{
    /// <summary>An angle has a dimension of its own, so that a degree is never taken for a plain number.</summary>
    public static readonly string[] Bases = ["m", "kg", "s", "A", "K", "mol", "cd", "rad", "sr", "USD", "pax", "byte"];

    private const double SamePower = 1e-9;

    public static Measure One { get; } = new(1, new double[Bases.Length]);

    /// <summary>Where the zero of a temperature scale lies, in kelvins. In a product a degree is a difference, and has none.</summary>
    public double Offset { get; init; }

    /// <summary>Whether it is a difference of temperatures, which no point of a scale can stand for.</summary>
    public bool IsDifference { get; init; }

    public static Measure OfBase(int index) => new(1, [.. Bases.Select((_, k) => k == index ? 1.0 : 0)]);

    public Measure Times(Measure other) => new(Factor * other.Factor, [.. Powers.Zip(other.Powers, (a, b) => a + b)]);

    public Measure Times(double factor) => new(Factor * factor, Powers);

    public Measure To(double power) => new(Math.Pow(Factor, power), Array.ConvertAll(Powers, own => own * power));

    public bool HasDimensionOf(Measure other) =>
        Powers.Zip(other.Powers).All(pair => Math.Abs(pair.First - pair.Second) < SamePower);

    /// <summary>Its dimension in the base units, such as kg*m^2*s^-2.</summary>
    public string InBases()
    {
        var terms = Bases.Zip(Powers).Where(term => Math.Abs(term.Second) >= SamePower);
        return string.Join(
            '*',
            terms
                .Select(term => term.Second == 1 ? term.First : $"{term.First}^{term.Second:0.###}")
                .DefaultIfEmpty("1")
        );
    }
}
