using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Tests.Subproblems;

public sealed class DisciplineTests
{
    private static readonly OpenRequest Open = new("s", [new Variable("p")], null);
    private static readonly RespondRequest First = new("s", 1, [3], [10], 0.01, 1);

    private readonly Discipline _discipline = new(
        Solving
            .Parse("shared: {p: }\ndisciplines: {a: {local: {u: }, minimize: u^4, constraints: [u >= p]}}")
            .Disciplines[0]
            .Model!,
        reveals: false
    );

    [Fact]
    public async Task A_rejected_trial_disturbs_nothing_and_a_repeated_request_gets_the_same_answer()
    {
        await _discipline.OpenAsync(Open, default);
        await _discipline.RespondAsync(First, default);
        var next = First with { Id = 2, StartFrom = 1, Targets = [1] };
        var answer = await _discipline.RespondAsync(next, default);
        Assert.Same(answer, await _discipline.RespondAsync(next, default));

        await _discipline.RespondAsync(next with { Id = 3, Targets = [-50] }, default);
        var again = await _discipline.RespondAsync(next with { Id = 4 }, default);
        Assert.Equal((answer.Value, answer.Gradient[0]), (again.Value, again.Gradient[0]));
    }

    [Fact]
    public async Task Responses_that_are_not_kept_and_studies_that_are_closed_are_gone()
    {
        await _discipline.OpenAsync(Open, default);
        await _discipline.RespondAsync(First, default);
        await _discipline.RespondAsync(First with { Id = 2 }, default);
        Assert.True(
            (
                await Assert.ThrowsAsync<RequestException>(() => _discipline.VerifyAsync(new("s", 1, [3], []), default))
            ).IsNotFound
        );
        await _discipline.CloseAsync("s", isFinal: false, default);
        Assert.True(
            (await Assert.ThrowsAsync<RequestException>(() => _discipline.RespondAsync(First, default))).IsNotFound
        );
    }

    [Fact]
    public async Task A_request_that_breaks_the_contract_is_refused_with_the_field_named()
    {
        await _discipline.OpenAsync(Open, default);
        foreach (
            var (field, call) in ((string, Func<Task>)[])
                [
                    ("study", () => _discipline.OpenAsync(Open with { Study = "../up" }, default)),
                    ("shared", () => _discipline.OpenAsync(Open with { Shared = [] }, default)),
                    ("p", () =>
                        _discipline.OpenAsync(
                            Open with
                            {
                                Shared = [new Variable("p") { Lower = 2, Upper = 1 }],
                            },
                            default
                        )
                    ),
                    ("draw", () => _discipline.OpenAsync(Open with { Draw = new Draw(0, 3, 3) }, default)),
                    ("shared", () => _discipline.AnalyzeAsync(new([1, 2], []), default)),
                    ("id", () => _discipline.RespondAsync(First with { Id = 0 }, default)),
                    ("targets", () => _discipline.RespondAsync(First with { Targets = [double.NaN] }, default)),
                    ("penalties", () => _discipline.RespondAsync(First with { Penalties = [0] }, default)),
                    ("barrier", () => _discipline.RespondAsync(First with { Barrier = 0 }, default)),
                    ("step", () => _discipline.VerifyAsync(new("s", 1, [3], [1, 2]), default)),
                ]
        )
        {
            Assert.StartsWith($"'{field}'", (await Assert.ThrowsAsync<RequestException>(call)).Message);
        }
    }
}
