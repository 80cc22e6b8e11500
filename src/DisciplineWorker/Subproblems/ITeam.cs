using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>A design as one team sees it.</summary>
internal sealed record TeamDesign(string Discipline, NamedValue[] Shared, NamedValue[] Prices, LocalDesign Local);

/// <summary>The people who own a discipline. They are told what the coordinator may not be.</summary>
internal interface ITeam
{
    void Opened(string study);

    /// <param name="variables">The local variables that nothing reads.</param>
    void Unread(string study, string variables);

    /// <param name="culprit">The constraint or variable to blame, if one is known.</param>
    void Failed(string study, ResponseStatus status, string culprit);

    /// <summary>Takes something that the runs have shown of a simulation.</summary>
    void Warned(string study, string warning);

    /// <summary>Takes the team's part of a study's final design.</summary>
    void Keep(string study, TeamDesign design);
}
