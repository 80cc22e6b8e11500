using System.CommandLine;
using Parley.DisciplineWorker.Service;
using Parley.Shared.Hosting;

return await Commands.RunAsync(WorkerCommand.Define(new RootCommand { KeepRunsCommand.Create() }), args);
