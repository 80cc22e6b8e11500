using Parley.Shared.Numerics;

namespace Parley.Shared.Expressions;

/// <summary>An objective and rows with their first and second derivatives, at one point after another.</summary>
internal interface IDifferentiable
{
    SparsePattern Jacobian { get; }

    /// <summary>The lower triangle of the Lagrangian's Hessian.</summary>
    SparsePattern Hessian { get; }

    /// <summary>Sets the point of the calls that follow. Returns false if it is the current one, whose results are kept.</summary>
    bool MoveTo(ReadOnlySpan<double> point);

    /// <summary>Returns false, as its siblings do, if any result is not finite.</summary>
    bool Values(out double objective, Span<double> rows);

    bool FirstDerivatives(Span<double> gradient, Span<double> jacobian);

    bool SecondDerivatives(double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian);
}
