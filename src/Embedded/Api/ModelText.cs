using System.Text.Json.Nodes;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley;

/// <summary>What a builder has been told, as a problem file. The file's reader then checks it, so both ways have the same rules.</summary>
internal sealed class ModelText(string name)
{
    public JsonObject Root { get; } = [];

    public SourceText Source =>
        new(
            name,
            Root.ToJsonString(
                new()
                {
                    WriteIndented = true,
                    Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            )
        );

    public static JsonObject Variable(double? start, double lower, double upper, string? unit) =>
        new()
        {
            ["start"] = start is { } given ? Number(given) : null,
            ["lower"] = Number(lower),
            ["upper"] = Number(upper),
            ["unit"] = unit,
        };

    public static JsonNode Number(double value) =>
        double.IsFinite(value) ? value
        : double.IsNaN(value) ? "NaN"
        : value > 0 ? "inf"
        : "-inf";

    /// <summary>Turns Parley's own exceptions into the public one.</summary>
    public static async Task<T> GuardAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (Exception error) when (error is InputException or DisciplineException or IOException)
        {
            throw new ParleyException(error.Message);
        }
    }

    public static T Guard<T>(Func<T> work) => GuardAsync(() => Task.FromResult(work())).GetAwaiter().GetResult();

    public void Add(string section, string key, JsonNode value)
    {
        if (!(Root[section] ??= new JsonObject()).AsObject().TryAdd(key, value))
            throw new ParleyException($"'{name}' already has '{key}' among its {section}");
    }
}
