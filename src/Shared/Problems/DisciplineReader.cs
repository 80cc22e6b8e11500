using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>Reads the disciplines that a worker serves, from a team's file or a problem file.</summary>
internal static class DisciplineReader
{
    public static bool IsTeamFile(SourceText source) => TeamFile.IsOne(new YamlReader(source, new ErrorList()).Read());

    /// <param name="wanted">Names of disciplines, or of repeated ones as a whole. None means all whose models are here.</param>
    public static (Model[] Models, IReadOnlyList<string> Warnings) Read(
        SourceText source,
        string[] wanted,
        IReadOnlyDictionary<string, double>? settings = null
    )
    {
        var reading = new Reading(settings);
        var models = reading.Complete<Model[]>(source, root =>
            TeamFile.IsOne(root)
                ? [.. new TeamFile(root, reading).ReadAlone()]
                :
                [
                    .. new ProblemReader(source, reading, TeamFiles.Optional)
                        .Read(root)
                        .Disciplines.Select(entry => entry.Model)
                        .OfType<Model>(),
                ]
        );
        var groups = models.Select(model => Copy.Group(model.Name)).Distinct().ToArray();
        if (models.Length == 0)
            throw new InputException(
                new Location(source.Name),
                "no discipline has its model in this file, or in a file beside it"
            );
        if (wanted.Except(groups).Except(models.Select(model => model.Name)).FirstOrDefault() is { } unknown)
        {
            var known = ShortList.Of(groups, most: 20);
            throw new InputException(
                new Location(source.Name),
                $"no model of '{unknown}' is here, only of {known}{Spelling.Suggest(unknown, groups)}"
            );
        }

        var chosen = wanted.ToHashSet();
        return (
            Array.FindAll(models, model =>
                chosen.Count == 0 || chosen.Contains(model.Name) || chosen.Contains(Copy.Group(model.Name))
            ),
            reading.Warnings
        );
    }
}
