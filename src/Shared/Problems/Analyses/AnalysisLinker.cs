using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems.Analyses;

/// <summary>
/// Joins a discipline's analyses to its expressions. Each output is a leaf of the graph. Once the expressions are read, the analyses
/// get their inputs and are put in order.
/// </summary>
internal sealed class AnalysisLinker(ExpressionGraph graph, Scope scope, Reading reading)
{
    private const int MostNamed = 5;

    private readonly List<AnalysisReader> _readers = [];

    /// <summary>The reader behind each output leaf.</summary>
    private readonly List<int> _owners = [];

    public IEnumerable<(Scalar Name, Port Port)> Outputs => _readers.SelectMany(reader => reader.Outputs);

    /// <summary>The outputs that the analyses under a discipline's keys name, without reporting anything.</summary>
    public static IEnumerable<string> OutputsUnder(Dictionary<string, Element> keys) =>
        from analysis in (keys.GetValueOrDefault("analyses") as Mapping)?.Entries ?? []
        from entry in (analysis.Value as Mapping)?.Entries ?? []
        where entry.Name == "outputs"
        from item in entry.Value is Sequence list ? list.Items : [entry.Value]
        from name in item is Mapping named ? named.Entries.Select(own => own.Name)
        : item is Scalar text ? [text.Value]
        : []
        select name;

    public void Declare(Element? analyses, Declarations declarations)
    {
        foreach (var entry in reading.Errors.Entries(analyses, "'analyses'", "{beam: {command: [python3, beam.py]}}"))
        {
            _readers.Add(new AnalysisReader(entry, declarations, reading.Errors));
            foreach (var (name, port) in _readers[^1].Outputs)
            {
                scope.Declare(
                    name,
                    [.. Enumerable.Range(_owners.Count, port.Count).Select(graph.Output)],
                    port.Size is not null
                );
                _owners.AddRange(Enumerable.Repeat(_readers.Count - 1, port.Count));
            }
        }
    }

    /// <summary>The analyses that the roots need, each after those that it reads.</summary>
    public Analysis[] Order(IEnumerable<int> roots)
    {
        if (_readers.Count == 0)
            return [];
        var all = _readers.Select((reader, k) => Bind(reader, _owners.IndexOf(k))).ToArray();
        List<int> order = [],
            path = [];
        Visit(roots);
        foreach (var reader in _readers.Where((_, k) => !order.Contains(k)))
            reading.Warn(
                $"{reader.Key.Location}: nothing reads the outputs of the analysis '{reader.Key.Value}', so it is not run"
            );
        return [.. order.Select(k => all[k])];

        void Visit(IEnumerable<int> nodes)
        {
            var read = graph
                .Reachable(nodes)
                .Index()
                .Where(node => node.Item && graph[node.Index].Operation == Operation.Output);
            foreach (
                var k in read.Select(node => _owners[graph[node.Index].Left]).Distinct().Where(k => !order.Contains(k))
            )
            {
                if (path.Contains(k))
                {
                    reading.Errors.Add(
                        _readers[k].Key.Location,
                        $"the analysis '{_readers[k].Key.Value}' needs its own output; break the circle with a local variable and an equality"
                    );
                    continue;
                }

                path.Add(k);
                Visit(all[k].Inputs);
                path.Remove(k);
                order.Add(k);
            }
        }
    }

    /// <summary>A program never learns an input that no template writes, and its outputs would seem not to depend on it.</summary>
    private void CheckPlaces(AnalysisReader reader, AnalysisSpec spec)
    {
        var first = 0;
        foreach (var (entry, port) in reader.Inputs.Zip(spec.Inputs))
        {
            var unwritten = port
                .Elements.Where((_, k) => !spec.AllTemplates.Any(template => template.Formats(first + k).Any()))
                .ToArray();
            first += port.Count;
            if (unwritten.Length == port.Count)
                reading.Errors.Add(
                    entry.Key.Location,
                    $"the input '{port.Name}' stands in no template; write {{{{{port.Name}}}}} where the program reads it"
                );
            else if (unwritten.Length > 0)
                reading.Warn($"{entry.Key.Location}: no template writes {ShortList.Of(unwritten, MostNamed)}");
        }
    }

    /// <summary>A Philote server keeps an option until it is set again, and no call brings back its default.</summary>
    private void CheckOptions(AnalysisReader reader, AnalysisSpec spec)
    {
        var (first, names) = reading.FirstOnServer(spec);
        var own = spec.Options.Select(option => option.Name).ToArray();
        if (own.Except(names).Concat(names.Except(own)).FirstOrDefault() is { } onlyOne)
            reading.Errors.Add(
                reader.Key.Location,
                $"'{first}' and '{spec.Name}' use the same Philote server, and only one of them sets the option '{onlyOne}'; set it in both"
            );
    }

    private Analysis Bind(AnalysisReader reader, int firstLeaf)
    {
        var (ports, nodes) = (new List<Port>(), new List<int>());
        foreach (var (name, value) in reader.Inputs)
        {
            var (own, isVector) = scope.Values(value);
            if (ports.Exists(port => port.Name == name.Value))
                reading.Errors.Add(name.Location, $"'{name.Value}' is already an input");
            ports.Add(new Port(name.Value, isVector ? own.Length : null));
            nodes.AddRange(own);
        }

        var known = reading.Errors.Count;
        var spec = reader.Finish([.. ports]);
        if (spec.ReadsOnlyTemplates && reading.Errors.Count == known)
            CheckPlaces(reader, spec);
        if (spec.Philote is not null)
            CheckOptions(reader, spec);
        return new Analysis(spec, [.. nodes], firstLeaf)
        {
            Outputs = [.. Enumerable.Range(firstLeaf, spec.OutputCount).Select(graph.Output)],
        };
    }
}
