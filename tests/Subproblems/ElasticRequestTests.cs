using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Tests.Subproblems;

public sealed class ElasticRequestTests
{
    private static readonly LinearizeRequest Linearize = new("s", 0, IsRefined: false, [1, 1]);
    private static readonly SolveStart Start = new(new Trust(0, 0.5, 10, IsRefined: false), [1, 1], 1, 0);
    private static readonly IterateRequest First = new("s", 1, 0.1) { Start = Start };

    private readonly Discipline _discipline = new(
        Solving
            .Parse("shared: {p: , q: }\ndisciplines: {a: {local: {u: }, minimize: u^2 + q^2, constraints: [u >= p]}}")
            .Disciplines[0]
            .Model!,
        reveals: false
    );

    [Fact]
    public async Task A_bad_request_names_its_field_and_spoils_nothing()
    {
        await OpenAsync();
        (LinearizeRequest Request, string Field)[] linearizations =
        [
            (Linearize with { Sizes = [1] }, "sizes"),
            (Linearize with { Sizes = [1, 0] }, "sizes"),
            (Linearize with { Deferred = [2] }, "deferred"),
            (
                Linearize with
                {
                    Subspaces =
                    [
                        new(
                            [0, 0],
                            [
                                [1, 1],
                            ]
                        ),
                    ],
                },
                "subspaces"
            ),
            (
                Linearize with
                {
                    Subspaces =
                    [
                        new(
                            [0, 1],
                            [
                                [1],
                            ]
                        ),
                    ],
                },
                "moves"
            ),
            (
                Linearize with
                {
                    Subspaces =
                    [
                        new(
                            [0, 1],
                            [
                                [1, double.NaN],
                            ]
                        ),
                    ],
                },
                "moves"
            ),
        ];
        foreach (var (request, field) in linearizations)
            await RefusedAsync(() => _discipline.LinearizeAsync(request, default), field);

        (IterateRequest Request, string Field)[] iterations =
        [
            (First with { Id = 0 }, "id"),
            (First with { Barrier = double.NaN }, "barrier"),
            (First with { Start = null, Step = [0, 0] }, "no solve"),
            (First with { Start = Start with { ObjectiveScale = 0 } }, "objective_scale"),
            (First with { Start = Start with { Trust = Start.Trust with { Radius = -1 } } }, "trust"),
        ];
        foreach (var (request, field) in iterations)
            await RefusedAsync(() => _discipline.IterateAsync(request, default), field);

        Assert.True((await _discipline.IterateAsync(First, default)).IsDefined);
        await RefusedAsync(() => _discipline.IterateAsync(new("s", 2, 0.1) { Step = [1] }, default), "step");
    }

    [Fact]
    public async Task A_repeated_request_does_not_take_its_step_twice()
    {
        await OpenAsync();
        var first = await _discipline.IterateAsync(First, default);
        var next = new IterateRequest("s", 2, 0.1) { Step = [0.01, 0.01] };
        var moved = await _discipline.IterateAsync(next, default);
        Assert.NotEqual(first.Copies, moved.Copies);
        Assert.Equal(moved.Copies, (await _discipline.IterateAsync(next, default)).Copies);
    }

    private static async Task RefusedAsync(Func<Task> call, string field) =>
        Assert.Contains(field, (await Assert.ThrowsAsync<RequestException>(call)).Message);

    private async Task OpenAsync()
    {
        await _discipline.OpenAsync(
            new OpenRequest("s", [new Variable("p"), new Variable("q")], null) { Form = SubproblemForm.Elastic },
            default
        );
        await _discipline.LinearizeAsync(Linearize, default);
    }
}
