using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Problems;

namespace Parley.Cli.Output;

/// <summary>The supplied derivatives of one output by one input, either of which may be a vector, summed up.</summary>
internal sealed class DerivativeBlock(string analysis, string output, string input)
{
    public string Analysis => analysis;

    public string Output => output;

    public string Input => input;

    public int Count { get; private set; }

    /// <summary>The largest magnitude among the supplied derivatives, beside which an error can be judged.</summary>
    public double Largest { get; private set; }

    public double LargestError { get; private set; }

    public List<DerivativeTrial> Wrong { get; } = [];

    public static double Error(DerivativeTrial trial) => Math.Abs(trial.Supplied - trial.Difference);

    public static IEnumerable<DerivativeBlock> Of(AnalysisTrial trial)
    {
        var blocks = new OrderedDictionary<Ports, DerivativeBlock>();
        foreach (var derivative in trial.Derivatives)
        {
            var ports = new Ports(Scope.Vector(derivative.Output), Scope.Vector(derivative.Input));
            if (!blocks.TryGetValue(ports, out var block))
                block = blocks[ports] = new DerivativeBlock(trial.Name, ports.Output, ports.Input);
            block.Add(derivative);
        }

        return blocks.Values;
    }

    // A difference is not a number where its run failed, which says nothing of the others.
    private void Add(DerivativeTrial derivative)
    {
        Count++;
        Largest = double.MaxNumber(Largest, Math.Abs(derivative.Supplied));
        LargestError = double.MaxNumber(LargestError, Error(derivative));
        if (!derivative.Agrees)
            Wrong.Add(derivative);
    }

    private readonly record struct Ports(string Output, string Input);
}
