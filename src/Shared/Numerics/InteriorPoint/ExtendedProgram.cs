namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// A program with more variables, linear rows and a quadratic cost after its own: the shape of every subproblem and master.
/// Variables are measured from <see cref="Origin"/>, which keeps the digits of a short step from a large value.
/// </summary>
internal sealed class ExtendedProgram : NonlinearProgram
{
    private readonly NonlinearProgram _inner;
    private readonly SparsePattern _linear,
        _quadratic;
    private readonly double[] _point,
        _offset;

    public ExtendedProgram(
        NonlinearProgram inner,
        int addedVariables,
        int addedRows,
        SparsePattern linear,
        SparsePattern quadratic
    )
        : base(inner.VariableCount + addedVariables, inner.RowCount + addedRows)
    {
        (_inner, _linear, _quadratic) = (inner, linear, quadratic);
        _point = new double[inner.VariableCount];
        Origin = new double[inner.VariableCount];
        Coefficients = Vectors.Filled(linear.Count, 1);
        Slope = new double[VariableCount];
        (Center, _offset) = (new double[VariableCount], new double[VariableCount]);
        Curvature = new double[quadratic.Count];
        Jacobian = inner.Jacobian.Append(linear, inner.RowCount);
        Hessian = inner.Hessian.Append(quadratic);
        inner.Size.CopyTo(Size, 0);
        inner.RowLower.CopyTo(RowLower, 0);
        inner.RowUpper.CopyTo(RowUpper, 0);
        inner.RowPenalty.CopyTo(RowPenalty, 0);
        MoveOrigin([]);
    }

    public double[] Origin { get; }

    /// <summary>The entries of the added rows.</summary>
    public double[] Coefficients { get; }

    /// <summary>The added cost is Slope · x + ½ (x − Center)ᵀ Curvature (x − Center).</summary>
    public double[] Slope { get; }

    public double[] Curvature { get; }

    public double[] Center { get; }

    /// <summary>Whether the quadratic is centred on whatever point is evaluated, so that it shows in the Hessian alone.</summary>
    public bool IsCurvatureOnly { get; init; }

    /// <summary>What the inner program's objective is multiplied by.</summary>
    public double InnerWeight { get; set; } = 1;

    public override int RoundingRow => _inner.RoundingRow;

    public override SparsePattern Jacobian { get; }

    public override SparsePattern Hessian { get; }

    /// <summary>Sets the origin of the leading variables, and shifts their bounds to match.</summary>
    public void MoveOrigin(ReadOnlySpan<double> origin)
    {
        origin.CopyTo(Origin);
        for (var i = 0; i < Origin.Length; i++)
            (Lower[i], Upper[i]) = (_inner.Lower[i] - Origin[i], _inner.Upper[i] - Origin[i]);
    }

    public double AddedCost(ReadOnlySpan<double> x) =>
        Vectors.Dot(Slope, x) + (IsCurvatureOnly ? 0 : 0.5 * _quadratic.QuadraticForm(Curvature, Offset(x)));

    /// <summary>The inner program's variables at x, valid until the next call.</summary>
    public ReadOnlySpan<double> InnerPoint(ReadOnlySpan<double> x)
    {
        for (var i = 0; i < _point.Length; i++)
            _point[i] = Interval.Inside(Origin[i] + x[i], _inner.Lower[i], _inner.Upper[i]);
        return _point;
    }

    public override bool CostReads(int variable) =>
        variable < _inner.VariableCount && InnerWeight != 0 && _inner.CostReads(variable);

    public override bool Values(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        var defined = _inner.Values(InnerPoint(x), out objective, rows[.._inner.RowCount]);
        objective = (InnerWeight * objective) + AddedCost(x);
        var added = rows[_inner.RowCount..];
        added.Clear();
        for (var k = 0; k < Coefficients.Length; k++)
            added[_linear.Rows[k]] += Coefficients[k] * x[_linear.Columns[k]];
        return defined && double.IsFinite(objective);
    }

    public override bool FirstDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        var defined = _inner.FirstDerivatives(
            InnerPoint(x),
            gradient[.._point.Length],
            jacobian[.._inner.Jacobian.Count]
        );
        for (var i = 0; i < VariableCount; i++)
            gradient[i] = (i < _point.Length ? InnerWeight * gradient[i] : 0) + Slope[i];
        if (!IsCurvatureOnly)
            _quadratic.AddSymmetricProduct(Curvature, Offset(x), gradient);
        Coefficients.CopyTo(jacobian[_inner.Jacobian.Count..]);
        return defined;
    }

    public override bool SecondDerivatives(
        ReadOnlySpan<double> x,
        double objectiveWeight,
        ReadOnlySpan<double> multipliers,
        Span<double> hessian
    )
    {
        var own = _inner.Hessian.Count;
        for (var k = 0; k < Curvature.Length; k++)
            hessian[own + k] = objectiveWeight * Curvature[k];
        return _inner.SecondDerivatives(
            InnerPoint(x),
            objectiveWeight * InnerWeight,
            multipliers[.._inner.RowCount],
            hessian[..own]
        );
    }

    private double[] Offset(ReadOnlySpan<double> x)
    {
        for (var i = 0; i < _offset.Length; i++)
            _offset[i] = x[i] - Center[i];
        return _offset;
    }
}
