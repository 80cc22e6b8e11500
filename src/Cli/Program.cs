using System.CommandLine;
using Parley.Cli;
using Parley.Coordinator.Service;
using Parley.DisciplineWorker.Service;
using Parley.Shared.Hosting;

var root = new RootCommand("Parley finds the best design for a system whose teams keep their own models.")
{
    InitCommand.Create(),
    SolveCommand.Create(),
    CheckCommand.Create(),
    CompareCommand.Create(),
    AnalyzeCommand.Create(),
    SweepCommand.Create(),
    ReportCommand.Create(),
    StudiesCommand.Create(),
    CertsCommand.Create(),
    WorkerCommand.Define(new Command("worker")),
    CoordinatorCommand.Define(new Command("coordinator")),
    InitCommand.CreateSchema(),
};
return await Commands.RunAsync(HelpExamples.AddTo(root), args);
