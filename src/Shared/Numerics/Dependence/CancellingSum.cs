namespace Parley.Shared.Numerics.Dependence;

/// <summary>A sum that remembers its largest term, and so can tell a result from what is left when terms cancel.</summary>
internal readonly record struct CancellingSum(double Value, double LargestTerm)
{
    /// <summary>Gradients that are parallel at a solution are so to about the default tolerance at a design that a method finds.</summary>
    private const double Cancellation = 1e-6;

    public bool IsZero => Math.Abs(Value) <= Cancellation * LargestTerm;

    public CancellingSum Plus(double term) => new(Value + term, Math.Max(LargestTerm, Math.Abs(term)));
}
