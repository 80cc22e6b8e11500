using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Schur;

/// <summary>The last block of the Newton system: the system's own, with the disciplines' Schur complements added to its Hessian.</summary>
internal sealed class SystemBlock
{
    private readonly ExtendedProgram _program;
    private readonly CurvatureMap _complements;
    private readonly Block _block;
    private readonly int _targets;

    public SystemBlock(Attempt attempt)
    {
        (_targets, _complements) = (
            attempt.System.SharedCount,
            new CurvatureMap(attempt.System.SharedCount, attempt.Targets)
        );
        _program = new ExtendedProgram(attempt.System, 0, 0, SparsePattern.Empty, _complements.Pattern)
        {
            IsCurvatureOnly = true,
        };
        _block = new Block(_program, new NewtonSystem(_program));
    }

    public BlockPoint? Start(double[] point, Weights weights) =>
        _block.Start(point, new SolveOptions(weights.Barrier, weights.ObjectiveScale));

    public BlockPoint? Step(BlockPoint from, Advance advance, Weights weights, double leastShift) =>
        _block.Step(from, advance, weights.ObjectiveScale, () => { }, leastShift);

    /// <summary>Takes in the disciplines' blocks at a trial, and solves for the step of the targets. Returns false if that fails.</summary>
    public bool Solve(BlockPoint at, Trial trial)
    {
        Array.Clear(_program.Curvature);
        _complements.Add(i => trial.Responses[i].Hessian, _program.Curvature);
        at.Report = at.Report with
        {
            DualError = _block.DualError(at, Sum(trial, response => response.Iterate!.Prices)),
        };
        if (_block.Factor(at) is not { } sensitivity)
            return false;
        at.Direction = (
            sensitivity.Step([], Sum(trial, response => response.Gradient)),
            sensitivity.PerBarrier([], Sum(trial, response => response.GradientPerBarrier))
        );
        return Vectors.AllFinite(at.Direction.Value.Step.X) && Vectors.AllFinite(at.Direction.Value.PerBarrier.X);
    }

    private double[] Sum(Trial trial, Func<Response, double[]> vector)
    {
        var sum = new double[_targets];
        for (var i = 0; i < trial.Targets.Length; i++)
        {
            var (own, targets) = (vector(trial.Responses[i]), trial.Targets[i]);
            for (var k = 0; k < own.Length; k++)
                sum[targets[k]] += own[k];
        }

        return sum;
    }
}
