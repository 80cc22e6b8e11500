using Parley.Benchmarks;
using Parley.Coordinator.Methods;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Methods;

public sealed class ReferenceTests
{
    public static TheoryData<string> OneMinimum =>
        Solving.Ids(Suite.Of("published", "classic", "coupled").Where(found => found.Class != "multimodal"));

    [Theory]
    [MemberData(nameof(OneMinimum))]
    public async Task Every_reference_that_applies_reaches_the_known_value(string id)
    {
        var found = Suite.Find(id);
        foreach (var method in (string[])["all-at-once", "idf", .. found.Folder == "coupled" ? (string[])["mdf"] : []])
            Solving.Near(
                found.Objective,
                Oracle.Confirm(found.Path, await found.Read().SolveAsync(method)).Objective,
                1e-5
            );
    }

    [Theory]
    [InlineData("all-at-once", "awkward/teams_disagree", "infeasible")]
    [InlineData("idf", "awkward/teams_disagree", "infeasible")]
    [InlineData("all-at-once", "awkward/unbounded", "unbounded")]
    [InlineData("idf", "awkward/steep_price", "optimal")]
    [InlineData("mdf", "awkward/kink_in_equality", "optimal")]
    public async Task A_reference_gives_an_awkward_problem_its_status(string method, string id, string status) =>
        Assert.Equal(status, (await Suite.Find(id).Read().SolveAsync(method)).Status.Word());

    [Fact]
    public async Task With_exact_total_derivatives_mdf_solves_a_quadratic_in_one_step()
    {
        var result = await Solving
            .Parse(
                """
                shared: {x: {start: 4}}
                minimize: (a + 1)^2
                disciplines: {first: {outputs: {a: 2*b + x}}, second: {outputs: {b: 3*a + 1}}}
                """
            )
            .SolveAsync("mdf");
        Solving.Near(0, result.Is(StudyStatus.Optimal).History[0].Objective, 1e-20);
    }

    [Fact]
    public async Task A_reference_is_refused_a_remote_worker_and_a_coordinator_refuses_references()
    {
        var problem = Solving.Parse("minimize: 0\ndisciplines: {far: {worker: 'http://127.0.0.1:9'}}");
        Assert.Contains(
            "'far' is a remote worker",
            (await Assert.ThrowsAsync<InputException>(() => problem.SolveAsync("idf"))).Message
        );
        Assert.Contains("every model", Assert.Throws<InputException>(() => MethodRegistry.Find("mdf")).Message);
    }

    [Fact]
    public async Task An_analysis_converges_through_workers_where_sweeps_diverge_and_warns_of_a_bound()
    {
        await using var cluster = new Cluster();
        var result = await CouplingStudy.RunAsync(
            await cluster.ServeAsync(Suite.Find("coupled/divergent_sweeps").Read()),
            null,
            default
        );
        Solving.Near(-1, result.Is(StudyStatus.Converged).Shared.Of("a"), 1e-10);
        Solving.Near(-2, result.Shared.Of("b"), 1e-10);
        Assert.Contains("'b' is outside its bounds", Assert.Single(result.Warnings));
    }

    [Fact]
    public async Task Couplings_without_a_solution_are_reported()
    {
        var problem = Solving.Parse(
            "minimize: a\ndisciplines: {first: {outputs: {a: b^2 + 1}}, second: {outputs: {b: a}}}"
        );
        Assert.Contains(
            "do not converge",
            (await CouplingStudy.RunAsync(problem, null, default)).Is(StudyStatus.Stalled).Message
        );
        Assert.Contains("do not converge", (await problem.SolveAsync("mdf")).Is(StudyStatus.Failed).Message);
    }
}
