namespace Parley.DisciplineWorker.Simulation;

/// <summary>
/// The resolution of each input of an analysis: how far it must move before any output does. An inner solver with a tolerance, or a
/// program that rounds an input, gives the very same numbers after a shorter step, however many digits it prints.
/// </summary>
internal sealed class InputSteps(int inputCount)
{
    private readonly double[] _resolutions = new double[inputCount];
    private readonly bool[] _hasActed = new bool[inputCount];
    private readonly bool[] _isStill = new bool[inputCount];

    /// <summary>Zero unless a step has been seen to show nothing, and a wider one something.</summary>
    public double Resolution(int input) => _resolutions[input];

    /// <summary>Whether even the widest step showed nothing, when that was last tried.</summary>
    public bool IsStill(int input) => _isStill[input];

    /// <summary>Whether it is still, and has never moved an output.</summary>
    public bool IsIdle(int input) => _isStill[input] && !_hasActed[input];

    public void SeeAct(int input)
    {
        _hasActed[input] = true;
        _isStill[input] = false;
    }

    public void SeeStill(int input) => _isStill[input] = true;

    public void Resolve(int input, double resolution) => _resolutions[input] = Math.Max(_resolutions[input], resolution);
}
