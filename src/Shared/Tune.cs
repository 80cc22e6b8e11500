#pragma warning disable
namespace Parley;

internal static class Tune
{
    private static readonly System.Collections.Concurrent.ConcurrentDictionary<string, double?> Known = new();

    public static bool Trace { get; } = Get("Trace", 0) > 0;

    public static double Get(string name, double usual) =>
        Known.GetOrAdd(name, key => Environment.GetEnvironmentVariable("T_" + key) is { } text ? double.Parse(text) : null) ?? usual;

    public static void Say(string line)
    {
        if (Trace && line != "")
            Console.Error.WriteLine(line);
    }
}
