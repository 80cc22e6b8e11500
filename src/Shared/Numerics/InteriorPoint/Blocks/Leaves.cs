namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>The blocks that hold copies of the root's variables, wherever they are.</summary>
internal interface ILeaves
{
    /// <summary>For each block, which of the root's variables it has copies of.</summary>
    int[][] Targets { get; }

    /// <summary>One round: every block carries out its order.</summary>
    Task<BlockReply[]> AskAsync(BlockOrder[] orders);
}

/// <summary>The root's view of the leaves at the iterate: what they add to its Newton system, and what they must be told of its solution.</summary>
/// <param name="id">What the leaves call the iterate.</param>
/// <param name="replies">Those that came with it.</param>
internal sealed class LeafStates(int id, int[][] targets, BlockReply[] replies)
{
    public int Id => id;

    public BlockReply[] Replies => replies;

    /// <summary>The sum of the blocks' prices of each of the root's variables.</summary>
    public double[] Prices(int variableCount)
    {
        var sums = new double[variableCount];
        foreach (var (own, reply) in targets.Zip(replies))
        {
            for (var k = 0; k < own.Length; k++)
                sums[own[k]] += reply.Point!.Prices[k];
        }

        return sums;
    }

    /// <summary>How far the copies are from their targets, in sizes: the sum and the largest.</summary>
    public (double Sum, double Largest) Lag(double[] point, double[] sizes)
    {
        double sum = 0,
            largest = 0;
        foreach (var (own, reply) in targets.Zip(replies))
        {
            for (var k = 0; k < own.Length; k++)
            {
                var lag = Math.Abs(point[own[k]] - reply.Point!.Copies[k]) / sizes[own[k]];
                sum += lag;
                largest = Math.Max(largest, lag);
            }
        }

        return (sum, largest);
    }

    /// <summary>The copies' motions under the Newton load, for a barrier that differs from the iterate's by a given amount.</summary>
    public double[][] NewtonMotions(double barrierChange) =>
        Array.ConvertAll(replies, reply =>
            Vectors.Generate(reply.Condensed!.Motion.Length, k =>
                reply.Condensed.Motion[k] + (barrierChange * reply.Condensed.MotionPerBarrier[k])
            )
        );

    /// <summary>Adds the leaves' terms to the root's residuals, and returns the border's right side. See <see cref="Border"/>.</summary>
    public double[] AddTo(Span<double> columns, Load load, double[] point, double[][] motions)
    {
        var side = new List<double>();
        for (var i = 0; i < targets.Length; i++)
        {
            var report = replies[i].Point!;
            for (var k = 0; k < targets[i].Length; k++)
            {
                var lag = load.IsNewtonStep() ? point[targets[i][k]] - report.Copies[k] : 0;
                var price = load.HasPrices() ? report.Prices[k] : 0;
                columns[targets[i][k]] += price - (replies[i].Condensed!.Springs[k] * lag);
                side.Add(lag - motions[i][k]);
            }
        }

        return [.. side];
    }

    /// <summary>Each leaf's part of the root's direction.</summary>
    /// <param name="forces">The border's unknowns, leaf after leaf.</param>
    public Aim[] Aims(Load load, double barrier, double[] point, double[] step, ReadOnlySpan<double> forces)
    {
        var aims = new Aim[targets.Length];
        for (var i = 0; i < aims.Length; i++)
        {
            var own = targets[i];
            var from = load.IsNewtonStep() ? Vectors.Gather(point, own) : replies[i].Point!.Copies;
            aims[i] = new Aim(load, barrier, forces[..own.Length].ToArray(), from, Vectors.Gather(step, own));
            forces = forces[own.Length..];
        }

        return aims;
    }
}
