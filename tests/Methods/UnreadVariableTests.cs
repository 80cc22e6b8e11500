using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Tests.Methods;

public sealed class UnreadVariableTests
{
    private const string Text = """
        shared: {x: , weight: {lower: 0, upper: 0}, idle: {start: 7, lower: 0}}
        minimize: weight*idle
        disciplines:
          rib:
            local:
              t: {size: 4, start: 3, lower: 0, upper: 50}
              spare: {start: 3, lower: 0}
              muted: {start: 3, lower: 0}
              undone: {start: 3, upper: 4}
            define: {unused: 2*spare}
            minimize: (x - 1)^2 + sum((t[i] - x)^2 for i in 1..2) + weight*muted + (undone - undone) + 0*t[4]
        """;

    [Theory]
    [InlineData("schur", 1)]
    [InlineData("schur", 3)]
    [InlineData("mco", 1)]
    [InlineData("all-at-once", 1)]
    [InlineData("surrogate", 1)]
    [InlineData("benders", 1)]
    public async Task A_variable_that_nothing_reads_stays_at_its_start(string method, int starts)
    {
        var result = await Solving.Parse(Text).SolveAsync(method, new StudyOptions { Starts = starts });
        Assert.True(result.IsSolved, result.Message);
        var local = result.Discipline("rib").Local!;
        Solving.Near(1, local.Variables.Of("t[2]"), 1e-2);
        Assert.All(["t[3]", "t[4]", "spare", "muted", "undone"], name => Assert.Equal(3, local.Variables.Of(name)));
        Assert.Equal(7, result.Shared.Of("idle"));
        Assert.Equal(50, local.RangeTable().Of("t[3]").Upper);
        Assert.Equal(
            [
                "nothing reads the shared variable 'idle', so it stays at its start",
                "nothing reads 't[3..4]', 'spare', 'muted' and 'undone' in 'rib', so they stay at their starts",
            ],
            result.Warnings
        );
    }

    [Fact]
    public async Task A_team_that_does_not_reveal_is_told_itself()
    {
        var team = new ListeningTeam();
        var discipline = new Discipline(Solving.Parse(Text).Disciplines[0].Model!, reveals: false, team);
        var weight = new Variable("weight") { Lower = 0, Upper = 0 };
        var opening = await discipline.OpenAsync(new OpenRequest("s", [weight, new Variable("x")], null), default);
        Assert.Null(opening.AtStart.Local);
        Assert.Equal(["t[3..4], spare, muted, undone"], team.Told);
    }

    private sealed class ListeningTeam : ITeam
    {
        public List<string> Told { get; } = [];

        public void Opened(string study) { }

        public void Unread(string study, string variables) => Told.Add(variables);

        public void Failed(string study, ResponseStatus status, string culprit) { }

        public void Warned(string study, string warning) { }

        public void Keep(string study, TeamDesign design) { }
    }
}
