using System.Text;
using System.Text.RegularExpressions;

namespace Parley.Tests.Support;

/// <summary>
/// Writes a <see cref="KnownProblem"/> as a user might have: in any units, in any order, and split among disciplines in any way. None of
/// that changes its answer.
/// </summary>
internal sealed partial class Disguise
{
    /// <summary>Each variable, each constraint and the objective is scaled by up to this many powers of ten, either way.</summary>
    private const double Decades = 4;

    private readonly KnownProblem _problem;
    private readonly Random _random;
    private readonly double[] _units;

    public Disguise(KnownProblem problem, Random random)
    {
        _problem = problem;
        _random = random;
        _units = [.. problem.Variables.Select(_ => Scale())];
        ObjectiveScale = Scale();
        Text = Write();
    }

    public double ObjectiveScale { get; }

    public string Text { get; }

    [GeneratedRegex(@"u(\d+)")]
    private static partial Regex Reference();

    private static IEnumerable<int> Reads(string expression) =>
        Reference().Matches(expression).Select(match => int.Parse(match.Groups[1].ValueSpan, provider: null));

    private string Write()
    {
        // Party zero is the system.
        var parties = Enumerable.Range(0, _random.Next(2, 6)).Select(_ => new Party([], [])).ToArray();
        foreach (var cost in Shuffled(_problem.Costs))
            parties[_random.Next(parties.Length)].Costs.Add(cost);
        foreach (var constraint in Shuffled(_problem.Constraints))
            parties[_random.Next(parties.Length)].Constraints.Add(constraint);

        var all = Shuffled(Enumerable.Range(0, _units.Length));
        var shared = all.Where(i => i == 0 || parties[0].Reads(i) || parties.Count(party => party.Reads(i)) != 1)
            .ToArray();
        var text = new StringBuilder($"shared: {Declared(shared)}\n");
        text.Append(Functions(parties[0], ""));
        var teams = parties.Skip(1).Where(party => all.Any(party.Reads)).ToArray();
        text.Append(teams.Length > 0 ? "disciplines:\n" : "");
        foreach (var (index, team) in teams.Index())
        {
            var local = all.Except(shared).Where(team.Reads).ToArray();
            text.Append(provider: null, $"  team{index}:\n");
            text.Append(local.Length > 0 ? $"    local: {Declared(local)}\n" : "");
            text.Append(Functions(team, "    "));
        }

        return text.ToString();
    }

    private string Declared(int[] variables) => $"{{{string.Join(", ", variables.Select(Declared))}}}";

    private string Declared(int i)
    {
        var (start, lower, upper) = _problem.Variables[i];
        var keys = new[] { ("start", start), ("lower", lower), ("upper", upper) }
            .Where(key => double.IsFinite(key.Item2))
            .Select(key => $"{key.Item1}: {key.Item2 * _units[i]:R}");
        return $"x{i}: {{{string.Join(", ", keys)}}}";
    }

    private string Functions(Party party, string indent)
    {
        var cost = party.Costs.Count > 0 ? $"{ObjectiveScale:R}*({InUnits(string.Join(" + ", party.Costs))})" : "0";
        var constraints = party.Constraints.Select(own => $"\"{Scale():R}*({InUnits(own.Body)}) {own.Relation} 0\"");
        return $"{indent}minimize: \"{cost}\"\n"
            + (party.Constraints.Count > 0 ? $"{indent}constraints: [{string.Join(", ", constraints)}]\n" : "");
    }

    private string InUnits(string expression) =>
        Reference().Replace(expression, match => $"(x{match.Groups[1]}/{_units[Reads(match.Value).Single()]:R})");

    private double Scale() => Math.Pow(10, Decades * ((2 * _random.NextDouble()) - 1));

    private T[] Shuffled<T>(IEnumerable<T> items)
    {
        var array = items.ToArray();
        _random.Shuffle(array);
        return array;
    }

    private sealed record Party(List<string> Costs, List<KnownConstraint> Constraints)
    {
        public bool Reads(int variable) =>
            Costs.Concat(Constraints.Select(own => own.Body)).SelectMany(Disguise.Reads).Contains(variable);
    }
}
