using Parley.Shared.Numerics;

namespace Parley.Coordinator.Methods;

/// <summary>Adds the disciplines' small dense Hessians into one sparse matrix over all targets. Its diagonal comes first.</summary>
internal sealed class CurvatureMap
{
    private readonly int[][] _places;

    /// <param name="targets">For each discipline, the indices of its targets.</param>
    public CurvatureMap(int size, int[][] targets)
    {
        List<int> rows = [.. Enumerable.Range(0, size)],
            columns = [.. rows];
        var known = new Dictionary<long, int>();
        _places = Array.ConvertAll(targets, own =>
        {
            var places = new int[Triangles.Length(own.Length)];
            for (int a = 0, k = 0; a < own.Length; a++)
            {
                for (var b = 0; b <= a; b++, k++)
                    places[k] = a == b ? own[a] : Place(Math.Max(own[a], own[b]), Math.Min(own[a], own[b]));
            }

            return places;
        });
        Pattern = new SparsePattern([.. rows], [.. columns]);

        int Place(int row, int column)
        {
            if (known.TryAdd(((long)row * size) + column, rows.Count))
            {
                rows.Add(row);
                columns.Add(column);
            }

            return known[((long)row * size) + column];
        }
    }

    public SparsePattern Pattern { get; }

    /// <param name="triangleOf">A discipline's lower triangle, row by row.</param>
    public void Add(Func<int, double[]> triangleOf, Span<double> values)
    {
        for (var i = 0; i < _places.Length; i++)
        {
            var triangle = triangleOf(i);
            for (var k = 0; k < triangle.Length; k++)
                values[_places[i][k]] += triangle[k];
        }
    }
}
