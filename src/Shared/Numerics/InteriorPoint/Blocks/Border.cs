namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// What the other blocks add to the root's Newton system. Each holds exact copies x of some of the root's variables z, the targets.
///
/// A block's Schur complement on its copies is infinite wherever its own rows pin them, and adding up such complements would lose every
/// other digit. So a block ties each copy to a spring ρ, which makes its matrix regular, and reports the inverse: the compliance C,
/// which is then merely zero. Under a force w its copies move by u − C w, where u is their motion under the load alone. The root takes
/// the springs off again, and solves for the forces beside its own step:
///
///     (K − Σρ) dz − Σw = −r − Σ(price − ρ (z − x))
///            −dz − C w = (z − x) − u
///
/// That is the Newton step of the whole problem, whatever the springs, and by Haynsworth's formula the inertias add up.
/// </summary>
/// <param name="targets">For each block, which of the root's variables it has copies of.</param>
internal sealed class Border(int[][] targets)
{
    /// <summary>No compliance counts as smaller than this, times its spring, when the matrix is scaled.</summary>
    private const double LeastCompliance = 1e-20;

    public int Size { get; } = targets.Sum(own => own.Length);

    /// <summary>The blocks' matrices at the iterate.</summary>
    public Condensation[] Blocks { get; set; } = [];

    /// <summary>How many the border adds to a matrix whose step leads downhill.</summary>
    public int NegativeEigenvalues => Size - Blocks.Sum(block => block.Concavities);

    /// <summary>For each copy: its tie to its target, its spring, and its row of the compliance.</summary>
    /// <param name="first">The index of the border's first unknown.</param>
    public SparsePattern Pattern(int first)
    {
        List<int> rows = [],
            columns = [];
        foreach (var own in targets)
        {
            for (var k = 0; k < own.Length; k++)
            {
                Add(first + k, own[k]);
                Add(own[k], own[k]);
                for (var j = 0; j <= k; j++)
                    Add(first + k, first + j);
            }

            first += own.Length;
        }

        return new SparsePattern([.. rows], [.. columns]);

        void Add(int row, int column)
        {
            rows.Add(row);
            columns.Add(column);
        }
    }

    /// <summary>Gives the pattern's values, and scales under which a copy that a bound holds needs no pivoting.</summary>
    public void Fill(Span<double> values, Span<double> variableScales, Span<double> forceScales, double rowShift)
    {
        int entry = 0,
            force = 0;
        foreach (var (own, block) in targets.Zip(Blocks))
        {
            for (var k = 0; k < own.Length; k++)
            {
                values[entry++] = -1;
                values[entry++] = -block.Springs[k];
                for (var j = 0; j <= k; j++)
                    values[entry++] = -block.Compliance[Triangles.Length(k) + j];
                values[entry - 1] -= rowShift / block.Springs[k];

                var root = Math.Sqrt(Math.Max(Math.Abs(values[entry - 1]), LeastCompliance / block.Springs[k]));
                forceScales[force++] = 1 / root;
                variableScales[own[k]] = Math.Min(variableScales[own[k]], root);
            }
        }
    }
}
