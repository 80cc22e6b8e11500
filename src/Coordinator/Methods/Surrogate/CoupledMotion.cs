using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// Finds how the couplings can move when all of them hold, from each discipline's linearization. The unknowns are the coordinates in
/// their sizes, each team's own directions, and one more that removes the couplings' present residuals. The motions are the null space
/// of the linearized couplings. Unlike a solve for the couplings, that is well defined however strongly they feed back.
/// </summary>
internal sealed class CoupledMotion
{
    /// <summary>A linearized coupling that differs from the others by less than this, in sizes, is one of them.</summary>
    private const double Dependent = 1e-10;

    private readonly DenseMatrix[] _outputSlopes;
    private readonly OrthonormalBasis _equations;

    /// <param name="residualWeight">How much the residuals count, beside one size of a variable.</param>
    public CoupledMotion(
        Coordinates coordinates,
        SharedSizes sizes,
        double[] design,
        Linearization[] linearizations,
        double residualWeight
    )
    {
        var coordinateSizes = coordinates.Sizes(sizes.All);
        var unknowns = coordinates.Count + linearizations.Sum(own => own.LocalRank) + 1;
        _outputSlopes = new DenseMatrix[linearizations.Length];
        _equations = new OrthonormalBasis(unknowns);
        var firstLocal = coordinates.Count;
        foreach (var (i, own) in linearizations.Index())
        {
            var indices = coordinates.Disciplines[i].Indices;
            var given = new DenseMatrix(own.Outputs.Length, indices.Length + own.LocalRank, own.Slopes);
            var slopes = _outputSlopes[i] = new DenseMatrix(given.Rows, unknowns);
            foreach (var (k, variable) in sizes.Outputs[i].Index())
            {
                for (var j = 0; j < indices.Length; j++)
                    slopes[k, indices[j]] = given[k, j] * coordinateSizes[indices[j]];
                given.Row(k)[indices.Length..].CopyTo(slopes.Row(k)[firstLocal..]);
                slopes[k, unknowns - 1] = residualWeight * (own.Outputs[k] - design[variable]);
                AddEquation(
                    [.. slopes.Row(k).ToArray().Select(slope => slope / sizes.All[variable])],
                    coordinates.Of(variable)
                );
            }

            firstLocal += own.LocalRank;
        }

        foreach (var coupling in coordinates.Couplings)
        {
            var slopes = SlopesOf(coupling);
            foreach (var (j, shape) in coupling.Shapes.Index())
                AddEquation(slopes.TransposedTimes(shape.Measure), coordinates.FirstOf(coupling) + j);
        }
    }

    /// <summary>One row for each element of a coupling, and one column for the nearest motion to a unit of each unknown.</summary>
    public DenseMatrix Tangents(WideCoupling coupling)
    {
        var slopes = SlopesOf(coupling);
        return DenseMatrix.OfRows(
            [.. Enumerable.Range(0, slopes.Rows).Select(k => _equations.Outside(slopes.Row(k)))],
            slopes.Columns
        );
    }

    private DenseMatrix SlopesOf(WideCoupling coupling)
    {
        var all = _outputSlopes[coupling.Producer];
        return DenseMatrix.OfRows([.. coupling.Outputs.Select(k => all.Row(k).ToArray())], all.Columns);
    }

    /// <summary>Demands that a coordinate moves as the output with these slopes does.</summary>
    private void AddEquation(double[] slopes, int coordinate)
    {
        if (coordinate < 0 || !Vectors.AllFinite(slopes))
            return;
        slopes[coordinate] -= 1;
        _equations.TryAdd(slopes, Dependent);
    }
}
