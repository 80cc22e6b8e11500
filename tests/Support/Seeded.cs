using CsCheck;

namespace Parley.Tests.Support;

/// <summary>Runs a property over the same random cases every time. CsCheck's own seed fixes only the first.</summary>
internal static class Seeded
{
    public static Gen<T> Pick<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 20);
        return Enumerable.Range(0, count).Select(index => generator.Generate(random, null, out _));
    }

    public static void ForAll<T>(this Gen<T> generator, int count, Action<T> property)
    {
        foreach (var sample in generator.Cases(count))
        {
            if (Record.Exception(() => property(sample)) is { } failure)
                Assert.Fail($"for {Check.Print(sample)}: {failure}");
        }
    }
}
