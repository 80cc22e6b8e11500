namespace Parley.Shared.Models;

internal record NamedValue(string Name, double Value)
{
    public static NamedValue[] Zip(IEnumerable<string> names, double[] values) =>
        [.. names.Select((name, i) => new NamedValue(name, values[i]))];
}
