using System.Text;
using Parley.Cli.Output;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;

namespace Parley.Tests.Methods;

/// <summary>The price of a constraint is what its relief really gains.</summary>
public sealed class PriceTests
{
    public static TheoryData<string> Methods => ["schur", "mco", "all-at-once", "surrogate"];

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task An_equality_has_its_price_on_whichever_side_its_constant_stands(string method)
    {
        var result = await SolveAsync(
            """
            shared: {a: {lower: 0}, b: {lower: 0}}
            maximize: 5*a + 4*b
            constraints: {steel: 2*a + b == 9}
            disciplines: {shop: {constraints: {time: 6 == a + b}}}
            """,
            method
        );
        AssertPrices(result, ("steel", 1), ("time", 3));
        Solving.Near(1, ShadowPrice(result, "steel"), 1e-5);
        Solving.Near(3, ShadowPrice(result, "time"), 1e-5);
    }

    [Theory]
    [InlineData("supply - flow == 3", 6)]
    [InlineData("supply - flow == load", 6)]
    [InlineData("supply - flow == -2", -4)]
    [InlineData("flow - supply == -3", -6)]
    public async Task The_shadow_price_of_a_balance_is_the_cost_of_one_more_unit_of_its_right_side(
        string balance,
        double expected
    )
    {
        var result = await SolveAsync(
            $$$"""
            shared: {flow: {lower: 0, upper: 0}}
            minimize: cost
            disciplines:
              bus:
                local: {supply: , load: {lower: 3, upper: 3}}
                outputs: {cost: supply^2 + 0*load}
                constraints: {balance: {{{balance}}}}
            """
        );
        AssertPrices(result, ("balance", Math.Abs(expected)));
        Solving.Near(expected, ShadowPrice(result, "balance"), 1e-5);
        Assert.Equal(Binding(result), Binding(ReadBack(Encoding.UTF8.GetString(ResultJson.Of(result)))));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task Relief_gains_nothing_where_another_constraint_of_the_team_still_holds(string method)
    {
        var result = await SolveAsync(
            """
            disciplines:
              d:
                local: {p: , q: {upper: 2}, r: , s: , t: {start: 0.5}, u: {start: 0.5}}
                minimize: -p - q - 3*r - s - t
                constraints:
                  first: p <= 1
                  second: 1000*p <= 1000
                  cap: q^2 <= 4
                  alone: r <= 5
                  same: s == 2
                  again: 2*s == 4
                  disc: t^2 + u^2 <= 1
                  tangent: t <= 1
            """,
            method
        );
        AssertPrices(
            result,
            ("first", 0),
            ("second", 0),
            ("cap", 0),
            ("q <= 2", 0),
            ("alone", 3),
            ("same", 0),
            ("again", 0),
            ("disc", 0),
            ("tangent", 0)
        );
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task A_constraint_that_nothing_moves_has_no_price(string method)
    {
        var result = await SolveAsync(
            """
            disciplines:
              d:
                local: {p: {lower: 0, upper: 4}, root: {lower: 1, upper: 1}}
                minimize: (p - 2)^2
                constraints: {flat: "(p + 1) - p <= 1", settled: root <= 1}
            """,
            method
        );
        AssertPrices(result, ("flat", 0), ("settled", 0));
    }

    [Fact]
    public async Task An_output_that_a_simulation_never_changes_has_no_price()
    {
        var problem = new ProblemBuilder("spar")
            .Discipline(
                new DisciplineBuilder("wing")
                    .Local("span", start: 1, lower: 0, upper: 8)
                    .Analysis(["span"], ["root", "tip"], x => [2, x[0] * x[0] / 8])
                    .Constraint("locked", "root <= 2")
                    .Constraint("free", "tip <= 2")
                    .Minimize("-3*span")
            )
            .Build();
        var result = ReadBack((await problem.SolveAsync()).ToJson());
        Assert.Equal(0, Binding(result.Is(StudyStatus.Optimal)).Of("locked"));
        Solving.Near(3, Binding(result).Of("free"), 1e-4);
    }

    [Fact]
    public async Task Many_equalities_leave_the_table_short_and_its_limits_in_sight()
    {
        var balances = Enumerable.Range(1, 500).Select(k => $"balance{k}: u[{k}] == 0");
        var result = await SolveAsync(
            $"""
            disciplines:
              network:
                local: {"{u: {size: 500}}"}
                minimize: sum(u)
                constraints:
                  {string.Join("\n      ", balances)}
              plant:
                local: {"{v: }"}
                minimize: -v
                constraints:
                  cap: v <= 2
            """
        );
        var table = ResultTable
            .Of(result)
            .Split("\n\n")
            .Single(part => part.StartsWith("Binding", StringComparison.Ordinal));
        var lines = table.TrimEnd().Split('\n');
        Assert.Equal(501, Binding(result).Length);
        Assert.StartsWith("cap", lines[1]);
        Assert.Equal(TextTable.MaxRows + 2, lines.Length);
    }

    /// <summary>Three lines meet at (1, 1), where the multipliers are (2 − t, 1 − t, t) for any t from 0 to 1.</summary>
    [Theory]
    [InlineData("disciplines: {a: {constraints: {px: x <= 1, py: y <= 1, both: x + y <= 2}}}")]
    [InlineData("constraints: {px: x <= 1, py: y <= 1, both: x + y <= 2}")]
    [InlineData("constraints: {px: x <= 1}\ndisciplines: {a: {constraints: {py: y <= 1, both: x + y <= 2}}}")]
    [InlineData(
        """
            disciplines:
              a: {local: {u: }, outputs: {z: u}, constraints: {px: u >= x}}
              b: {constraints: {py: y <= 1, cap: z <= 1}}
              c: {constraints: {both: x + y <= 2}}
            """
    )]
    public async Task At_a_degenerate_vertex_a_price_is_the_least_multiplier(string constraints)
    {
        foreach (var method in (string[])["schur", "mco", "all-at-once", "surrogate"])
        {
            var result = await SolveAsync($"shared: {{x: , y: }}\nmaximize: 2*x + y\n{constraints}", method);
            Solving.Near(1, Binding(result).Of("px"), 1e-5);
            Solving.Near(0, Binding(result).Of("py"), 1e-5);
            Solving.Near(0, Binding(result).Of("both"), 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task Relief_gains_nothing_where_another_party_still_holds(string method)
    {
        var result = await SolveAsync(
            """
            shared: {x: , y: {upper: 2}, z: , w: }
            maximize: x + y + z + 2*w
            disciplines:
              a: {constraints: {xa: x <= 1, ya: y <= 2, za: z == 3}}
              b: {local: {u: }, constraints: {xb: x <= u, ub: u <= 1, zb: 2*z == 6, wb: w <= 4}}
            """,
            method
        );
        AssertPrices(
            result,
            ("xa", 0),
            ("xb", 0),
            ("ub", 0),
            ("ya", 0),
            ("y <= 2", 0),
            ("za", 0),
            ("zb", 0),
            ("wb", 2)
        );
    }

    [Fact]
    public async Task A_kink_takes_its_share_of_a_price()
    {
        var result = await SolveAsync("shared: {x: }\nminimize: abs(x - 1) - 3*x\nconstraints: {cap: x <= 1}");
        AssertPrices(result, ("cap", 2));
    }

    /// <summary>Whole coefficients make many more lines meet at the optimum than it needs.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public async Task Each_price_of_a_degenerate_program_is_what_solving_again_gains(int seed)
    {
        const int Variables = 4;
        const int Rows = 6;
        const double Relief = 0.01;
        var random = new Random(seed);
        var rows = Enumerable.Range(0, Rows).Select(_ => random.GetItems([-1, 0, 0, 1, 2], Variables)).ToArray();
        var weights = random.GetItems([1, 2, 3], Rows);
        var tight = await SolveAsync(Text(relieved: -1));
        for (var row = 0; row < Rows; row++)
        {
            var gain = (await SolveAsync(Text(row))).Objective - tight.Objective;
            Solving.Near(gain / Relief, Binding(tight).Of($"c{row}"), 1e-3);
        }

        string Text(int relieved)
        {
            var objective = string.Join(" + ", rows.Select((_, row) => $"{weights[row]}*({Body(row)})"));
            var text = new StringBuilder($"shared: {{x: {{size: {Variables}, lower: -9, upper: 9}}}}\n");
            text.Append($"maximize: {objective}\ndisciplines:\n");
            for (var row = 0; row < Rows; row++)
            {
                text.Append(row % 2 == 0 ? $"  d{row}:\n    constraints:\n" : "");
                text.Append($"      c{row}: {Body(row)} <= {(row == relieved ? Relief : 0)}\n");
            }

            return text.ToString();
        }

        string Body(int row) => string.Join(" + ", rows[row].Select((factor, k) => $"({factor})*x[{k + 1}]"));
    }

    private static async Task<StudyResult> SolveAsync(string text, string method = "auto") =>
        (await Solving.Parse(text).SolveAsync(method)).Is(StudyStatus.Optimal);

    private static StudyResult ReadBack(string json)
    {
        using var folder = new Scratch();
        var path = Path.Combine(folder.Path, "result.json");
        File.WriteAllText(path, json);
        return ResultReader.Read(path);
    }

    private static NamedValue[] Binding(StudyResult result) =>
        [.. result.Binding, .. result.Disciplines.SelectMany(own => own.Local!.Binding)];

    private static double ShadowPrice(StudyResult result, string name) =>
        EqualityPrice.ShadowPrices(Binding(result)).Of(name);

    private static void AssertPrices(StudyResult result, params (string Name, double Price)[] expected)
    {
        Assert.Equal(expected.Select(own => own.Name).Order(), Binding(result).Select(own => own.Name).Order());
        foreach (var (name, price) in expected)
            Assert.True(Math.Abs(price - Binding(result).Of(name)) < 1e-5, $"{name}: {Binding(result).Of(name)}");
    }
}
