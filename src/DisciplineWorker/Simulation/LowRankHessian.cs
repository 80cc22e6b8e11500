using MathNet.Numerics.LinearAlgebra;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>The term weight × vector × vectorᵀ. The vector may be shorter than the matrix, and is zero beyond its end.</summary>
internal sealed record RankOneTerm(double Weight, double[] Vector);

/// <summary>
/// One output's Hessian, as a diagonal and the sum of its quasi-Newton updates. A full matrix for each output would not fit in memory.
/// </summary>
/// <param name="outputCount">That of its analysis, whose Hessians share a budget.</param>
internal sealed class LowRankHessian(int outputCount)
{
    /// <summary>The Hessians of one analysis hold about this many numbers, since every Newton step goes through them all.</summary>
    private const int Budget = 2_000_000;

    // However large the analysis, a Hessian may have the first of these many terms. More than the second take too long to merge.
    private const int FewestTerms = 48;
    private const int MostTerms = 400;

    private List<RankOneTerm> _terms = [];

    /// <summary>It may be shorter than the matrix, and is zero beyond its end.</summary>
    public double[] Diagonal { get; private set; } = [];

    /// <summary>The diagonal that the last step would give the Hessian, if the output were a sum of functions of one coordinate each.</summary>
    public double[] SeparableGuess { get; set; } = [];

    public IReadOnlyList<RankOneTerm> Terms => _terms;

    public void Add(double weight, double[] vector) => _terms.Add(new RankOneTerm(weight, vector));

    /// <summary>Begins again from a diagonal.</summary>
    public void Reset(double[] diagonal)
    {
        _terms.Clear();
        Diagonal = diagonal;
    }

    public void Scale(double factor)
    {
        _terms = _terms.ConvertAll(term => term with { Weight = factor * term.Weight });
        Diagonal = Array.ConvertAll(Diagonal, entry => factor * entry);
    }

    /// <summary>product += H x.</summary>
    public void AddProduct(ReadOnlySpan<double> x, Span<double> product)
    {
        for (var j = 0; j < Diagonal.Length; j++)
            product[j] += Diagonal[j] * x[j];
        foreach (var (weight, vector) in _terms)
            Kernels.AddScaled(product, weight * Kernels.Dot(vector, x), vector);
    }

    /// <summary>The second derivative along each coordinate.</summary>
    public double[] Curvatures(int count)
    {
        var curvatures = new double[count];
        Diagonal.CopyTo(curvatures, 0);
        foreach (var (weight, vector) in _terms)
        {
            for (var j = 0; j < vector.Length; j++)
                curvatures[j] += weight * vector[j] * vector[j];
        }

        return curvatures;
    }

    /// <summary>Expresses the Hessian in another frame, and drops what lies outside that.</summary>
    public void Change(FrameChange change)
    {
        _terms = _terms.ConvertAll(term => term with { Vector = change.OfSlopes(term.Vector) });
        Diagonal = change.OfDiagonal(Diagonal);
        SeparableGuess = change.OfDiagonal(SeparableGuess);
    }

    /// <summary>If there are too many terms, replaces them by the eigenvectors of their sum, without the flattest quarter.</summary>
    /// <param name="sizes">The size of each coordinate.</param>
    public void Compress(double[] sizes)
    {
        var allowed = (int)Math.Clamp(Budget / ((long)outputCount * sizes.Length), FewestTerms, MostTerms);
        if (_terms.Count <= Math.Min(allowed, FewestTerms + sizes.Length))
            return;
        var scaled = _terms.ConvertAll(term =>
            Vectors.Generate(sizes.Length, j => j < term.Vector.Length ? term.Vector[j] * sizes[j] : 0)
        );
        var basis = new OrthonormalBasis(sizes.Length);
        foreach (var vector in scaled)
            basis.TryAdd(vector, 1e-10 * Kernels.Norm(vector));
        var span = DenseMatrix.OfRows(basis.Vectors, sizes.Length);
        var small = new DenseMatrix(span.Rows, span.Rows);
        small.AddGram(
            DenseMatrix.OfRows(scaled.ConvertAll(vector => span.Times(vector)), span.Rows),
            [.. _terms.Select(term => term.Weight)]
        );
        small.Mirror();
        _terms = [];
        if (span.Rows == 0 || !Vectors.AllFinite(small.Values))
            return;

        var eigen = Matrix<double>.Build.Dense(span.Rows, span.Rows, small.Values).Evd(Symmetricity.Symmetric);
        foreach (
            var k in Enumerable
                .Range(0, span.Rows)
                .OrderByDescending(k => Math.Abs(eigen.EigenValues[k].Real))
                .Take(3 * allowed / 4)
        )
        {
            var vector = span.TransposedTimes(eigen.EigenVectors.Column(k).ToArray());
            Add(eigen.EigenValues[k].Real, Vectors.Generate(sizes.Length, j => vector[j] / sizes[j]));
        }
    }
}
