using CsCheck;
using Parley.Benchmarks;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Tests.Problems;

public sealed class LimitTests
{
    [Fact]
    public async Task A_flat_sum_of_100000_terms_is_solved()
    {
        var sum = string.Join(" + ", Enumerable.Range(0, 100_000).Select(k => $"(x - {k})^2"));
        var result = await Solving.Parse($"shared: {{x: }}\ndisciplines:\n  a:\n    minimize: {sum}").SolveAsync();
        Solving.Near(49_999.5, result.Is(StudyStatus.Optimal).Shared.Of("x"), 1e-6);
    }

    [Fact]
    public void Aliases_that_multiply_are_refused()
    {
        var levels = Enumerable.Range(1, 30).Select(k => $"a{k}: &a{k} [*a{k - 1}, *a{k - 1}, *a{k - 1}]");
        Assert.Contains(
            "alias",
            Assert.Throws<InputException>(() => Solving.Parse($"a0: &a0 x\n{string.Join('\n', levels)}")).Message
        );
    }

    [Fact]
    public void Deep_nesting_is_refused() =>
        Assert.Contains(
            "64",
            Assert
                .Throws<InputException>(() =>
                    Solving.Parse($"shared:\n{string.Concat(Enumerable.Repeat("- ", 100_000))}x")
                )
                .Message
        );

    [Fact]
    public void A_file_past_the_size_limit_is_refused_unread()
    {
        using var scratch = new Scratch();
        var path = scratch.Write("big.yaml", "");
        using (var file = File.OpenWrite(path))
            file.SetLength(SourceText.MaxBytes + 1L);
        Assert.Contains("256 MB", Assert.Throws<InputException>(() => SourceText.Load(path)).Message);
    }

    [Fact]
    public void No_text_crashes_the_reader()
    {
        var files = Suite
            .Of("awkward")
            .Select(found => found.Path)
            .Append(Solving.Example("sellar.yaml"))
            .Select(File.ReadAllText)
            .ToArray();
        var piece = Gen.OneOf(
            Seeded.Pick(
                "",
                "",
                ": ",
                "\n",
                "  ",
                "\t",
                "{",
                "}",
                "[",
                "]",
                ",",
                "- ",
                "&a ",
                "*a",
                "<<: ",
                "? ",
                "!t ",
                "|",
                ">",
                "'",
                "\"",
                "\\U",
                "%",
                "---\n",
                "~",
                "inf",
                "-inf",
                "1e999",
                "file: x",
                "worker: ",
                "outputs:",
                "local:",
                "define:",
                "discipline: a\n",
                "maximize: "
            ),
            Gen.Char.Select(c => $"{c}")
        );
        var read = 0;
        Gen.Select(Seeded.Pick(files), Gen.Select(Gen.Double.Unit, Gen.Int[0, 12], piece).Array[1, 3])
            .ForAll(20_000, sample =>
            {
                var text = sample.Item1;
                foreach (var (share, length, insert) in sample.Item2)
                {
                    var at = (int)(share * text.Length);
                    text = text.Remove(at, Math.Min(length, text.Length - at)).Insert(at, insert);
                }

                if (Record.Exception(() => Solving.Parse(text)) is { } error)
                    Assert.True(
                        error is InputException && error.Message.StartsWith("p.yaml", StringComparison.Ordinal),
                        $"{text}\n{error}"
                    );
                else
                    read++;
            });
        Assert.InRange(read, 100, 19_000);
    }
}
