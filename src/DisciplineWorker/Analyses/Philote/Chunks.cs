using MathNet.Numerics.LinearAlgebra;
using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Numerics;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Philote;

/// <summary>Cuts variables into the chunks that cross the wire, and joins those that come back.</summary>
internal static class Chunks
{
    /// <summary>The most numbers in a chunk, unless a client asks for another length.</summary>
    public const int DefaultLength = 1000;

    public static IEnumerable<Chunk> Of(Port[] ports, VariableType type, double[] values)
    {
        var next = 0;
        foreach (var port in ports)
        {
            foreach (var (k, data) in values[next..(next += port.Count)].Chunk(DefaultLength).Index())
                yield return new Chunk
                {
                    Name = port.Name,
                    Type = type,
                    Start = k * DefaultLength,
                    End = (k * DefaultLength) + data.Length - 1,
                    Data = { data },
                };
        }
    }

    public static double[] Outputs(Chunk[] chunks, Port[] ports) =>
        [
            .. ports.SelectMany(port =>
                Join(chunks, port.Name, "", port.Count) is var values && Vectors.AllFinite(values)
                    ? values
                    : throw new RunException($"its output '{port.Name}' is missing, incomplete or not finite")
            ),
        ];

    /// <summary>A block that the server neither declares nor sends is zero. What is missing from any other is NaN.</summary>
    public static Matrix<double> Partials(
        Chunk[] chunks,
        Port[] rows,
        Port[] columns,
        IReadOnlySet<(string, string)> declared
    )
    {
        var sent = chunks.Select(chunk => (chunk.Name, chunk.Subname)).ToHashSet();
        var blocks = new Matrix<double>[rows.Length, columns.Length];
        foreach (var (i, row) in rows.Index())
        {
            foreach (var (j, column) in columns.Index())
            {
                var count = row.Count * column.Count;
                var isZero = !declared.Contains((row.Name, column.Name)) && !sent.Contains((row.Name, column.Name));
                var entries = isZero ? new double[count] : Join(chunks, row.Name, column.Name, count);
                blocks[i, j] = Matrix<double>.Build.DenseOfRowMajor(row.Count, column.Count, entries);
            }
        }

        return Matrix<double>.Build.DenseOfMatrixArray(blocks);
    }

    /// <summary>Servers disagree on whether a chunk's end is inclusive, so only its start and its length count.</summary>
    private static double[] Join(Chunk[] chunks, string name, string subname, int count)
    {
        var values = Vectors.Filled(count, double.NaN);
        foreach (var chunk in chunks.Where(chunk => chunk.Name == name && chunk.Subname == subname))
        {
            if (chunk.Start < 0 || chunk.Start + chunk.Data.Count > count)
                throw new RunException($"it sent too many numbers for '{name}'");
            chunk.Data.CopyTo(values, (int)chunk.Start);
        }

        return values;
    }
}
