using Parley.Shared.Numerics.Dependence;

namespace Parley.Shared.Models.Prices;

/// <summary>Gathers the gradients of what is active, each with the sign that makes its multiplier positive.</summary>
internal static class ActiveGradients
{
    /// <summary>
    /// A curved constraint that touches a straight one is not quite parallel to it, since the design is not exactly at the point of contact.
    /// So a slope that varies is taken for zero below this share of its row's largest, which is ten times the default tolerance.
    /// </summary>
    private const double Negligible = 1e-5;

    /// <param name="jacobian">The values of the program's.</param>
    public static SparseVector[] Of(ModelProgram program, ActiveConstraint[] active, double[] jacobian, double[] sizes)
    {
        var entries = new List<int>?[program.RowCount];

        // Only a variable that enters nonlinearly has slopes that vary. One at a bound is often zero, and its size may say little.
        var mayNeglect = new bool[program.VariableCount];
        for (var k = 0; k < program.Hessian.Count; k++)
        {
            mayNeglect[program.Hessian.Rows[k]] = true;
            mayNeglect[program.Hessian.Columns[k]] = true;
        }

        foreach (var own in active)
        {
            if (own.Kind == ActiveKind.Row)
                entries[own.Number] = [];
            else if (own.Kind == ActiveKind.Bound)
                mayNeglect[own.Number] = false;
        }

        var (rows, columns) = program.Jacobian;
        for (var k = 0; k < rows.Length; k++)
        {
            if (columns[k] < program.DesignCount)
                entries[rows[k]]?.Add(k);
        }

        var sums = new double[program.VariableCount];
        return Array.ConvertAll(active, own => own.Kind switch
            {
                ActiveKind.Row => Gradient(entries[own.Number]!, own.Sign),
                ActiveKind.Bound => new SparseVector([own.Number], [own.Sign]),
                _ => SparseVector.Zero,
            });

        SparseVector Gradient(List<int> positions, int sign)
        {
            // Entries in the same place add up.
            var largest = 0.0;
            foreach (var k in positions)
                sums[columns[k]] += jacobian[k];
            foreach (var k in positions)
                largest = Math.Max(largest, Math.Abs(sums[columns[k]]) * sizes[columns[k]]);
            var indices = new List<int>(positions.Count);
            var values = new List<double>(positions.Count);
            foreach (var k in positions)
            {
                var column = columns[k];
                if (Math.Abs(sums[column]) * sizes[column] > (mayNeglect[column] ? Negligible * largest : 0))
                {
                    indices.Add(column);
                    values.Add(sign * sums[column]);
                }

                sums[column] = 0;
            }

            return new SparseVector([.. indices], [.. values]);
        }
    }
}
