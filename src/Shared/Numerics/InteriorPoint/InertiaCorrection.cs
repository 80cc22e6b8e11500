using Parley.Shared.Numerics.Linear;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Shifts the Newton matrix until it has one negative eigenvalue per row, which makes the step a descent direction
/// (Wächter and Biegler 2006, algorithm IC). It remembers the last shift that worked.
/// </summary>
internal sealed class InertiaCorrection(double firstShift = 1e-4)
{
    private const double SmallestShift = 1e-20;
    private const double LargestShift = 1e30;
    private const double RowShift = 1e-10;

    public double LastShift { get; set; }

    /// <summary>δc: the shift of the rows, for the rare matrix whose repeated rows are lost in rounding.</summary>
    public double LastRowShift { get; private set; }

    /// <summary>Factors with the given function of the two shifts. Returns false if no shift gives the right inertia.</summary>
    public bool Factor(Func<double, double, Inertia> factor, int rowCount, double leastShift = 0)
    {
        (var shift, LastRowShift) = (leastShift, 0);
        while (shift <= LargestShift)
        {
            var inertia = factor(shift, LastRowShift);
            if (inertia == new Inertia(rowCount, 0))
            {
                LastShift = shift > leastShift ? shift : LastShift;
                return true;
            }

            if (inertia.Negative < rowCount && LastRowShift == 0)
                LastRowShift = RowShift;
            else if (shift == leastShift)
                shift = Math.Max(4 * shift, LastShift == 0 ? firstShift : Math.Max(SmallestShift, LastShift / 3));
            else
                shift *= LastShift == 0 && shift >= 1e-4 ? 100 : 8;
        }

        return false;
    }
}
