using Parley.Shared.Contract;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>The two designs of the surrogate method that a coordinator may name: the centre, and the candidate that was run last.</summary>
internal sealed class CenterAndCandidate(double[] start)
{
    private int _candidateId;
    private double[] _candidate = [];
    private bool _isUndecided;

    /// <summary>The id of the run that is the centre, or zero for the start.</summary>
    public int CenterId { get; private set; }

    /// <summary>All of the model's variables.</summary>
    public double[] Center { get; private set; } = start;

    public void Propose(int id, double[] design)
    {
        _candidateId = id;
        _candidate = design;
        _isUndecided = true;
    }

    /// <summary>Returns whether the centre has moved.</summary>
    public bool MoveTo(int id)
    {
        if (id == CenterId)
            return false;
        if (id != _candidateId || id == 0)
            throw new RequestException("'center' must name the centre or the last candidate that was run");
        CenterId = id;
        Center = _candidate;
        _isUndecided = false;
        return true;
    }

    /// <summary>Whether a candidate was run that has not become the centre. It is true once for each.</summary>
    public bool TakeRejection()
    {
        var isRejected = _isUndecided;
        _isUndecided = false;
        return isRejected;
    }
}
