using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Contract;

namespace Parley.Tests.Analyses;

public sealed class DerivativeTests : IDisposable
{
    private const double NaN = double.NaN;

    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [LinuxTheory]
    [InlineData("", "1", true)]
    [InlineData("derivatives: true", "1", true)]
    [InlineData("derivatives: false", "0", false)]
    [InlineData("derivatives: on-request", "0", true)]
    public async Task A_program_is_told_whether_to_give_derivatives(string keys, string flag, bool areUsed)
    {
        using var analysis = Prints("""{"f": 1, "g": 2, "derivatives": {"f": {"p": 3}, "g": {}}}""", keys);
        var run = await analysis.RunAsync(1);
        Assert.Equal([flag], _lab.Log);
        Assert.Equal(areUsed ? [3, 0, 0, 0] : null, run!.Slopes);
    }

    [LinuxFact]
    public async Task Runs_for_derivatives_are_recorded_and_counted_across_a_restart()
    {
        for (var starts = 0; starts < 2; starts++)
        {
            using var analysis = Prints("""{"f": 1, "g": 2}""", "derivatives: on-request");
            await analysis.ValuesAsync(1, 2);
            await analysis.RunAsync(1, values: [1, 2]);
            Assert.Equal(["0", "0", "1"], _lab.Log);
            Assert.Equal(
                (3, 1, 0),
                (analysis.Account.Runs, analysis.Account.DerivativeRuns, analysis.Account.RunsInFlight)
            );
        }
    }

    [LinuxFact]
    public async Task A_run_beyond_the_budget_is_not_counted()
    {
        using var analysis = Prints("""{"f": 1, "g": 2}""", "derivatives: on-request");
        analysis.Account.Limit = 0;
        await Assert.ThrowsAsync<BudgetException>(() => analysis.RunAsync(1, values: [1, 2]));
        Assert.Equal(
            (0, 0, 0),
            (analysis.Account.Runs, analysis.Account.DerivativeRuns, analysis.Account.RunsInFlight)
        );
    }

    [LinuxFact]
    public async Task A_study_asks_for_derivatives_in_runs_of_their_own()
    {
        var problem = _lab.Json(
            """
            printf "{\"f\": %.17g", (x[1] - 1)^2 + x[2]^2 + 5
            if (ENVIRON["PARLEY_DERIVATIVES"]) printf ", \"derivatives\": {\"f\": {\"p\": %.17g, \"q\": %.17g}}", 2 * (x[1] - 1), 2 * x[2]
            print "}"
            """,
            "derivatives: on-request"
        );
        Solving.Near(5, (await _lab.SolveAsync(problem)).Is(StudyStatus.Optimal).Objective, 1e-6);
        Assert.Equal(2, _lab.Log.CountBy(point => point).Max(entry => entry.Value));
    }

    [LinuxFact]
    public async Task A_study_takes_differences_for_the_output_that_has_no_derivatives()
    {
        var problem = Solving.Load(
            _lab.Folder.Write(
                "partial.yaml",
                """
                disciplines:
                  a:
                    local: {p: {start: 3}, q: {start: 1}}
                    analyses: {code: {command: [awk, -f, partial.awk], derivatives: true, inputs: [p, q], outputs: [f, g]}}
                    minimize: f
                    constraints: [g <= 2]
                """
            )
        );
        _lab.Folder.Write(
            "partial.awk",
            """
            {
              split($0, parts, /[:,}]/); p = parts[2]; q = parts[4]
              printf "{\"f\": %.17g, \"g\": %.17g, \"derivatives\": {\"f\": {\"p\": 1, \"q\": 1}}}\n", p + q, p^2 + q^2
            }
            """
        );
        Solving.Near(-2, (await _lab.SolveAsync(problem)).Is(StudyStatus.Optimal).Objective, 1e-6);
    }

    [LinuxTheory]
    [InlineData("""{"g": {"q": 4}}""", new[] { NaN, NaN, 0, 4 })]
    [InlineData("""{"f": null, "g": {"q": 4}}""", new[] { NaN, NaN, 0, 4 })]
    [InlineData("""{"f": {"p": 1, "q": -Infinity}, "g": {"q": 4}}""", new[] { NaN, NaN, 0, 4 })]
    [InlineData("""{"f": {"p": NaN}}""", null)]
    [InlineData("{}", null)]
    public async Task A_row_that_is_missing_or_not_finite_is_left_to_differences(string derivatives, double[]? expected)
    {
        using var analysis = Prints($$"""{"f": 1, "g": 2, "derivatives": {{derivatives}} }""");
        Assert.Equal(expected, (await analysis.RunAsync(1))!.Slopes);
        Assert.Equal(expected, (await analysis.RunAsync(1))!.Slopes);
        Assert.Single(_lab.Log);
    }

    [Fact]
    public void A_record_with_no_folder_keeps_more_than_its_cache_holds()
    {
        using var record = new RunRecord(null);
        var slopes = new double[1 << 20];
        for (byte key = 0; key < 6; key++)
        {
            slopes[^1] = key;
            record.Add([key], "study", "code", [], new Run([key], slopes), seconds: key);
        }

        Assert.All(Enumerable.Range(0, 6), key => Assert.Equal(key, record.Find([(byte)key])!.Run.Slopes![^1]));
    }

    private SingleAnalysis Prints(string answer, string keys = "")
    {
        _lab.Folder.Write("code.sh", $"echo $PARLEY_DERIVATIVES >> $LOG; echo '{answer}'");
        return new SingleAnalysis(
            _lab,
            _lab.Problem($"command: [sh, code.sh], inputs: [p, q], outputs: [f, g], {keys}")
        );
    }
}
