using System.Text;
using System.Text.Json.Nodes;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;
using Parley.Shared.Numerics.Dependence;
using Parley.Shared.Problems;

namespace Parley.Tests.Services;

/// <summary>Prices that only several workers together can find.</summary>
public sealed class PriceCallTests
{
    /// <summary>Both teams hold x at 1, so relief from either gains nothing. Only the second one holds y.</summary>
    private static Problem Repeated(double factor = 1, double limit = 1) =>
        Solving.Parse(
            $$$"""
            shared: {x: , y: }
            maximize: x + 2*y
            disciplines:
              first: {constraints: {cap: x <= {{{limit}}}}}
              second:
                local: {hidden_width: , hidden_spare: }
                constraints:
                  hidden_fit: x <= hidden_width
                  hidden_room: {{{factor}}}*hidden_width <= {{{factor}}}
                  hidden_twin: {{{3 * factor}}}*hidden_width <= {{{3 * factor}}}
                  hidden_quota: y == 4
            """
        );

    [Theory]
    [InlineData("schur")]
    [InlineData("mco")]
    [InlineData("surrogate")]
    [InlineData("benders")]
    public async Task Workers_give_the_same_bits_as_embedded_disciplines(string method)
    {
        await using var cluster = new Cluster();
        var embedded = await Repeated().SolveAsync(method);
        var text = WorkerServiceTests.Text(embedded);
        Assert.True(embedded.IsSolved, embedded.Message);
        Assert.Contains("shadowPrice", text);
        Assert.Contains("hidden_spare", Assert.Single(embedded.Warnings));
        Assert.Equal(text, WorkerServiceTests.Text(await (await cluster.ServeAsync(Repeated())).SolveAsync(method)));
        Assert.Equal(text, WorkerServiceTests.Text(embedded.ToWire().FromWire()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_team_keeps_its_corrected_prices_and_names_them_only_if_it_reveals(bool reveals)
    {
        await using var cluster = new Cluster();
        var problem = await cluster.ServeAsync(Repeated(), reveals);
        using var tap = new Wiretap(cluster.Workers["second"]);
        var result = await Cluster
            .Through(problem, name => name == "second" ? tap.Address : cluster.Workers[name])
            .SolveAsync();

        result.Is(StudyStatus.Optimal);
        Assert.Equal(0, Kept(cluster, "first", "cap"));
        Assert.Equal(0, Kept(cluster, "second", "hidden_fit"));
        Solving.Near(2, Kept(cluster, "second", "hidden_quota"), 1e-5);
        Assert.All(["hidden_fit", "hidden_quota", "hidden_spare"], name =>
            Assert.Equal(reveals, tap.Heard(Encoding.UTF8.GetBytes(name)))
        );
    }

    [Fact]
    public void What_a_team_tells_of_its_multipliers_does_not_show_the_units_of_its_constraints()
    {
        var plain = Freedom(factor: 1);
        var scaled = Freedom(factor: 1024);
        Assert.Equal(2, plain.Moves.Length);
        Assert.Equal(new Pricing(plain, []).ToWire(), new Pricing(scaled, []).ToWire());

        static MultiplierFreedom Freedom(double factor)
        {
            var model = Repeated(factor).Disciplines[1].Model!;
            var program = ModelProgram.Create(model, [new Variable("x"), new Variable("y")]);
            double[] design = [1, 4, 1, 0];
            double[] multipliers = [0.5, 0.125 / factor, 0.125 / factor, 2];
            var active = Verdict.Of(program, design, design, multipliers).Active!;
            return active.Freedom([Array.FindIndex(active.Directions, direction => direction.Indices is [0])]);
        }
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(5, 0)]
    public async Task Only_constraints_that_depend_on_another_team_cost_calls(double limit, int expected)
    {
        await using var cluster = new Cluster();
        var calls = 0;
        var problem = await cluster.ServeAsync(Repeated(limit: limit), wrap: (name, inner) =>
            name == "first" ? inner : Meddler.OfPrices(inner, verdict => verdict, Count)
        );
        (await problem.SolveAsync()).Is(StudyStatus.Optimal);
        Assert.Equal(expected, calls);

        Pricing Count(Pricing pricing)
        {
            calls++;
            return pricing;
        }
    }

    [Fact]
    public async Task A_worker_of_the_first_release_is_not_asked_and_the_prices_stay_as_the_method_split_them()
    {
        await using var cluster = new Cluster();
        var problem = await cluster.ServeAsync(Repeated(), wrap: (name, inner) =>
            name == "first" ? Meddler.FirstRelease(inner) : inner
        );
        var result = (await problem.SolveAsync("mco")).Is(StudyStatus.Optimal);
        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("prices"));
        Solving.Near(1, Price(result, "first", "cap") + Price(result, "second", "hidden_fit"), 1e-5);
    }

    [Theory]
    [InlineData("direction", "directions of the wrong size")]
    [InlineData("negative", "wrong number or sign")]
    [InlineData("short", "wrong number or sign")]
    [InlineData("index", "wrong number or sign")]
    [InlineData("crash", "answered with an error")]
    public async Task A_bad_reply_costs_the_correction_and_not_the_design(string fault, string expected)
    {
        await using var cluster = new Cluster();
        var outside = new SparseVector([99], [1]);
        var problem = await cluster.ServeAsync(Repeated(), wrap: (name, inner) =>
            name == "second"
                ? inner
                : Meddler.OfPrices(inner, SpoilVerdict, own => own with { Freedom = Spoil(own.Freedom) })
        );
        var result = (await problem.SolveAsync("mco")).Is(StudyStatus.Optimal);
        Solving.Near(9, result.Objective, 1e-6);
        Assert.Contains(result.Warnings, warning => warning.Contains("'first'") && warning.Contains(expected));

        Verdict SpoilVerdict(Verdict verdict) =>
            fault == "direction" ? verdict with { PriceDirections = [outside] } : verdict;

        MultiplierFreedom Spoil(MultiplierFreedom freedom) =>
            fault switch
            {
                "negative" => freedom with { Multipliers = [-1] },
                "short" => freedom with { IsInequality = [] },
                "index" => freedom with { Moves = [new MultiplierMove(outside, outside)] },
                _ => throw new InvalidOperationException(),
            };
    }

    [Theory]
    [InlineData(7, null, "'directions'")]
    [InlineData(-1, null, "'directions'")]
    [InlineData(0, new double[0], "'shares'")]
    [InlineData(0, new[] { 1.5 }, "'shares'")]
    [InlineData(0, new[] { double.NaN }, "'shares'")]
    public async Task A_request_that_breaks_the_contract_is_refused(int direction, double[]? shares, string expected)
    {
        var discipline = new Discipline(Repeated().Disciplines[0].Model!, reveals: false);
        var x = new Variable("x") { GivenStart = 0.5, Scale = 1 };
        await discipline.OpenAsync(new OpenRequest("s", [x], null), default);
        await discipline.RespondAsync(new RespondRequest("s", 1, [2], [1], 1e-9, 1), default);
        Assert.Single((await discipline.VerifyAsync(new VerifyRequest("s", 1, [1], []), default)).PriceDirections);

        var request = new PriceRequest("s", [direction]) { Shares = shares };
        var refusal = await Assert.ThrowsAsync<RequestException>(() => discipline.PriceAsync(request, default));
        Assert.Contains(expected, refusal.Message);
    }

    private static double Price(StudyResult result, string discipline, string name) =>
        result.Discipline(discipline).Local!.Binding.Of(name);

    private static double Kept(Cluster cluster, string discipline, string name)
    {
        var file = Assert.Single(Directory.GetFiles(Path.Combine(cluster.Data.Path, discipline)));
        var binding = JsonNode.Parse(File.ReadAllText(file))!["binding"]!.AsArray();
        return (double)binding.Single(own => (string?)own!["name"] == name)!["price"]!;
    }
}
