using System.Globalization;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>How finely a program prints one output, as far as its values so far show: significant digits, decimals, or single precision.</summary>
internal sealed class Resolution
{
    private const int FullDigits = 14;
    private int _finestPlace = int.MaxValue;
    private bool _isSingle = true;
    private double? _first;

    public int Digits { get; private set; }

    public bool HasAllDigits => Digits >= FullDigits && !_isSingle;

    /// <summary>Until it has, its digits may only be those of a round constant.</summary>
    public bool HasChanged { get; private set; }

    public void Observe(double value)
    {
        HasChanged |= value != (_first ??= value);
        if (value == 0 || HasAllDigits)
            return;
        var digits = value
            .ToString("R", CultureInfo.InvariantCulture)
            .Split('E')[0]
            .Replace(".", "")
            .Trim('-', '0')
            .Length;
        (Digits, _finestPlace) = (Math.Max(Digits, digits), Math.Min(_finestPlace, Place(value) - digits + 1));
        _isSingle &= (float)value == value;
    }

    /// <summary>The most that printing changes a value of this size.</summary>
    public double At(double value)
    {
        var printed = Digits is 0 or >= FullDigits
            ? 0
            : 0.5 * Math.Pow(10, Math.Max(_finestPlace, value == 0 ? int.MinValue : Place(value) - Digits + 1));
        return Math.Max(printed, Math.Abs(value) * (_isSingle ? 6e-8 : 2 * Vectors.Epsilon));
    }

    /// <summary>The same for an output that has never changed, if it is printed with as many digits as another.</summary>
    public double At(double value, int digits) =>
        value == 0 || digits >= FullDigits ? 0 : 0.5 * Math.Pow(10, Place(value) - Math.Max(Digits, digits) + 1);

    private static int Place(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value)));
}
