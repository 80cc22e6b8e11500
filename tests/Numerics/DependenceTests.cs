using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dependence;

namespace Parley.Tests.Numerics;

public sealed class DependenceTests
{
    /// <summary>A band matrix has full rank, and sums of its rows are added to it. All rows and columns have units of their own.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Elimination_finds_every_dependent_row_whatever_the_units(int seed)
    {
        const int Size = 60;
        const int Sums = 7;
        var random = new Random(seed);
        var sizes = Vectors.Generate(Size + 2, _ => Math.Pow(10, random.Next(-8, 9)));
        var rows = new List<SparseVector>();
        for (var row = 0; row < Size; row++)
        {
            int[] columns = [row, row + 1, row + 2];
            rows.Add(new SparseVector(columns, Array.ConvertAll(columns, k => (1 + random.NextDouble()) / sizes[k])));
        }

        for (var k = 0; k < Sums; k++)
            rows.Add(Combine(rows, new SparseVector([k, k + 1, k + 30], [1, -0.7, 0.3])));
        rows = rows.ConvertAll(row => row.Times(Math.Pow(10, random.Next(-8, 9))));

        var elimination = new RowElimination(rows, sizes, firstColumn: 0);
        Assert.Equal(Sums, elimination.Dependent.Length);
        Assert.All(elimination.Dependent, row => Assert.Empty(Combine(rows, elimination.Combination(row)).Indices));
    }

    [Fact]
    public void A_small_coefficient_keeps_two_rows_apart()
    {
        SparseVector[] rows = [new([0, 1], [1, 1e-12]), new([0], [1])];
        Assert.Empty(new RowElimination(rows, [1, 1], firstColumn: 0).Dependent);
    }

    [Fact]
    public void An_elimination_that_would_cost_too_much_finds_nothing()
    {
        const int Size = 600;
        var random = new Random(1);
        int[] all = [.. Enumerable.Range(0, Size)];
        var rows = all.Append(0).Select(_ => new SparseVector(all, Vectors.Generate(Size, _ => random.NextDouble())));
        Assert.Empty(new RowElimination([.. rows], Vectors.Filled(Size, 1), firstColumn: 0).Dependent);
    }

    /// <summary>The functions are 1.5 − t, 0.5 − t, 0.5 + t, 3 + t and 0.2 + t, of which the last two may be negative.</summary>
    [Fact]
    public void Each_function_comes_as_near_to_zero_as_the_restricted_ones_allow() =>
        Assert.Equal(
            [1, 0, 0, 2.5, 0],
            Tableau.LeastMagnitudes(
                [
                    [-1],
                    [-1],
                    [1],
                    [1],
                    [1],
                ],
                [1.5, 0.5, 0.5, 3, 0.2],
                [true, true, true, false, false]
            )
        );

    private static SparseVector Combine(List<SparseVector> rows, SparseVector weights)
    {
        var sum = new SparseSum();
        for (var k = 0; k < weights.Count; k++)
            sum.Add(rows[weights.Indices[k]], weights.Values[k]);
        return sum.ToVector();
    }
}
