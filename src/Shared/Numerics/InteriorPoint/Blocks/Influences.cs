namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// How much each variable of a block matters at a point: what moving it by its size does to the Lagrangian's terms, to second order,
/// and to the equalities. Where that has faded to nothing, the optimality conditions hold for any value, and so prove nothing.
/// </summary>
internal sealed class Influences
{
    /// <summary>A variable that is nearer its start than this many sizes has not moved.</summary>
    private const double Unmoved = 0.1;

    private readonly BlockPoint _at;
    private readonly double _least;
    private readonly double[] _influences;
    private readonly bool[] _isExpected;

    /// <param name="least">A smaller influence than this counts as none.</param>
    public Influences(BlockPoint at, NewtonSystem system, double least)
    {
        _at = at;
        _least = least;
        var problem = at.Problem;
        var sizes = problem.Scaling.Variable;
        _influences = Vectors.Generate(sizes.Length, i => Math.Abs(system.Gradient[i]) * sizes[i]);
        _isExpected = [.. Enumerable.Range(0, sizes.Length).Select(problem.Program.CostReads)];

        var (rows, columns) = problem.Program.Hessian;
        var isNonlinear = new bool[sizes.Length];
        var concavities = new double[sizes.Length];
        for (var k = 0; k < rows.Length; k++)
        {
            var curvature = Math.Abs(system.Hessian[k]) * sizes[rows[k]] * sizes[columns[k]];

            // Negative curvature holds no variable in place, and in the tail of a narrow well it far exceeds any real change.
            var isConcave = rows[k] == columns[k] && system.Hessian[k] < 0;
            (isConcave ? concavities : _influences)[rows[k]] += curvature;
            _influences[columns[k]] += rows[k] == columns[k] ? 0 : curvature;
            isNonlinear[rows[k]] = isNonlinear[columns[k]] = true;
        }

        IsCostFlat = Vectors.MaxAbs(_influences) <= least && Vectors.MaxAbs(concavities) <= least;
        AddRows(system.Jacobian);
        for (var i = 0; i < sizes.Length; i++)
            _isExpected[i] &= isNonlinear[i];
    }

    public bool IsCostFlat { get; }

    public Survey Survey(int copyCount) =>
        new(
            Enumerable.Range(copyCount, _influences.Length - copyCount).Any(HasFaded),
            IsCostFlat,
            Vectors.Generate(copyCount, j => _isExpected[j] || _influences[j] > _least ? _influences[j] : -1)
        );

    /// <summary>Takes in what another block says of its copy of a variable.</summary>
    public void Add(int variable, double influence)
    {
        _influences[variable] += Math.Max(0, influence);
        _isExpected[variable] |= influence >= 0;
    }

    /// <summary>The direction in which the faded variables go back to their starts, or move by a size if they are still there.</summary>
    public Iterate Retreat(double[] start)
    {
        var step = new Iterate(_at.Problem.ColumnCount, _at.Problem.RowCount);
        for (var i = 0; i < start.Length; i++)
        {
            var size = _at.Problem.Scaling.Variable[i];
            var back = start[i] - _at.Point.X[i];
            if (HasFaded(i))
                step.X[i] = Math.Abs(back) > Unmoved * size ? back : size * (0.5 + Vectors.Scatter(i));
        }

        return step;
    }

    private bool HasFaded(int variable) => _isExpected[variable] && _influences[variable] <= _least;

    private void AddRows(double[] jacobian)
    {
        var problem = _at.Problem;
        var (rows, columns) = problem.Program.Jacobian;
        for (var k = 0; k < rows.Length; k++)
        {
            var rowSize = problem.Scaling.Row[rows[k]];
            var price = Math.Abs(_at.Point.Y[rows[k]]);
            var weight = problem.IsInequality(rows[k]) ? price : Math.Max(price, problem.ObjectiveScale / rowSize);
            _influences[columns[k]] += weight * Math.Abs(jacobian[k]) * problem.Scaling.Variable[columns[k]];
            _isExpected[columns[k]] |= price * rowSize > _least;
        }
    }
}
