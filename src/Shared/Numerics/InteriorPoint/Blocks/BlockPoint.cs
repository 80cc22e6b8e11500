using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>One block's part of an iterate, which has been differentiated, and its distance from a solution.</summary>
internal sealed class BlockPoint(BarrierProblem problem, Iterate point)
{
    /// <summary>The problem at the barrier with which the point was reached, and with which its matrix is factored.</summary>
    public BarrierProblem Problem => problem;

    public Iterate Point => point;

    /// <summary>See <see cref="PointReport.IsRescaled"/>.</summary>
    public bool IsRescaled { get; init; }

    /// <summary>Whether the equalities' multipliers are still to be estimated. The matrix is then that of least squares.</summary>
    public bool LacksMultipliers { get; init; }

    /// <summary>The shifts with which the matrix was factored, once it has been.</summary>
    public (double Hessian, double Rows)? Shifts { get; set; }

    /// <summary>The point from which a first phase begins. Its problem gives nothing but the scaling.</summary>
    /// <param name="start">Variables inside the bounds, at which the program is defined.</param>
    /// <param name="scaling">That of an earlier solve, if it is to be kept.</param>
    public static BlockPoint First(
        NonlinearProgram program,
        NewtonSystem system,
        double[] start,
        Scaling? scaling = null
    )
    {
        var point = new Iterate(program.VariableCount, program.RowCount);
        start.CopyTo(point.X, 0);
        program.Values(start, out var objective, point.Rows);
        point.Objective = objective;
        system.Differentiate(point);
        return new BlockPoint(new BarrierProblem(program, scaling ?? Scaling.At(program, point, system), 1), point);
    }

    /// <param name="copyCount">How many leading variables are copies, whose stationarity the root judges.</param>
    /// <param name="outside">What other blocks add to the gradient of the leading variables.</param>
    public PointReport Measure(NewtonSystem system, int copyCount, ReadOnlySpan<double> outside)
    {
        system.Recall(point);
        var columns = MeasureColumns(system, copyCount, outside);
        var violation = problem.Violation(point);
        var program = problem.Program;
        using var roundings = new Rented(problem.RowCount);
        FillRoundings(system, roundings.Span);
        double infeasibility = 0,
            primalError = 0,
            roundingWork = columns.RoundingWork,
            costSlope = 0;
        for (var row = 0; row < problem.RowCount; row++)
        {
            var residual = Math.Abs(problem.Residual(point, row));
            infeasibility += residual / problem.Scaling.Row[row];
            primalError = Math.Max(primalError, (residual - roundings.Span[row]) / problem.Scaling.Row[row]);
            roundingWork += Math.Abs(point.Y[row]) * roundings.Span[row];
        }

        // The last variable of a program with rounded kinks is their width, which is no part of the design.
        for (var i = 0; i < program.VariableCount - (program.RoundingRow >= 0 ? 1 : 0); i++)
            costSlope = Math.Max(costSlope, Math.Abs(system.Gradient[i]) * program.SizeAt(i, point.X[i]));
        return columns with
        {
            Cost = point.Objective,
            CostSlope = costSlope,
            Infeasibility = infeasibility,
            PrimalError = primalError,
            Violation = violation.Sum,
            LargestViolation = violation.Largest,
            RoundingWork = roundingWork,
            IsRescaled = IsRescaled,
            Remoteness = Remoteness(),
            Copies = point.X[..copyCount],
        };
    }

    /// <summary>See <see cref="PointReport.Remoteness"/>.</summary>
    public double Remoteness(int variable)
    {
        var firstSize = Math.Max(problem.Scaling.FirstVariable[variable], problem.Program.Size[variable]);
        return problem.HasLower(variable) && problem.HasUpper(variable)
            ? 0
            : Math.Abs(point.X[variable]) / Math.Max(1, firstSize);
    }

    private PointReport MeasureColumns(NewtonSystem system, int copyCount, ReadOnlySpan<double> outside)
    {
        using var buffer = new Rented(problem.ColumnCount);
        var residuals = system.DualResidual(problem, point, buffer.Span);
        var prices = new double[copyCount];
        var products = new Products();
        double dualError = 0,
            roundingWork = 0;
        for (int i = 0, row = -1; i < residuals.Length; i++)
        {
            while (i >= problem.FirstSlack[row + 1])
                row++;

            // The bounds' own multipliers take the place of the barrier's force.
            var gradient = residuals[i] + (i < outside.Length ? outside[i] : 0);
            if (problem.HasLower(i))
                gradient += products.Add(point.X[i] - problem.Lower[i], point.ZLower[i], problem.Barrier);
            if (problem.HasUpper(i))
                gradient -= products.Add(problem.Upper[i] - point.X[i], point.ZUpper[i], problem.Barrier);
            if (i < copyCount)
                prices[i] = gradient;
            else
                dualError = Math.Max(dualError, Math.Abs(gradient) * problem.ColumnSize(i, row));
            if (row < 0)
                roundingWork += problem.Stiffness(point, i) * LastDigits(i) * LastDigits(i);
        }

        return new PointReport
        {
            DualError = dualError,
            Complementarity = products.Sum,
            BarrierTerms = products.Count,
            LeastProduct = products.Least,
            LargestProduct = products.Largest,
            RoundingWork = roundingWork,
            Prices = prices,
        };
    }

    /// <summary>What the last digits of the variables alone can add to each row's residual.</summary>
    private void FillRoundings(NewtonSystem system, Span<double> roundings)
    {
        var (rows, columns) = problem.Program.Jacobian;
        roundings.Clear();
        for (var k = 0; k < rows.Length; k++)
            roundings[rows[k]] += Math.Abs(system.Jacobian[k]) * LastDigits(columns[k]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double LastDigits(int column) => 4 * Vectors.Epsilon * Math.Abs(point.X[column]);

    private double Remoteness()
    {
        var remoteness = 0.0;
        for (var i = 0; i < problem.Program.VariableCount; i++)
            remoteness = Math.Abs(point.X[i]) > remoteness ? Math.Max(remoteness, Remoteness(i)) : remoteness;

        // Only the order of magnitude is of use, and the exact number could be a private variable's value.
        return remoteness < 1 ? 0 : Math.Pow(10, Math.Floor(Math.Log10(remoteness)));
    }

    /// <summary>Gathers distance times multiplier over the bounds.</summary>
    private struct Products()
    {
        public double Sum { get; private set; }

        public int Count { get; private set; }

        public double Least { get; private set; } = double.MaxValue;

        public double Largest { get; private set; }

        /// <summary>Returns by how much the barrier's force exceeds the multiplier.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Add(double distance, double multiplier, double barrier)
        {
            var product = distance * multiplier;
            Sum += product;
            Count++;
            Least = product < Least ? product : Least;
            Largest = product > Largest ? product : Largest;
            return (barrier / distance) - multiplier;
        }
    }
}
