using System.CommandLine;
using System.Globalization;
using System.Text;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;

namespace Parley.Cli.Output;

/// <summary>Writes to standard output, in UTF-8 and with the same digits in every locale.</summary>
internal static class Terminal
{
    /// <summary>A longer vector is summed up in one row, so that a few vectors still fit a screen.</summary>
    public const int LongestListed = 8;

    public static Option<bool> JsonOption() => new("--json") { Description = "Print JSON instead of tables." };

    public static void Print(string text) => Print(Encoding.UTF8.GetBytes(Commands.Printable(text)));

    public static void Print(byte[] bytes)
    {
        using var output = Console.OpenStandardOutput();
        output.Write(bytes);
    }

    /// <summary>Seven significant digits, and all the digits of a whole part that people still read at a glance.</summary>
    public static string Number(double value) =>
        Format(
            value,
            Math.Abs(value) is >= 1e7 and < 1e12 ? "0"
                : Math.Abs(value) is > 0 and < 1e-4 or >= 1e12 ? "0.######e0"
                : "G7"
        );

    /// <summary>A single value, or the least and the greatest of a vector.</summary>
    public static string Span(ValueGroup group)
    {
        var least = Number(group.Least);
        var greatest = Number(group.Greatest);
        return least == greatest ? least : $"{least} to {greatest}";
    }

    /// <summary>Empty for a single value.</summary>
    public static string Count(ValueGroup group) => group.IsSingle ? "" : $"{group.Elements.Length} values";

    public static string Rough(double value) => Format(value, value == 0 ? "0" : "0.0e0");

    private static string Format(double value, string format) =>
        double.IsFinite(value) ? (value + 0.0).ToString(format, CultureInfo.InvariantCulture) : "-";
}
