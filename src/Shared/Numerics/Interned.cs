namespace Parley.Shared.Numerics;

/// <summary>
/// Lets equal arrays be one. Scenarios and other repeated disciplines differ in their numbers but not in their structure, which would
/// else take a third of their memory. An array that has been through here must never change.
/// </summary>
internal static class Interned<T>
    where T : IEquatable<T>
{
    private const int LeastLength = 64;

    /// <summary>Recent arrays by their hash. One that takes another's place only ends that one's sharing.</summary>
    private static readonly WeakReference<T[]>?[] Recent = new WeakReference<T[]>?[1024];

    public static T[] Of(T[] array)
    {
        if (array.Length < LeastLength)
            return array;
        var hash = new HashCode();
        hash.Add(array.Length);
        for (var i = 0; i < array.Length; i += array.Length / LeastLength)
            hash.Add(array[i]);
        ref var place = ref Recent[(uint)hash.ToHashCode() % Recent.Length];
        if (place is { } recent && recent.TryGetTarget(out var known) && known.AsSpan().SequenceEqual(array))
            return known;
        place = new WeakReference<T[]>(array);
        return array;
    }
}
