using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Contract;

/// <summary>One round of the Schur method for one discipline, which is a leaf of the interior-point method.</summary>
internal sealed record StepRequest(string Study, BlockOrder Order);

/// <param name="Verdict">Comes with a survey, and is of the same point, with its copies for the targets.</param>
internal sealed record StepReply(BlockReply Block, Verdict? Verdict, int Evaluations);
