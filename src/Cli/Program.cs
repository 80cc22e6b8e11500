using System.CommandLine;
using Parley.Cli;
using Parley.Coordinator.Service;
using Parley.DisciplineWorker.Service;
using Parley.Shared.Hosting;

// A short solve is mostly start-up, so it builds no other command.
var isSolve = args is ["solve", ..];
using var profile = isSolve ? StartupProfile.Start() : null;
return Commands.RunAsync(HelpExamples.AddTo(isSolve ? [SolveCommand.Create()] : Root()), args).GetAwaiter().GetResult();

static RootCommand Root() =>
    new("Parley finds the best design for a system whose teams keep their own models.")
    {
        InitCommand.Create(),
        SolveCommand.Create(),
        CheckCommand.Create(),
        CompareCommand.Create(),
        AnalyzeCommand.Create(),
        SweepCommand.Create(),
        ReportCommand.Create(),
        StudiesCommand.Create(),
        KeepRunsCommand.Create(),
        CertsCommand.Create(),
        WorkerCommand.Define(new Command("worker")),
        CoordinatorCommand.Define(new Command("coordinator")),
        InitCommand.CreateSchema(),
    };
