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

    [LinuxTheory]
    [InlineData("shared: {v: {size: 11000}}\nminimize: sum(v)^2", "2:11: the second derivatives of 'sum(v)^2'")]
    [InlineData(
        "shared: {v: {size: 8000}, w: {size: 8000}}\nminimize: 0\nconstraints: {a: sum(v)*sum(w) <= 1}",
        "3:18: the second derivatives"
    )]
    [InlineData(
        "disciplines: {d: {repeat: 90000, local: {v: {size: 9000000}}, minimize: 'v[1]'}}",
        "1:42: 'repeat' makes 90,000 copies of 9,000,000"
    )]
    [InlineData(
        "shared: {v: {size: 9000000}}\nminimize: v[1]",
        "1:10: with this 'size' there are 9,000,000 variables, which is more than 2,048 MB"
    )]
    [InlineData(
        "shared: {v: {size: 10000001}}\nminimize: v[1]",
        "1:20: 'size' must be a whole number from 1 to 10000000"
    )]
    [InlineData("disciplines: {d: {repeat: 100001, minimize: 1}}", "1:27: 'repeat' must be")]
    [InlineData(
        "shared: {x: }\nminimize: sum((x - i)^2 for i in 1..40000000)",
        "2:11: this expression takes its model to 1.6e8 operations"
    )]
    [InlineData(
        "shared: {x: }\nminimize: sum(x*i*j for i in 1..10000 for j in 1..10000)",
        "2:11: this expression takes"
    )]
    [InlineData(
        "shared: {x: }\ndisciplines:\n d:\n  repeat: 90000\n  minimize: sum((x - i)^2 for i in 1..9000)",
        "4:11: 'repeat' makes 90,000 copies of"
    )]
    [InlineData("minimize: sum(1/j for i in 1..100000 for j in 1..i)", "1:42: these ranges make more than the limit")]
    [InlineData("minimize: sum(sqrt(i) for i in 1..40000000)", "1:27: this range takes its model to")]
    [InlineData(
        "constants: {a: i for i in 1..20000000}\nminimize: 0",
        "1:16: this range gives its vector 20,000,000 elements"
    )]
    [InlineData(
        "shared: {v: {size: 9000}}\nminimize: 0\nconstraints: ['sum(v) + v[i] >= i for i in 1..9000']",
        "3:15: this expression takes its model to 8.1e7"
    )]
    [InlineData(
        "shared: {x: }\nminimize: sum((x - i)^2 for i in 1..9e6)\nconstraints: ['sum((x + i)^2 for i in 1..9e6) >= 0']",
        "3:15: this expression takes"
    )]
    public async Task Too_much_is_refused_from_what_the_file_states(string text, string expected)
    {
        using var folder = new Scratch();
        folder.Write("p.yaml", text);
        using var solve = new Running(folder, "parley", ["solve", "p.yaml"], ("DOTNET_GCHeapHardLimit", "0x80000000"));
        var exit = await solve.ExitAsync();
        Assert.StartsWith($"p.yaml:{expected}", exit.Error);
        Assert.Equal(2, exit.Status);
    }

    [Fact]
    public void Many_variables_with_few_second_derivatives_are_not_refused() =>
        Assert.Equal(
            30_000,
            Solving
                .Parse(
                    "shared: {v: {size: 30000}}\nminimize: v[1]*sum(v) + abs(sum(v)) + sum(v[i]^2 for i in 1..30000)"
                )
                .Shared.Length
        );

    [LinuxTheory("mkfifo")]
    [InlineData("solve")]
    [InlineData("check")]
    [InlineData("worker")]
    public async Task A_signal_ends_a_command_while_it_reads_its_file(string command)
    {
        using var folder = new Scratch();
        var path = Path.Combine(folder.Path, "p.yaml");
        await System.Diagnostics.Process.Start("mkfifo", path).WaitForExitAsync();
        using var running = new Running(folder, "parley", [command, "p.yaml"]);

        // Opening a pipe waits for its reader, which then waits for the text.
        await using var writer = await Task.Run(() =>
            new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite)
        );
        running.Signal("TERM");
        var exit = await running.ExitAsync();
        Assert.Equal((1, "cancelled\n"), (exit.Status, exit.Error));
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
