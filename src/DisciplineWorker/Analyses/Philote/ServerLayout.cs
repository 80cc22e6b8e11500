using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Philote;

/// <summary>What a Philote server has said of itself after its setup.</summary>
internal sealed class ServerLayout
{
    /// <summary>Throws a <see cref="RunException"/> unless the server's variables fit the analysis.</summary>
    public ServerLayout(AnalysisSpec spec, VariableMetaData[] variables, PartialsMetaData[] partials)
    {
        Variables = variables;
        var inputs = Ports(VariableType.Input);
        Outputs = Ports(VariableType.Output);
        Match(spec.Inputs, inputs, "input");
        Match(spec.Outputs, Outputs, "output");
        if (
            inputs.Select(port => port.Name).Except(spec.Inputs.Select(port => port.Name)).FirstOrDefault() is
            { } missing
        )
            throw Misfit($"its input '{missing}' is not among 'inputs', and would be taken as zero");

        Units = new PortUnits(UnitsOf(spec.Inputs, inputs), UnitsOf(spec.Outputs, Outputs));
        Partials = partials.Select(partial => (partial.Name, partial.Subname)).ToHashSet();
        HasSlopes = Array.TrueForAll(spec.Outputs, port =>
            Array.Exists(partials, partial => partial.Name == port.Name)
        );

        // Philote-Cpp lists no residuals, but only an implicit discipline has partials by its own outputs.
        SeemsImplicit =
            Ports(VariableType.Residual).Length > 0
            || Array.Exists(partials, partial => Names(Outputs, partial.Subname) && !Names(inputs, partial.Subname));
        var sizes = inputs
            .Concat(Outputs)
            .DistinctBy(port => port.Name)
            .ToDictionary(port => port.Name, port => (long)port.Count);
        LongestArray = partials
            .Select(partial => sizes.GetValueOrDefault(partial.Name) * sizes.GetValueOrDefault(partial.Subname))
            .Concat(Outputs.Select(port => (long)port.Count))
            .Max();
    }

    public VariableMetaData[] Variables { get; }

    /// <summary>All of the server's, of which the analysis may read only some.</summary>
    public Port[] Outputs { get; }

    /// <summary>Those of the analysis's own inputs and outputs.</summary>
    public PortUnits Units { get; }

    /// <summary>The output and the input of each block that it declares.</summary>
    public IReadOnlySet<(string, string)> Partials { get; }

    /// <summary>Whether it declares partials of every output that is read.</summary>
    public bool HasSlopes { get; }

    public bool SeemsImplicit { get; }

    /// <summary>The most numbers in an output or a block of partials.</summary>
    public long LongestArray { get; }

    public string Identity =>
        string.Join(';', Variables.Select(own => $"{own.Type}/{own.Name}/{own.Shape}/{own.Units}"));

    private static bool Names(Port[] ports, string name) => Array.Exists(ports, port => port.Name == name);

    private static RunException Misfit(string message) => new(message) { IsBeforeStart = true };

    private static void Match(Port[] own, Port[] offered, string kind)
    {
        if (
            Array.Find(own, port =>
                !Array.Exists(offered, other => (other.Name, other.Count) == (port.Name, port.Count))
            ) is
            { } stray
        )
            throw Misfit(
                $"it has no {kind} '{stray.Name}' of size {stray.Count}, only {string.Join(", ", offered.Select(port => $"{port.Name} ({port.Count})"))}"
            );
    }

    private static string[] UnitsOf(Port[] own, Port[] offered) =>
        [
            .. own.SelectMany(port =>
                Enumerable.Repeat(offered.First(other => other.Name == port.Name).Unit!, port.Count)
            ),
        ];

    private Port[] Ports(VariableType type) =>
        [
            .. Variables
                .Where(own => own.Type == type)
                .DistinctBy(own => own.Name)
                .Select(own => new Port(own.Name, (int)own.Shape.Aggregate(1L, (a, b) => a * b)) { Unit = own.Units }),
        ];
}
