using System.Text.Json;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Web;

/// <summary>Works out the N2 diagram of who gives what to whom. Elements are matched one by one, and then named as vectors.</summary>
internal static class Diagram
{
    /// <summary>More columns than this do not fit a screen.</summary>
    private const int MaxBoxes = 8;

    /// <summary>As many as a tooltip can show.</summary>
    private const int MaxNames = 60;

    public static void Write(Utf8JsonWriter json, StudyResult result)
    {
        var teams = Boxes(result);
        var coordinator = new Box("Coordinator");
        coordinator.Reads.UnionWith(teams.SelectMany(team => team.Gives));
        coordinator.Gives.AddRange(result.Shared.Select(named => named.Name).Except(coordinator.Reads));
        Box[] parties = [coordinator, .. teams];
        json.Write("diagram", parties, (_, from) =>
        {
            json.WriteString("title", from.Title);
            json.WriteBoolean("isInConflict", from.IsInConflict);
            json.Write("gives", parties, (_, to) =>
            {
                var names = from == to ? [] : ValueGroup.Names(from.Gives.Where(to.Reads.Contains));
                json.Write("names", names[..Math.Min(names.Length, MaxNames)]);
                json.WriteNumber("count", names.Length);
            });
        });
    }

    /// <summary>If there are many disciplines, the copies of a repeated one share a box, and so do all past the first few.</summary>
    private static Box[] Boxes(StudyResult result)
    {
        var areMany = result.Disciplines.Length > MaxBoxes;
        var inConflict = result.Conflicts.Select(conflict => conflict.Discipline).ToHashSet();
        var boxes = new OrderedDictionary<string, Box>();
        foreach (var discipline in result.Disciplines)
        {
            var name = areMany ? Copy.Group(discipline.Name) : discipline.Name;
            var hasOwnBox = !areMany || boxes.ContainsKey(name) || boxes.Count < MaxBoxes - 1;
            var key = hasOwnBox ? name : Box.Others;
            if (!boxes.TryGetValue(key, out var box))
                box = boxes[key] = new Box(key);
            box.Members.Add(discipline.Name);
            box.IsInConflict |= inConflict.Contains(discipline.Name);
            box.Gives.AddRange(discipline.Outputs);
            box.Reads.UnionWith(discipline.Prices.Select(price => price.Name).Except(discipline.Outputs));
        }

        return [.. boxes.Values];
    }

    private sealed class Box(string name)
    {
        public const string Others = "";

        public List<string> Members { get; } = [];

        public List<string> Gives { get; } = [];

        public HashSet<string> Reads { get; } = [];

        public bool IsInConflict { get; set; }

        public string Title =>
            Members.Count <= 1 ? Members.FirstOrDefault(name)
            : name == Others ? $"{Members.Count:N0} others"
            : $"{name} × {Members.Count:N0}";
    }
}
