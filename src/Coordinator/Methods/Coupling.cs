using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Methods;

/// <summary>Who shares what: the problem file joined with what each discipline says of itself.</summary>
internal sealed class Coupling
{
    private const int MaxSweeps = 4;

    private readonly Dictionary<string, int> _indices = [];
    private readonly Dictionary<string, string> _unitGivers = [];
    private readonly List<Variable> _shared = [];

    private Coupling(Problem problem, Description[] descriptions)
    {
        (Problem, Descriptions) = (problem, descriptions);
        var errors = new ErrorList();
        Array.ForEach(problem.Shared, Add);
        AddOutputs(errors);
        ReportedCount = _shared.Count;
        foreach (var (name, diagnostic) in problem.Undeclared)
        {
            if (!_indices.ContainsKey(name) && !problem.Constants.ContainsKey(name))
                errors.Add(diagnostic.Location, diagnostic.Message);
        }

        errors.ThrowIfAny();
        Reads = [.. descriptions.Select((_, i) => Resolve(i, errors))];
        errors.ThrowIfAny();
        HoldUnread();
        System = problem.System.Over([.. _shared.Select(variable => variable.Name)], name => _indices[name]);
    }

    public Problem Problem { get; }

    public Description[] Descriptions { get; }

    /// <summary>The shared variables, then the problem's constants that a team reads, as fixed variables.</summary>
    public IReadOnlyList<Variable> Shared => _shared;

    /// <summary>How many of <see cref="Shared"/> are variables to the user.</summary>
    public int ReportedCount { get; }

    /// <summary>For each discipline, the indices of the shared variables that it takes part in.</summary>
    public int[][] Reads { get; }

    /// <summary>The system's model, over all of <see cref="Shared"/>.</summary>
    public Model System { get; }

    public List<string> Warnings { get; } = [];

    public static async Task<Coupling> MeetAsync(
        Problem problem,
        Panel panel,
        StudyOptions options,
        CancellationToken cancellation
    )
    {
        var coupling = new Coupling(
            problem,
            await panel.AskAsync((i, token) => panel[i].DescribeAsync(token), cancellation)
        );

        // Each discipline's share of the budget is in proportion to what one step costs it.
        var perPoint = coupling.Descriptions.Sum(own => (double)own.RunsPerPoint);
        for (var i = 0; i < panel.Count && options.MaxRuns is { } budget && perPoint > 0; i++)
            panel[i].Account.Limit = (int)(budget * (double)coupling.Descriptions[i].RunsPerPoint / perPoint);
        await coupling.StartOutputsAsync(panel, options.MaxRounds - 2, cancellation);
        return coupling;
    }

    public int IndexOf(string name) => _indices[name];

    /// <summary>The values after every discipline has computed its outputs from these ones: a Jacobi sweep.</summary>
    /// <param name="only">Leaves out all disciplines but this one.</param>
    public async Task<double[]> SweepAsync(
        Panel panel,
        double[] values,
        CancellationToken cancellation,
        int? only = null
    )
    {
        var outputs = await panel.AskAsync(
            (i, token) =>
                Count(i) == 0
                    ? Task.FromResult<double[]>([])
                    : panel[i]
                        .AnalyzeAsync(
                            new AnalyzeRequest(
                                Array.ConvertAll(Reads[i], index => values[index]),
                                Array.ConvertAll(Reads[i], index => _shared[index].Unit ?? "")
                            )
                            {
                                IsFree =
                                    Descriptions[i].RunsPerPoint == 0
                                        ? []
                                        : Array.ConvertAll(Reads[i], index => !_shared[index].IsFixed),
                            },
                            token
                        ),
            cancellation
        );
        var next = (double[])values.Clone();
        for (var i = 0; i < outputs.Length; i++)
        {
            panel.Require(i, outputs[i].Length == Count(i), "the wrong number of outputs");
            for (var k = 0; k < outputs[i].Length; k++)
                next[_indices[Descriptions[i].Outputs[k]]] = outputs[i][k];
        }

        return next;

        int Count(int discipline) => discipline == (only ?? discipline) ? Descriptions[discipline].Outputs.Length : 0;
    }

    private void Add(Variable variable)
    {
        if (_indices.TryAdd(variable.Name, _shared.Count))
            _shared.Add(variable.IsFixed ? variable with { Upper = variable.Lower } : variable);
    }

