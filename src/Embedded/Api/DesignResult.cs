using System.Text;
using Parley.Coordinator.Web;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley;

/// <summary>What a study found. Every ending carries the best design so far.</summary>
public sealed class DesignResult
{
    private readonly StudyResult _result;

    internal DesignResult(StudyResult result) => _result = result;

    /// <summary>One of optimal, approximate, infeasible, unbounded, stalled, limit, failed and cancelled.</summary>
    public string Status => _result.Status.Word();

    /// <summary>Whether the status is optimal or approximate.</summary>
    public bool IsSolved => _result.IsSolved;

    /// <summary>Why the study ended.</summary>
    public string Message => _result.Message;

    /// <summary>What else the user should know.</summary>
    public IReadOnlyList<string> Warnings => _result.Warnings;

    /// <summary>The problem's own objective at the design.</summary>
    public double Objective => _result.Objective;

    /// <summary>How often the coordinator waited for its workers.</summary>
    public int Rounds => _result.Rounds;

    /// <summary>The shared variables, by name.</summary>
    public IReadOnlyDictionary<string, double> Shared => field ??= Map(_result.Shared);

    /// <summary>Each discipline's part, by name.</summary>
    public IReadOnlyDictionary<string, DisciplineDesign> Disciplines =>
        field ??= _result.Disciplines.ToDictionary(own => own.Name, own => new DisciplineDesign(own));

    /// <summary>The whole result, as <c>parley solve --json</c> prints it.</summary>
    public string ToJson() => Encoding.UTF8.GetString(ResultJson.Of(_result));

    /// <summary>A report that needs no other file.</summary>
    public string ToHtml() => Encoding.UTF8.GetString(Page.OfStudy(_result));

    internal static Dictionary<string, double> Map(NamedValue[] values) =>
        values.ToDictionary(named => named.Name, named => named.Value);
}

/// <summary>One discipline's part of a result.</summary>
public sealed class DisciplineDesign
{
    internal DisciplineDesign(DisciplineResult own)
    {
        Local = DesignResult.Map(own.Local?.Variables ?? []);
        AnalysisOutputs = DesignResult.Map(own.Local?.Outputs ?? []);
        Margins = DesignResult.Map(own.Local?.Margins.Reported ?? []);
        Prices = DesignResult.Map(own.Prices);
        Runs = own.Runs;
        DerivativeRuns = own.DerivativeRuns;
    }

    /// <summary>Its local variables; empty if its worker does not reveal them.</summary>
    public IReadOnlyDictionary<string, double> Local { get; }

    /// <summary>What its analyses give at the design; empty if its worker does not reveal them.</summary>
    public IReadOnlyDictionary<string, double> AnalysisOutputs { get; }

    /// <summary>
    /// How far each of its constraints is from its nearer bound, negative where it is violated; empty if its worker does not reveal
    /// them. A very large discipline without analyses gives only the least of each family.
    /// </summary>
    public IReadOnlyDictionary<string, double> Margins { get; }

    /// <summary>The change of the objective per unit of each shared variable, as this discipline sees it.</summary>
    public IReadOnlyDictionary<string, double> Prices { get; }

    /// <summary>The simulation runs that it started.</summary>
    public int Runs { get; }

    /// <summary>Those of the runs that were asked for derivatives alone.</summary>
    public int DerivativeRuns { get; }
}

/// <summary>Where a study stands after one round.</summary>
public sealed class RoundProgress
{
    internal RoundProgress(Round round) =>
        (Number, Objective, Disagreement, Optimality) = (
            round.Number,
            round.Objective,
            round.Disagreement,
            round.Optimality
        );

    /// <summary>The round's number.</summary>
    public int Number { get; }

    /// <summary>The objective at its targets.</summary>
    public double Objective { get; }

    /// <summary>How far the teams are apart, relative to the variables' sizes.</summary>
    public double Disagreement { get; }

    /// <summary>The method's own estimate of its distance from the optimum; NaN if it has none.</summary>
    public double Optimality { get; }
}
