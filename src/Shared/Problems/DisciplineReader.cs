using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>Reads the one discipline that a worker serves, from a team's file or a problem file.</summary>
internal static class DisciplineReader
{
    public static bool IsTeamFile(SourceText source) => TeamFile.IsOne(new YamlReader(source, new ErrorList()).Read());

    /// <param name="discipline">Needed only if the file holds several.</param>
    public static (Model Model, IReadOnlyList<string> Warnings) Read(
        SourceText source, string? discipline, IReadOnlyDictionary<string, double>? settings = null)
    {
        var reading = new Reading(settings);
        var models = reading.Complete<Model[]>(source, root => TeamFile.IsOne(root)
            ? [new TeamFile(root, reading).Read(null)]
            : [.. new ProblemReader(source, reading, TeamFiles.Optional).Read(root).Disciplines.Select(entry => entry.Model).OfType<Model>()]);
        var names = Array.ConvertAll(models, model => model.Name);
        var model = discipline is null && models.Length == 1 ? models[0] : Array.Find(models, model => model.Name == discipline);
        return model is not null ? (model, reading.Warnings) : throw new InputException(new Location(source.Name), (names, discipline) switch
        {
            ([], _) => "no discipline has its model in this file, or in a file beside it",
            (_, null) => $"choose one discipline with --discipline: {string.Join(", ", names)}",
            _ => $"no model of '{discipline}' is here, only of {string.Join(", ", names)}{Spelling.Suggest(discipline, names)}",
        });
    }
}
