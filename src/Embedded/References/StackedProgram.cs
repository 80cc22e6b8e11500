using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Embedded.References;

/// <summary>One model inside a <see cref="StackedProgram"/>: the variable and the row there of each of its own.</summary>
internal sealed record Part(ModelProgram Program, int[] Columns, int[] Rows);

/// <summary>Several models as one program, whose cost is the sum of theirs. They share one variable and row for rounding kinks.</summary>
internal sealed class StackedProgram : NonlinearProgram
{
    private readonly double[] _rowShares;
    private readonly bool[] _costReads;

    private StackedProgram(Part[] parts, int variables, int rows, int rounded)
        : base(variables, rows)
    {
        (Parts, RoundingRow, _rowShares) = (parts, rounded > 0 ? rows - 1 : -1, Vectors.Filled(rows, 1));
        if (rounded > 0)
            _rowShares[^1] = 1.0 / rounded;
        foreach (var (program, columns, own) in parts)
        {
            for (var i = 0; i < columns.Length; i++)
                (Lower[columns[i]], Upper[columns[i]], Size[columns[i]]) = (
                    program.Lower[i],
                    program.Upper[i],
                    program.Size[i]
                );
            for (var row = 0; row < own.Length; row++)
                (RowLower[own[row]], RowUpper[own[row]]) = (program.RowLower[row], program.RowUpper[row]);
        }

        _costReads = new bool[variables];
        foreach (var (program, columns, _) in parts)
        {
            for (var i = 0; i < columns.Length; i++)
                _costReads[columns[i]] |= program.CostReads(i);
        }

        Jacobian = Joined(part => (part.Program.Jacobian, part.Rows));
        Hessian = Joined(part => (part.Program.Hessian, part.Columns));
    }

    /// <summary>The system, then the disciplines.</summary>
    public Part[] Parts { get; }

    public override int RoundingRow { get; }

    public override SparsePattern Jacobian { get; }

    public override SparsePattern Hessian { get; }

    /// <param name="programs">The system's, then the disciplines'. The system's variables come first.</param>
    /// <param name="targets">For each program, which of the system's variables its leading ones are.</param>
    public static StackedProgram Of(ModelProgram[] programs, int[][] targets)
    {
        var rounded = programs.Count(program => program.RoundingRow >= 0);
        var variables =
            programs.Select((program, i) => program.DesignCount - targets[i].Length).Sum() + Math.Min(rounded, 1);
        var rows = programs.Sum(program => program.RowCount) - rounded + Math.Min(rounded, 1);
        int column = 0,
            row = 0;
        var parts = programs.Select(
            (program, i) =>
                new Part(
                    program,
                    [
                        .. Enumerable
                            .Range(0, program.VariableCount)
                            .Select(k =>
                                k < targets[i].Length ? targets[i][k]
                                : k < program.DesignCount ? column++
                                : variables - 1
                            ),
                    ],
                    [.. Enumerable.Range(0, program.RowCount).Select(k => k == program.RoundingRow ? rows - 1 : row++)]
                )
        );
        return new StackedProgram([.. parts], variables, rows, rounded);
    }

    /// <summary>The parts' starts as one point. The system comes last, so that its start of a shared variable is the one that counts.</summary>
    public double[] Start(double[][] starts)
    {
        var start = new double[VariableCount];
        foreach (var (part, own) in Parts.Zip(starts).Reverse())
        {
            for (var i = 0; i < own.Length; i++)
                start[part.Columns[i]] = own[i];
        }

        return start;
    }

    /// <summary>A part's multipliers.</summary>
    public double[] MultipliersOf(Part part, ReadOnlySpan<double> multipliers)
    {
        var own = new double[part.Rows.Length];
        for (var row = 0; row < own.Length; row++)
            own[row] = _rowShares[part.Rows[row]] * multipliers[part.Rows[row]];
        return own;
    }

    public override bool CostReads(int variable) => _costReads[variable];

    public override bool Values(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        var defined = true;
        objective = 0;
        rows.Clear();
        foreach (var part in Parts)
        {
            var own = new double[part.Rows.Length];
            defined &= part.Program.Values(Vectors.Gather(x, part.Columns), out var cost, own);
            objective += cost;
            for (var row = 0; row < own.Length; row++)
                rows[part.Rows[row]] += _rowShares[part.Rows[row]] * own[row];
        }

        return defined;
    }

    public override bool FirstDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        var (defined, next) = (true, 0);
        gradient.Clear();
        foreach (var (program, columns, _) in Parts)
        {
            var own = new double[columns.Length];
            defined &= program.FirstDerivatives(
                Vectors.Gather(x, columns),
                own,
                jacobian.Slice(next, program.Jacobian.Count)
            );
            next += program.Jacobian.Count;
            for (var i = 0; i < own.Length; i++)
                gradient[columns[i]] += own[i];
        }

        for (var k = 0; k < jacobian.Length; k++)
            jacobian[k] *= _rowShares[Jacobian.Rows[k]];
        return defined;
    }

    public override bool SecondDerivatives(
        ReadOnlySpan<double> x,
        double objectiveWeight,
        ReadOnlySpan<double> multipliers,
        Span<double> hessian
    )
    {
        var (defined, next) = (true, 0);
        foreach (var part in Parts)
        {
            var entries = hessian.Slice(next, part.Program.Hessian.Count);
            defined &= part.Program.SecondDerivatives(
                Vectors.Gather(x, part.Columns),
                objectiveWeight,
                MultipliersOf(part, multipliers),
                entries
            );
            next += entries.Length;
        }

        return defined;
    }

    private SparsePattern Joined(Func<Part, (SparsePattern Pattern, int[] Rows)> of) =>
        new(
            [.. Parts.Select(of).SelectMany(own => own.Pattern.Rows.Select(row => own.Rows[row]))],
            [.. Parts.SelectMany(part => of(part).Pattern.Columns.Select(column => part.Columns[column]))]
        );
}
