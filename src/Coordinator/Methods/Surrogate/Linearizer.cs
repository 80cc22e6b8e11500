using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// The rounds in which the workers take their derivatives at a centre. A wide coupling needs them only along the directions in which
/// the design can move it. Those depend on the derivatives in turn, so each round adds what the last one showed to be left out.
/// </summary>
internal sealed class Linearizer
{
    /// <summary>Directions that are still being added after this many rounds are left to the certificate.</summary>
    private const int MostRounds = 12;

    /// <summary>However small the couplings' residuals, no more than this share of them is left out.</summary>
    private const double ResidualShare = 0.05;

    private readonly Attempt _attempt;
    private readonly List<WideCoupling> _couplings = [];
    private Linearization[] _latest = [];
    private double[] _design = [];
    private Trust? _trust;

    public Linearizer(Attempt attempt)
    {
        _attempt = attempt;
        Sizes = new SharedSizes(attempt);
        var variables = attempt.System.Variables;
        foreach (var (i, outputs) in Sizes.Outputs.Index())
        {
            var vectors = Enumerable
                .Range(0, outputs.Length)
                .Where(k => !variables[outputs[k]].IsFixed)
                .GroupBy(k => Scope.Vector(variables[outputs[k]].Name));
            foreach (var vector in vectors.Where(vector => vector.Count() >= VectorSizes.Wide))
                _couplings.Add(new WideCoupling(i, [.. vector.Select(k => outputs[k])], [.. vector]));
        }

        Coordinates = new Coordinates(attempt, _couplings);
    }

    public SharedSizes Sizes { get; }

    /// <summary>Those that the workers were last told. It is the same object for as long as they stay the same.</summary>
    public Coordinates Coordinates { get; private set; }

    /// <summary>
    /// Takes the derivatives at the start. Those by the couplings come second, once the first have shown how large each coupling is.
    /// </summary>
    /// <param name="share">What may be left out of a coupling's motion.</param>
    public async Task StartAsync(double share)
    {
        _trust = new Trust(0, 1, 1, IsRefined: false);
        _design = _attempt.System.Design(_attempt.Start);
        var outputs = Sizes.Outputs.SelectMany(own => own).ToHashSet();
        MoveSubspaces(share);
        await AskAsync(deferred: outputs);
        if (outputs.Count > 0)
        {
            Sizes.SizeOutputs(_latest);
            MoveSubspaces(share);
            TryExtend(share);
            await AskAsync(deferred: []);
            await ExtendAsync(share);
        }

        _attempt.Begin(Array.ConvertAll(_latest, own => own.Opening!), SubproblemForm.Elastic);
    }

    /// <summary>Has the subspaces fit a centre. Without wide couplings that takes no round.</summary>
    public async Task MoveToAsync(double[] center, Trust trust, double share)
    {
        if (trust.Center == _trust!.Center && trust.IsRefined == _trust.IsRefined)
            return;
        _trust = trust;
        _design = _attempt.System.Design(center);
        MoveSubspaces(share);
        if (_couplings.Count == 0)
            return;
        await AskAsync(deferred: []);
        await ExtendAsync(share);
    }

    /// <summary>Adds directions until no more than a share of any coupling's motion is left out. Returns whether it added any.</summary>
    public async Task<bool> ExtendAsync(double share)
    {
        var rounds = 0;
        for (; rounds < MostRounds && TryExtend(share); rounds++)
            await AskAsync(deferred: []);
        return rounds > 0;
    }

    private void MoveSubspaces(double share)
    {
        Sizes.Follow(_design);
        _couplings.ForEach(coupling => coupling.MoveTo(_design, Sizes.All, share));
    }

    private bool TryExtend(double share)
    {
        if (_couplings.Count == 0)
            return false;
        if (Array.FindIndex(_latest, own => own.LocalRank < 0) is >= 0 and var tooLarge)
        {
            _attempt.Warnings.Add(
                $"'{_attempt.Names[tooLarge]}' has too many local variables to show how the wide couplings can move, so every element is differenced"
            );
            _couplings.Clear();
            return true;
        }

        var motion = new CoupledMotion(Coordinates, Sizes, _design, _latest, ResidualWeight(share));
        foreach (var coupling in _couplings)
            coupling.Observe(
                motion.Tangents(coupling),
                Vectors.Gather(_latest[coupling.Producer].Errors, coupling.Outputs)
            );
        if (!_couplings.Exists(coupling => coupling.LeavesOut(share)))
            return false;

        // A round is to be spent anyway, so it takes more than is due, which often saves the next.
        _couplings.RemoveAll(coupling => coupling.HasHighRank(share));
        _couplings.ForEach(coupling => coupling.Extend(share / 2));
        return true;
    }

    /// <summary>Magnifies small residuals, so that a step can still remove them. Those far below the tolerance need not be removed.</summary>
    private double ResidualWeight(double share)
    {
        var residual = Sizes
            .Outputs.Zip(_latest)
            .SelectMany(pair =>
                pair.First.Select(
                    (variable, k) => Math.Abs(pair.Second.Outputs[k] - _design[variable]) / Sizes.All[variable]
                )
            )
            .Max();
        return residual > IModelSolver.Accuracy * _attempt.Options.Tolerance
            ? Math.Max(1, share / (ResidualShare * residual))
            : 1;
    }

    private async Task AskAsync(HashSet<int> deferred)
    {
        if (_attempt.RoundsLeft < 2)
            throw new Ending(Faults.Limit(_attempt.Options));
        if (_couplings.Count + Coordinates.Couplings.Length > 0)
            Coordinates = new Coordinates(_attempt, _couplings);
        var coupling = _attempt.Coupling;
        var wantsSlopes = _couplings.Count > 0;
        _latest = await _attempt.AskAsync(
            (i, token) =>
                _attempt[i]
                    .LinearizeAsync(
                        new LinearizeRequest(_attempt.Id, _trust!.Center, _trust.IsRefined, Sizes.Of(i))
                        {
                            Subspaces = Coordinates.Disciplines[i].Subspaces,
                            Deferred =
                            [
                                .. Enumerable
                                    .Range(0, coupling.Reads[i].Length)
                                    .Where(k => deferred.Contains(coupling.Reads[i][k])),
                            ],
                            WantsSlopes = wantsSlopes,
                        },
                        token
                    ),
            (i, own) =>
                Replies.IsUsable(
                    own,
                    coupling.Descriptions[i],
                    wantsSlopes ? Coordinates.Disciplines[i].Indices.Length : null,
                    isAtStart: _trust!.Center == 0
                ),
            "a linearization of the wrong size, or not finite",
            _attempt.Cancellation
        );
        if (
            _trust!.Center == 0
            && Faults.AtStart(_attempt, isSystemUndefined: false, Array.ConvertAll(_latest, own => own.Opening!))
                is { } fault
        )
            throw new Ending(fault);
        foreach (var (i, own) in _latest.Index())
            Sizes.Raise(i, own.Sizes);
    }
}
