using System.CommandLine;
using Parley.Coordinator.Service;
using Parley.Shared.Hosting;

return await Commands.RunAsync(CoordinatorCommand.Define(new RootCommand()), args);
