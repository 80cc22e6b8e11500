namespace Parley.DisciplineWorker.Simulation;

/// <summary>
/// The resolution of each input of an analysis: how far it must move before any output does. An inner solver with a tolerance, or a
/// program that rounds an input, gives the very same numbers after a shorter step, however many digits it prints.
/// </summary>
internal sealed class InputSteps(int inputCount)
{
    private readonly double[] _resolutions = new double[inputCount];
    private readonly bool[] _hasActed = new bool[inputCount];
    private readonly bool[] _hasActedNearby = new bool[inputCount];
    private readonly bool[] _isStill = new bool[inputCount];

    /// <summary>Zero unless a step has been seen to show nothing, and a wider one something.</summary>
    public double Resolution(int input) => _resolutions[input];

    /// <summary>Whether even the widest step showed nothing, when that was last tried.</summary>
    public bool IsStill(int input) => _isStill[input];

    /// <summary>Whether it is still, and has never moved an output.</summary>
    public bool IsIdle(int input) => _isStill[input] && !_hasActed[input];

    public bool HasActed(int input) => _hasActed[input];

    /// <summary>Whether it has moved an output over a short step, and no resolution has been found.</summary>
    public bool IsFine(int input) => _hasActedNearby[input] && _resolutions[input] == 0;

    public void SeeAct(int input, bool isShortStep)
    {
        _hasActedNearby[input] |= isShortStep;
        _hasActed[input] = true;
        _isStill[input] = false;
    }

    public void SeeStill(int input) => _isStill[input] = true;

    public void Resolve(int input, double resolution) =>
        _resolutions[input] = Math.Max(_resolutions[input], resolution);
}