    private void AddOutputs(ErrorList errors)
    {
        var owners = new Dictionary<string, string>();
        foreach (var (entry, description) in Problem.Disciplines.Zip(Descriptions))
        {
            if (description.Name != entry.Name)
                errors.Add(
                    entry.Location,
                    $"the worker at {entry.Worker} serves the discipline '{description.Name}', not '{entry.Name}'"
                );
            foreach (var output in description.Outputs)
            {
                if (!owners.TryAdd(output, entry.Name))
                    errors.Add(
                        entry.Location,
                        $"'{output}' is an output of both '{owners[output]}' and '{entry.Name}'"
                    );
                if (Problem.Constants.ContainsKey(output))
                    errors.Add(
                        entry.Location,
                        $"'{output}' is an output of '{entry.Name}' and a constant of the problem; rename one"
                    );
                Add(new Variable(output));
            }
        }
    }

    private int[] Resolve(int discipline, ErrorList errors)
    {
        var (entry, description) = (Problem.Disciplines[discipline], Descriptions[discipline]);
        var indices = new int[description.Shared.Length];
        for (var k = 0; k < indices.Length; k++)
        {
            var (name, unit) = (description.Shared[k], description.Units[k]);
            if (Problem.Constants.TryGetValue(name, out var value))
                Add(new Variable(name) { Lower = value, Upper = value });
            if (!_indices.TryGetValue(name, out indices[k]))
                errors.Add(
                    entry.Location,
                    $"'{entry.Name}' reads '{name}', which is not shared{Spelling.Suggest(name, _indices.Keys)}"
                );
            else if (unit != "" && _shared[indices[k]].Unit is { } other && UnitFault(name, unit, other) is { } fault)
                errors.Add(entry.Location, $"'{entry.Name}' takes '{name}' in {unit}, but {fault}");
            else if (unit != "" && _shared[indices[k]].Unit is null && _unitGivers.TryAdd(name, entry.Name))
                _shared[indices[k]] = _shared[indices[k]] with { Unit = unit };
        }

        return indices;
    }

    private string? UnitFault(string name, string unit, string other)
    {
        var (conversion, giver) = (Units.Between(other, unit, out var fault), _unitGivers.GetValueOrDefault(name));
        if (Units.Caution(other, unit) is { } caution && !Warnings.Contains(caution))
            Warnings.Add(caution);
        var side = giver is null ? $"the problem shares it in {other}" : $"'{giver}' takes it in {other}";
        return conversion is null ? $"{side}: {fault}"
            : giver is not null && conversion != new Conversion(1, 0)
                ? $"{side}; give it a 'unit' under 'shared', so that its start and bounds have one"
            : null;
    }

    private void HoldUnread()
    {
        var own = Array.ConvertAll(Problem.System.Shared, IndexOf);
        var isRead = UnreadVariables.AreRead(Problem.System, Array.ConvertAll(own, index => _shared[index]));
        var read = Reads
            .SelectMany(indices => indices)
            .Concat(own.Where((index, k) => isRead[k] || _shared[index].IsFixed))
            .ToHashSet();
        for (var index = 0; index < ReportedCount; index++)
        {
            if (read.Contains(index))
                continue;
            Warnings.Add($"nothing reads the shared variable '{_shared[index].Name}', so it stays at its start");
            _shared[index] = _shared[index].Held();
        }
    }

    /// <summary>An output with no start has no size either, so it takes both from what its discipline computes.</summary>
    private async Task StartOutputsAsync(Panel panel, int maxRounds, CancellationToken cancellation)
    {
        var open = Descriptions
            .SelectMany(description => description.Outputs)
            .Select(IndexOf)
            .Where(index => _shared[index] is { GivenStart: null, IsFixed: false })
            .ToArray();
        var values = _shared.Select(variable => variable.Start).ToArray();
        double[]? defined = null;
        for (var sweep = 0; open.Length > 0 && sweep < MaxSweeps && panel.Rounds < maxRounds; sweep++)
        {
            var computed = await SweepAsync(panel, values, cancellation);
            if (Array.TrueForAll(computed, double.IsFinite))
                defined = (double[])values.Clone();
            var hasSettled = true;
            foreach (var index in open.Where(index => double.IsFinite(computed[index])))
            {
                var next = Math.Clamp(computed[index], _shared[index].Lower, _shared[index].Upper);
                hasSettled &= Math.Abs(next - values[index]) <= 0.5 * Math.Abs(next);
                values[index] = next;
            }

            if (hasSettled)
                break;
        }

        foreach (var index in open)
            _shared[index] = _shared[index] with { GivenStart = (defined ?? values)[index] };
    }
}
