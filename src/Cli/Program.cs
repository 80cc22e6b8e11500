using System.CommandLine;
using Parley.Cli;
using Parley.Coordinator.Service;
using Parley.DisciplineWorker.Service;
using Parley.Shared.Hosting;

var root = new RootCommand("Parley finds the best design for a system whose teams keep their own models.")
{
    SolveCommand.Create(),
    CheckCommand.Create(),
    CompareCommand.Create(),
    AnalyzeCommand.Create(),
    StudiesCommand.Create(),
    CertsCommand.Create(),
    WorkerCommand.Define(new Command("worker")),
    CoordinatorCommand.Define(new Command("coordinator")),
};
return await Commands.RunAsync(root, args);
