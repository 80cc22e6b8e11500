using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Parley.Cli;

/// <summary>Ends each command's help with examples.</summary>
internal sealed class HelpExamples(HelpAction help) : SynchronousCommandLineAction
{
    public static readonly Dictionary<string, string[]> All = new()
    {
        [""] = ["init", "solve --report report.html", "solve --help"],
        ["init"] = ["init wing"],
        ["schema"] = ["schema"],
        ["solve"] =
        [
            "solve problem.yaml --report report.html",
            "solve problem.yaml --set payload=12000 --json",
            "solve study.yaml --coordinator http://localhost:5000",
        ],
        ["check"] = ["check problem.yaml", "check structures.yaml"],
        ["compare"] = ["compare problem.yaml --report methods.html"],
        ["analyze"] = ["analyze problem.yaml --set span=14"],
        ["sweep"] = ["sweep problem.yaml --vary payload=6000:12000:7 --csv sweep.csv --report sweep.html"],
        ["report"] =
        [
            "report result.json --out report.html",
            "report result.json --history rounds.csv --design design.csv",
        ],
        ["studies"] =
        [
            "studies list --coordinator http://localhost:5000",
            "studies watch STUDY --coordinator http://localhost:5000",
            "studies resume STUDY --max-runs 500",
        ],
        ["keep-runs"] = ["keep-runs", "keep-runs structures.yaml --state /var/lib/parley"],
        ["certs"] = ["certs --host hub.example --worker structures=structures.example"],
        ["worker"] =
        [
            "worker structures.yaml --listen http://localhost:5001",
            "worker structures.yaml --listen https://0.0.0.0:5001 --cert cert.pem --key key.pem --token-file token",
        ],
        ["coordinator"] = ["coordinator --data studies --worker structures=http://localhost:5001"],
    };

    public override bool ClearsParseErrors => help.ClearsParseErrors;

    public static RootCommand AddTo(RootCommand root)
    {
        var option = root.Options.OfType<HelpOption>().Single();
        option.Action = new HelpExamples((HelpAction)option.Action!);
        return root;
    }

    public override int Invoke(ParseResult parseResult)
    {
        var status = help.Invoke(parseResult);
        var examples = All[
            parseResult
                .Tokens.FirstOrDefault(token =>
                    token.Type == System.CommandLine.Parsing.TokenType.Command && All.ContainsKey(token.Value)
                )
                ?.Value
                ?? ""
        ];
        parseResult.InvocationConfiguration.Output.WriteLine(
            $"Examples:\n{string.Join('\n', examples.Select(example => $"  parley {example}"))}"
        );
        return status;
    }
}
