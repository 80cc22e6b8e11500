using Parley.Benchmarks;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Problems;

public sealed class VectorTests
{
    [Fact]
    public async Task Elements_have_their_own_bounds_and_ranges_reach_each_of_them()
    {
        var result = await Solving
            .Parse(
                """
                constants:
                  cap: [1, 5, 9]
                  aim: [[2, 2, 2], [4, 4, 8]]
                shared:
                  x: {size: 3, start: i/10, upper: cap}
                disciplines:
                  a:
                    minimize: sum(sum((x[i] - aim[k, i])^2 for i in 1..3) for k in 1..2)
                    constraints:
                      rise: x[i + 1] - x[i] <= 10 - 4*i for i in 1..2
                """
            )
            .SolveAsync();
        Assert.Equal(["x[1]", "x[2]", "x[3]"], result.Is(StudyStatus.Optimal).Shared.Select(own => own.Name));
        Solving.Near(1 + 9 + 1 + 1 + 9 + 9, result.Objective, 1e-5);
        Solving.Near(1, result.Shared.Of("x[1]"), 1e-5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_compact_file_means_what_the_spelled_out_one_does(bool isConvex)
    {
        var shape = new Shape(isConvex, 3, 20, 14);
        var (compact, spelled) = (
            Solving.Parse(Families.Text(shape)),
            Solving.Parse(Families.Text(shape with { IsSpelledOut = true }))
        );
        Solving.Near(
            (await spelled.SolveAsync()).Is(StudyStatus.Optimal).Objective,
            (await compact.SolveAsync()).Objective,
            1e-6
        );
    }

    [Theory]
    [InlineData("{size: 3}", "x[0]", "x")]
    [InlineData("{size: 3}", "sum(x[i + 1] for i in 1..3)", "4")]
    [InlineData("{size: 3}", "x[1.5]", "whole")]
    [InlineData("{size: 3}", "x[x[1]]", "index")]
    [InlineData("{size: 3}", "x^2", "x")]
    [InlineData("{size: 3, start: [1, 2]}", "x[1]", "3")]
    [InlineData("{size: 0}", "1", "size")]
    [InlineData("{size: 1e12}", "1", "size")]
    [InlineData("{size: 3}", "sum(x[1] for i in 1..1e12)", "")]
    public void A_bad_size_or_index_is_refused_with_its_place(string variable, string objective, string expected)
    {
        var message = Assert
            .Throws<InputException>(() =>
                Solving.Parse($"shared:\n  x: {variable}\ndisciplines:\n  a:\n    minimize: {objective}")
            )
            .Message;
        Assert.Matches($@"p\.yaml:[25]:\d+: .*{expected}", message);
    }
}
