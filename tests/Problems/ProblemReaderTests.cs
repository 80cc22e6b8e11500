using System.Text;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Tests.Problems;

public sealed class ProblemReaderTests
{
    [Fact]
    public async Task Constants_definitions_outputs_and_system_constraints_work_together()
    {
        var result = await Solving
            .Parse(
                """
                constants: {half: whole/2, whole: 8}
                shared:
                  y: {start: 1, upper: whole}
                  on: {start: 1}
                define: {gain: 3*e, twice: 2*y}
                maximize: gain + on
                constraints: {cap: 0 <= twice <= half, tie: on = y}
                disciplines:
                  a:
                    local: {n: {start: 0}}
                    outputs: {e: y + n}
                    minimize: n^2
                  b:
                    local: {n: {lower: 1}}
                    minimize: n
                """
            )
            .SolveAsync();

        Solving.Near(9.25, result.Is(StudyStatus.Optimal).Objective, 1e-6);
        Solving.Near(1.5, result.Discipline("a").Local!.Variables.Of("n"), 1e-6);
        Solving.Near(3, result.Discipline("a").Prices.Of("y"), 1e-6);
        Assert.Empty(result.Discipline("b").Prices);
    }

    [Fact]
    public void Json_is_accepted() =>
        Assert.Equal(
            2,
            Solving
                .Parse("{\n\t\"shared\": {\"x\": {\"start\": 2, \"upper\": null}},\n\t\"minimize\": \"x^2\"\n}")
                .Shared[0]
                .Start
        );

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("windows-1252", false)]
    public void Every_encoding_gives_the_same_problem(string name, bool hasMark)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] bytes =
        [
            .. hasMark ? encoding.GetPreamble() : [],
            .. encoding.GetBytes("shared:\r\n  höhe: {unit: µm}\r\nminimize:\u00A02 × höhe\r\n"),
        ];
        var problem = Solving.Parse(SourceText.Decode(bytes));
        Assert.Equal(("höhe", "µm"), (problem.Shared[0].Name, problem.Shared[0].Unit));
        Assert.Equal(6, problem.System.Graph.Evaluate([3])[problem.System.Cost]);
    }

    [Theory]
    [InlineData("shared: {span: }\nminimize: 2*spam", "p.yaml:2:13", "did you mean 'span'")]
    [InlineData("shared: {x: {strat: 1}}\nminimize: x", "p.yaml:1:14", "did you mean 'start'")]
    [InlineData("shared: {x: }\nminimise: x", "p.yaml:2:1", "did you mean 'minimize'")]
    [InlineData("shared:\n  x:\n  x:\nminimize: x", "p.yaml:3:3", "'x'")]
    [InlineData("shared: {x: {start: 1,5}}\nminimize: x", "p.yaml:1:", "decimal comma")]
    [InlineData("shared: {x: }\nminimize: 0,5*x", "p.yaml:2:", "decimal comma")]
    [InlineData("shared: {x: {lower: 2, upper: 1}}\nminimize: x", "p.yaml:1:10", "above its upper bound")]
    [InlineData("shared: {x: }\nminimize: x\nmaximize: x", "p.yaml:3:", "not both")]
    [InlineData("shared: {x: }", "p.yaml:1:1", "no objective")]
    [InlineData("shared: {x: }\ndefine: {a: b, b: a}\nminimize: a", "p.yaml:2:", "in terms of itself")]
    [InlineData("shared: {x: }\nminimize: x/0", "p.yaml:2:13", "divides by zero")]
    [InlineData("shared: {x: }\nminimize: x\nconstraints: [x < 1]", "p.yaml:3:17", "<=")]
    [InlineData("minimize: u\ndisciplines: {a: {local: {u: }}}", "p.yaml:1:11", "local to 'a'")]
    [InlineData(
        "minimize: y\ndisciplines: {a: {outputs: {y: 1}}, b: {outputs: {y: 2}}}",
        "p.yaml:2:51",
        "already an output of 'a'"
    )]
    [InlineData("minimize: 0\ndisciplines: {a: {file: gone.yaml}}", "p.yaml:2:25", "no such file")]
    [InlineData("shared:\n  x: {start: 1\nminimize: x", "p.yaml:", "")]
    [InlineData("# nothing", "p.yaml:1", "empty")]
    public void An_error_gives_its_place_and_its_cause(string text, string place, string cause)
    {
        var message = Assert.Throws<InputException>(() => Solving.Parse(text)).Message;
        Assert.StartsWith(place, message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void All_errors_are_reported_at_once()
    {
        var error = Assert.Throws<InputException>(() =>
            Solving.Parse("shared: {x: {strat: 1}}\nminimize: y\nconstraints: [x + <= 1]")
        );
        Assert.Equal(["p.yaml:1", "p.yaml:2", "p.yaml:3"], error.Message.Split('\n').Select(line => line[..8]));
    }

    [Fact]
    public void Set_replaces_a_constant_or_a_start_and_refuses_other_names()
    {
        var source = new SourceText("p.yaml", "constants: {k: 1, m: 2*k}\nshared: {x: {upper: m}}\nminimize: x");
        var variable = ProblemReader.Read(source, new Dictionary<string, double> { ["k"] = 5, ["x"] = 7 }).Shared[0];
        Assert.Equal((7, 10), (variable.Start, variable.Upper));
        Assert.Contains(
            "'kk'",
            Assert
                .Throws<InputException>(() => ProblemReader.Read(source, new Dictionary<string, double> { ["kk"] = 5 }))
                .Message
        );
    }

    [Fact]
    public void An_error_in_a_teams_file_is_placed_in_that_file()
    {
        using var scratch = new Scratch();
        scratch.Write("team.yaml", "discipline: a\nshared: [x]\nconstraints: [x + y <= 1]");
        var path = scratch.Write("p.yaml", "shared: {x: , y: }\nminimize: x\ndisciplines: {a: {file: team.yaml}}");
        Assert.Contains(
            "team.yaml:3:19: unknown name 'y'; add it to this file's 'shared' list",
            Assert.Throws<InputException>(() => Solving.Load(path)).Message
        );
    }
}
