namespace Parley.Shared.Problems.Analyses;

/// <summary>An input or an output of a program.</summary>
/// <param name="Size">Null unless it is a vector.</param>
internal sealed record Port(string Name, int? Size)
{
    public int Count => Size ?? 1;

    /// <summary>Where an output stands in the program's text; null if it comes as JSON.</summary>
    public Locator? Locator { get; init; }

    /// <summary>The unit in which an output of a Philote server is wanted, if its file gives one.</summary>
    public string? Unit { get; init; }

    public IEnumerable<string> Elements =>
        Size is { } size ? Enumerable.Range(1, size).Select(k => Scope.Element(Name, k)) : [Name];
}

/// <summary>An option of a Philote server.</summary>
/// <param name="IsQuoted">Whether the file marks it as text, although it may look like a number.</param>
internal sealed record ServerOption(string Name, string Value, bool IsQuoted);

/// <summary>When a program is asked for its derivatives.</summary>
internal enum DerivativeUse
{
    /// <summary>Those that it gives all the same are ignored.</summary>
    Never,

    /// <summary>With every run.</summary>
    Always,

    /// <summary>In a run of their own, at the points where a method needs them.</summary>
    OnRequest,
}

/// <summary>How to run a simulation, as its file says. <c>docs/simulations.md</c> explains the keys.</summary>
/// <param name="Folder">The full path of the folder of that file.</param>
internal sealed record AnalysisSpec(string Name, string Folder, Port[] Inputs, Port[] Outputs)
{
    public int InputCount { get; } = Inputs.Sum(port => port.Count);

    public int OutputCount { get; } = Outputs.Sum(port => port.Count);

    public string[] Command { get; init; } = [];

    /// <summary>What starts the command, such as <c>srun</c> with its options. It has no effect on the results.</summary>
    public string[] Launcher { get; init; } = [];

    /// <summary>Code in this process, given through the library.</summary>
    public Func<double[], CancellationToken, Task<double[]>>? Function { get; init; }

    public Uri? Philote { get; init; }

    /// <summary>What a Philote server is told before its setup.</summary>
    public ServerOption[] Options { get; init; } = [];

    public (string File, Template Template)[] Templates { get; init; } = [];

    public Template? StandardInput { get; init; }

    public string[] Copies { get; init; } = [];

    /// <summary>Other files whose change makes the record of runs invalid.</summary>
    public string[] Depends { get; init; } = [];

    public (string Name, string Value)[] Environment { get; init; } = [];

    public int[] ExitCodes { get; init; } = [0];

    public int Retries { get; init; }

    public int Parallel { get; init; } = 1;

    public TimeSpan Timeout { get; init; } = System.Threading.Timeout.InfiniteTimeSpan;

    /// <summary>Whether the program stays running, and answers one line for each run.</summary>
    public bool IsResident { get; init; }

    public DerivativeUse Derivatives { get; init; } = DerivativeUse.Always;

    /// <summary>A difference step, in sizes, to use instead of the one that the noise suggests.</summary>
    public double? Step { get; init; }

    /// <summary>Whether the outputs are found in text, and do not come as JSON.</summary>
    public bool PrintsText => Outputs is [{ Locator: not null }, ..];

    /// <summary>Whether the inputs reach the program through its templates alone, and not as JSON too.</summary>
    public bool ReadsOnlyTemplates => StandardInput is not null || (Templates.Length > 0 && PrintsText);

    public IEnumerable<Template> AllTemplates =>
        Templates.Select(entry => entry.Template).Append(StandardInput).OfType<Template>();
}
