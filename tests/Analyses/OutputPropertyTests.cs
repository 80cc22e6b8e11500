using System.Globalization;
using CsCheck;
using Parley.Shared.Problems.Analyses;

namespace Parley.Tests.Analyses;

/// <summary>Numbers in every style, among labels and units, are read back exactly or fail the run.</summary>
public sealed class OutputPropertyTests
{
    private const int Count = 30_000;

    private static readonly Gen<string> Labels = Seeded.Pick(
        "F",
        "STRESS",
        "NODE 7",
        "CL",
        "Mode-1",
        "S11",
        "x_2",
        "L2 error",
        "U(3)",
        "σ_max"
    );

    private static readonly Gen<string> UnitsAndNotes = Seeded.Pick(
        "",
        "",
        " (N/mm^2)",
        " [kg/m**3]",
        " (m s-1)",
        " [1/s]",
        " in m2",
        " [W/(m^2*K)]",
        " (10^3 kN)",
        " [-]",
        " (at 20 °C)",
        " m³",
        " (MPa*m^0.5)",
        " [L/100km]"
    );

    private static readonly Gen<string> Signs = Seeded.Pick(
        " ",
        "   ",
        " = ",
        "=",
        ": ",
        "\t",
        " ...... ",
        " =\n  ",
        " | "
    );

    private static readonly Gen<string> Endings = Seeded.Pick(
        "",
        "",
        " MPa",
        " m^2",
        " kg/m3",
        ", STEPS 25",
        ";",
        " STEPS = 25",
        " (1e-3)",
        "%",
        " s-1"
    );

    private static readonly Gen<Number> Numbers = Gen.Select(
        Gen.Int[0, 11],
        Gen.Int[-999_999, 999_999],
        Gen.Int[-7, 4],
        Number.Of
    );

    [Fact]
    public void A_number_after_a_label_is_read_exactly_or_fails_the_run()
    {
        var read = 0;
        Gen.Select(Labels, UnitsAndNotes, Signs, Numbers, Endings, Gen.Bool)
            .ForAll(Count, sample =>
            {
                var (label, unit, sign, number, ending, isColoured) = sample;
                var value = isColoured ? $"\e[1;32m{number.Text}\e[0m" : number.Text;
                var text =
                    $"run 12 of 40\n{label.TrimEnd(')')}0 = 99.5\n{label}{unit}{sign}{value}{ending}\nSTEPS 25\n";
                var locator = new Locator { After = label };
                var found = TryRead(text, locator);
                Assert.Equal(number.Value, found ?? Printed.Read(text, PortOf(number.Settled(locator)))[0]);
                read += found is null ? 0 : 1;
            });
        Assert.InRange(read, 0.85 * Count, Count - 1);
    }

    [Fact]
    public void A_missing_value_never_takes_another_number()
    {
        var gaps = Seeded.Pick("", "N/A", "n/a", "None", "null", "?", "undefined", "not converged", "failed");
        Gen.Select(
                Labels,
                UnitsAndNotes,
                Seeded.Pick(" = ", "=", ": "),
                gaps,
                Seeded.Pick("\nSTEPS ", "\nSTEPS = ", ", STEPS = ", "; T: ", "\n\nT: "),
                Numbers
            )
            .ForAll(Count, sample =>
            {
                var (label, unit, sign, gap, next, number) = sample;
                Assert.Null(TryRead($"{label}{unit}{sign}{gap}{next}{number.Text}\n", new Locator { After = label }));
            });
    }

    [Fact]
    public void A_column_of_a_row_is_read_exactly_or_fails_the_run()
    {
        var read = 0;
        var rows = Gen.Int[0, 10]
            .SelectMany(style =>
                Gen.Select(Gen.Int[-999_999, 999_999], Gen.Int[-7, 4], (digits, power) =>
                    Number.Of(style, digits, power)
                ).Array[1, 5]
            );
        Gen.Select(rows, Seeded.Pick("  ", "\t", ";", ", ", ","), Gen.Int[0, 99])
            .Where(sample => sample.Item2 != "," || !sample.Item1.Any(number => number.Text.Contains(',')))
            .ForAll(Count, sample =>
            {
                var (row, separator, pick) = sample;
                var column = pick % row.Length;
                var found = TryRead(
                    string.Join(separator, row.Select(number => number.Text)),
                    new Locator { Row = 1, Column = column + 1 }
                );
                Assert.Equal(row[column].Value, found ?? row[column].Value);
                read += found is null ? 0 : 1;
            });
        Assert.InRange(read, 0.85 * Count, Count - 1);
    }

    private static Port PortOf(Locator locator) => new("f", null) { Locator = locator };

    private static double? TryRead(string text, Locator locator)
    {
        try
        {
            return Printed.Read(text, PortOf(locator))[0];
        }
        catch (RunException)
        {
            return null;
        }
    }

    /// <summary>A number as some program prints it, with the marks that it uses.</summary>
    private sealed record Number(string Text, double Value, char DecimalMark = '.', char? ThousandsMark = null)
    {
        public static Number Of(int style, int digits, int power)
        {
            var value = double.Parse($"{digits}e{power}", CultureInfo.InvariantCulture);
            var decimals = Math.Max(1, -power);
            var grouped = Write($"N{decimals}");
            return style switch
            {
                0 => new(Write("R"), value),
                1 => new(Write($"F{decimals}"), value),
                2 => new(Write("0.00000E+00"), value),
                3 => new(Write("0.00000E+00").Replace('E', 'D'), value),
                4 => new(Write("0.00000E+0").Replace("E", ""), value),
                5 => new(Write("0.#####e-0").Replace('-', '−'), value),
                6 => new(Write($"F{decimals}").Replace('.', ','), value, ','),
                7 => new(Write("0.00000E+00").Replace('.', ','), value, ','),
                8 => new(power >= 0 ? Write("N0") : grouped, value, '.', ','),
                9 => new(grouped.Replace(',', '_').Replace('.', ',').Replace('_', '.'), value, ',', '.'),
                10 => new(grouped.Replace(',', '\''), value),
                _ => new(grouped.Replace(',', ' '), value, '.', ' '),
            };

            string Write(string format) => value.ToString(format, CultureInfo.InvariantCulture);
        }

        /// <summary>A locator with the keys that settle this number's style.</summary>
        public Locator Settled(Locator locator) =>
            locator with
            {
                DecimalMark = DecimalMark,
                ThousandsMark = ThousandsMark,
            };
    }
}
