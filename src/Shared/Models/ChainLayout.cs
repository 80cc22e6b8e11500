using Parley.Shared.Expressions;
using Parley.Shared.Numerics;

namespace Parley.Shared.Models;

/// <summary>
/// Where the derivatives of a <see cref="ChainRule"/> have entries. The variables that move any call are <i>dense</i>: a row that reads
/// an output has an entry for each of them, and the Hessian has their whole triangle. All else keeps the tape's sparse entries,
/// which come first.
/// </summary>
internal sealed class ChainLayout
{
    /// <param name="tape">Its variables beyond the count are outputs, and its rows beyond the count are inputs.</param>
    public ChainLayout(Tape tape, int variableCount, int rowCount, int tapeRowCount, bool hasSlopes)
    {
        var (rows, columns) = tape.Jacobian;
        var entries = Enumerable.Range(0, rows.Length);
        FirstEntries = new int[tapeRowCount + 1];
        foreach (var row in rows)
            FirstEntries[row + 1]++;
        for (var row = 0; row < tapeRowCount; row++)
            FirstEntries[row + 1] += FirstEntries[row];

        // In the lower triangle, an entry that involves an output has it as its row.
        var curved = Enumerable.Range(0, tape.Hessian.Count).ToLookup(k => tape.Hessian.Rows[k] >= variableCount);
        SparseHessianEntries = [.. curved[false]];
        DenseHessianEntries = [.. curved[true]];
        CurvedVariables =
        [
            .. DenseHessianEntries
                .SelectMany(k => (int[])[tape.Hessian.Rows[k], tape.Hessian.Columns[k]])
                .Distinct()
                .Order(),
        ];

        var readByCalls = columns[FirstEntries[rowCount]..];
        DenseVariables = hasSlopes
            ? [.. readByCalls.Union(CurvedVariables).Where(variable => variable < variableCount).Order()]
            : [];
        DenseColumns =
        [
            .. Enumerable.Range(0, variableCount).Select(variable => Array.BinarySearch(DenseVariables, variable)),
        ];
        DenseRows =
        [
            .. entries.Where(k => rows[k] < rowCount && columns[k] >= variableCount).Select(k => rows[k]).Distinct(),
        ];
        if ((long)DenseVariables.Length * (DenseVariables.Length + DenseRows.Length) > ExpressionGraph.MaxNodes)
            throw new GraphTooLargeException();

        SparseJacobianEntries =
        [
            .. entries.Where(k =>
                rows[k] < rowCount && columns[k] < variableCount && !IsInDenseBlock(rows[k], columns[k])
            ),
        ];
        Jacobian = Part(tape.Jacobian, SparseJacobianEntries).Append(Block(DenseRows, _ => DenseVariables.Length));
        Hessian = Part(tape.Hessian, SparseHessianEntries).Append(Block(DenseVariables, index => index + 1));
    }

    public SparsePattern Jacobian { get; }

    public SparsePattern Hessian { get; }

    /// <summary>Where each of the tape's rows begins among the entries of its Jacobian.</summary>
    public int[] FirstEntries { get; }

    public int[] DenseVariables { get; }

    /// <summary>Each variable's place among the dense ones; negative if it has none.</summary>
    public int[] DenseColumns { get; }

    public int[] DenseRows { get; }

    public int[] SparseJacobianEntries { get; }

    public int[] SparseHessianEntries { get; }

    /// <summary>The entries of the tape's Hessian that involve an output.</summary>
    public int[] DenseHessianEntries { get; }

    /// <summary>The tape's variables in those entries, in order.</summary>
    public int[] CurvedVariables { get; }

    private static SparsePattern Part(SparsePattern pattern, int[] entries) =>
        new(Array.ConvertAll(entries, k => pattern.Rows[k]), Array.ConvertAll(entries, k => pattern.Columns[k]));

    private bool IsInDenseBlock(int row, int variable) =>
        DenseColumns[variable] >= 0 && Array.BinarySearch(DenseRows, row) >= 0;

    /// <param name="length">How many of the dense variables the row at an index has.</param>
    private SparsePattern Block(int[] rows, Func<int, int> length)
    {
        var count = Enumerable.Range(0, rows.Length).Sum(length);
        var block = new SparsePattern(new int[count], new int[count]);
        for (int index = 0, next = 0; index < rows.Length; next += length(index++))
        {
            Array.Fill(block.Rows, rows[index], next, length(index));
            Array.Copy(DenseVariables, 0, block.Columns, next, length(index));
        }

        return block;
    }
}
