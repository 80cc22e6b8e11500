using System.Globalization;
using System.Text.Json;

namespace Parley.Coordinator.Web;

/// <summary>Numbers with no more digits than a page shows, which halves their size.</summary>
internal static class RoundedJson
{
    /// <summary>A page shows up to seven digits, and one more keeps it from rounding twice.</summary>
    private const string Format = "G8";

    /// <summary>Leaves out a number that is not finite.</summary>
    public static void WriteRounded(this Utf8JsonWriter json, string name, double value)
    {
        if (!double.IsFinite(value))
            return;
        json.WritePropertyName(name);
        json.WriteRoundedValue(value);
    }

    /// <summary>A number that is not finite is null.</summary>
    public static void WriteRounded(this Utf8JsonWriter json, string name, IEnumerable<double> values)
    {
        json.WriteStartArray(name);
        foreach (var value in values)
            json.WriteRoundedValue(value);
        json.WriteEndArray();
    }

    private static void WriteRoundedValue(this Utf8JsonWriter json, double value) =>
        json.WriteRawValue(
            double.IsFinite(value) ? (value + 0.0).ToString(Format, CultureInfo.InvariantCulture) : "null",
            skipInputValidation: true
        );
}
