using Parley.Shared.Contract;
using Parley.Shared.Numerics;

namespace Parley.Coordinator.Methods.Co;

/// <summary>One constraint of the master at a trial: its value, and its gradient by one discipline's targets.</summary>
internal sealed record Row(int Discipline, double Value, double[] Gradient);

/// <summary>How a master asks for agreement. The two formulations of collaborative optimization differ in nothing else.</summary>
internal interface IMasterConstraints
{
    /// <summary>A row's bounds when copies may lie this far from their targets, in sizes.</summary>
    (double Lower, double Upper) Range(double distance);

    /// <summary>How much a row changes per size of disagreement, at that distance.</summary>
    double Slope(double distance);

    IEnumerable<Row> Rows(int discipline, Response response, double[] sizes);

    /// <summary>For each discipline, the lower triangle of the Hessian of multipliers · rows. Called once for each new trial.</summary>
    double[][] Hessians(SqpPoint point, SqpPoint? previous, double[] multipliers, double[] sizes);
}

/// <summary>Equation 11: g(z) = 0, relaxed to g ≤ ε. The gradient is −(x − z), and vanishes at agreement (section 5.2.2).</summary>
internal sealed class ValueConstraints : IMasterConstraints
{
    public (double Lower, double Upper) Range(double distance) => (double.NegativeInfinity, distance * distance / 2);

    public double Slope(double distance) => distance;

    public IEnumerable<Row> Rows(int discipline, Response response, double[] sizes) =>
        [new(discipline, response.Value, response.Gradient)];

    public double[][] Hessians(SqpPoint point, SqpPoint? previous, double[] multipliers, double[] sizes) =>
        [
            .. point.Trial.Responses.Select(
                (response, i) => Array.ConvertAll(response.Hessian, entry => Math.Max(0, multipliers[i]) * entry)
            ),
        ];
}

/// <summary>
/// Equation 13: x(z) − z = 0, with the Jacobian 15. Its second derivatives would need the subproblem's third, so each discipline's
/// are estimated by damped BFGS updates (Powell 1978).
/// </summary>
internal sealed class CopyConstraints : IMasterConstraints
{
    private double[][] _hessians = [];

    public (double Lower, double Upper) Range(double distance) => (-distance, distance);

    public double Slope(double distance) => 1;

    /// <summary>In sizes, x − z is −size · ∇g, so its Jacobian is −size · ∇²g.</summary>
    public IEnumerable<Row> Rows(int discipline, Response response, double[] sizes) =>
        sizes.Select(
            (size, j) =>
                new Row(
                    discipline,
                    -size * response.Gradient[j],
                    Vectors.Generate(sizes.Length, k => -size * response.Hessian[Triangles.Index(j, k)])
                )
        );

    public double[][] Hessians(SqpPoint point, SqpPoint? previous, double[] multipliers, double[] sizes)
    {
        var targets = point.Trial.Targets;
        if (previous is null)
            return _hessians = Array.ConvertAll(targets, own => new double[Triangles.Length(own.Length)]);
        double[][] after = point.Prices(multipliers),
            before = previous.Prices(multipliers);
        for (var i = 0; i < targets.Length; i++)
        {
            var step = Array.ConvertAll(targets[i], target => point.Trial.Point[target] - previous.Trial.Point[target]);
            Update(
                _hessians[i],
                step,
                [.. after[i].Zip(before[i], (a, b) => a - b)],
                Vectors.Gather(sizes, targets[i])
            );
        }

        return _hessians;
    }

    private static void Update(double[] hessian, double[] step, double[] change, double[] sizes)
    {
        // A jump of the Jacobian, where a subproblem's active set changes, is no curvature.
        var (slope, length) = (
            Vectors.Dot(step, change),
            step.Zip(sizes, (move, size) => move * move / (size * size)).Sum()
        );
        var jump = change.Zip(sizes, (delta, size) => delta * delta * size * size).Sum();
        var image = Triangles.Times(hessian, step);
        var curvature = Vectors.Dot(step, image);
        if (slope < 0.2 * curvature)
        {
            var share = 0.8 * curvature / (curvature - slope);
            (change, slope) = ([.. change.Zip(image, (y, bs) => (share * y) + ((1 - share) * bs))], 0.2 * curvature);
        }

        if (!(slope > 0.05 * Math.Sqrt(length * jump)) && curvature == 0)
            return;
        for (var a = 0; a < step.Length && slope > 0; a++)
        {
            for (var b = 0; b <= a; b++)
                hessian[Triangles.Index(a, b)] +=
                    (change[a] * change[b] / slope) - (curvature > 0 ? image[a] * image[b] / curvature : 0);
        }
    }
}
