using Parley.Shared.Contract;

namespace Parley.Tests.Methods;

/// <summary>Generated problems whose answers are known, in any units, in any order, and split in any way.</summary>
public sealed class VerdictPropertyTests
{
    private static readonly string[] Kinds =
    [
        "convex",
        "saddle",
        "inflection",
        "plateau",
        "runaway",
        "rounding",
        "infeasible",
        "unbounded",
    ];

    public static TheoryData<string> EveryKind => [.. Kinds];

    [Theory]
    [MemberData(nameof(EveryKind))]
    public async Task The_default_method_gives_the_right_verdict(string kind)
    {
        for (var seed = 0; seed < 150; seed++)
            await CheckAsync(kind, seed, "auto", mayAbstain: false);
    }

    [Theory]
    [MemberData(nameof(EveryKind))]
    public async Task Other_methods_give_no_false_verdict(string kind)
    {
        for (var seed = 0; seed < 50; seed++)
        {
            await CheckAsync(kind, seed, "all-at-once", mayAbstain: true);

            // mco's master sees no more of a shared variable than slope and curvature.
            if (kind != "inflection")
                await CheckAsync(kind, seed, "mco", mayAbstain: true);
        }
    }

    /// <summary>In these, the steps end in the tail of the well, where it has hardly any depth but still much curvature.</summary>
    [Theory]
    [InlineData(169)]
    [InlineData(278)]
    [InlineData(1603)]
    public Task The_tail_of_a_narrow_well_is_not_optimal(int seed) =>
        CheckAsync("plateau", seed, "auto", mayAbstain: false);

    /// <param name="mayAbstain">Whether a status that claims nothing will do.</param>
    private static async Task CheckAsync(string kind, int seed, string method, bool mayAbstain)
    {
        var random = new Random(seed);
        var known = KnownProblem.Of(kind, random);
        var disguise = new Disguise(known, random);
        var result = await Solving.Parse(disguise.Text).SolveAsync(method);
        if (mayAbstain && result.Status is StudyStatus.Stalled or StudyStatus.Approximate or StudyStatus.Limit)
            return;

        // Where the objective is small, its tolerance is an absolute one.
        var allowed = Math.Max(1e-4 * disguise.ObjectiveScale, mayAbstain ? StudyOptions.DefaultTolerance : 0);
        var error = Math.Abs(result.Objective - (known.Optimum * disguise.ObjectiveScale));
        Assert.True(
            result.Status == known.Status && (known.Status != StudyStatus.Optimal || error <= allowed),
            $"seed {seed} ended {result.Status} at {result.Objective}: {result.Message}\n{disguise.Text}"
        );
    }
}
