using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>How a discipline's outputs move from the centre, told in a way that says nothing of its local variables one by one.</summary>
internal sealed class OutputMotion
{
    /// <summary>A team with more local variables than this gives no slopes, since the modelled problem would be dense in them.</summary>
    private const int MostLocalVariables = 2000;

    /// <summary>What the local variables do below this share of their largest effect is round-off.</summary>
    private const double RoundOff = 1e-13;

    private readonly ModelProgram _program;
    private readonly double[] _jacobian;
    private readonly double[] _sizes;

    /// <param name="program">Its constraints are the outputs.</param>
    /// <param name="sizes">Those of the program's variables.</param>
    public OutputMotion(ModelProgram program, double[] center, double[] sizes)
    {
        _program = program;
        _sizes = sizes;
        _jacobian = new double[program.Jacobian.Count];
        program.FirstDerivatives(center, new double[center.Length], _jacobian);
    }

    private int OutputCount => _program.Model.Constraints.Length;

    /// <summary>How far one size of a variable moves each output.</summary>
    public double[] Reaches() =>
        _program.ConstraintMultipliers(Shared.Numerics.InteriorPoint.Scaling.Slopes(_program, _jacobian, _sizes));

    /// <summary>Adds the slopes by the coordinates, and a factor L of B Bᵀ, where B has those by the local variables in their sizes.</summary>
    /// <param name="outputSizes">They decide only what is round-off.</param>
    public Linearization WithSlopes(Linearization linearization, double[] outputSizes)
    {
        var localCount = _program.VariableCount - _program.SharedCount;
        if (localCount > MostLocalVariables && OutputCount > 0)
            return linearization with { LocalRank = -1 };
        var byShared = new DenseMatrix(OutputCount, _program.SharedCount);
        var byLocal = new DenseMatrix(OutputCount, localCount);
        var (rows, columns) = _program.Jacobian;
        for (var k = 0; k < rows.Length; k++)
        {
            if (rows[k] >= _program.Constraints.Length)
                continue;
            var output = _program.Constraints[rows[k]];
            if (columns[k] < _program.SharedCount)
                byShared[output, columns[k]] = _jacobian[k];
            else
                byLocal[output, columns[k] - _program.SharedCount] = _jacobian[k] * _sizes[columns[k]];
        }

        // B = L Q, with Q made from the rows of B itself. So L is the same for every B with the same B Bᵀ.
        var scaledRows = Enumerable
            .Range(0, OutputCount)
            .Select(i => Vectors.Generate(localCount, j => byLocal[i, j] / outputSizes[i]))
            .ToArray();
        var rotation = new OrthonormalBasis(localCount);
        rotation.Cover(scaledRows, RoundOff * scaledRows.Select(row => Kernels.Norm(row)).Append(0).Max());
        var factor = byLocal.Times(DenseMatrix.OfRows(rotation.Vectors, localCount).Transposed());
        return linearization with { Slopes = byShared.Append(factor).Values, LocalRank = rotation.Count };
    }
}
