// Sellar's problem through the library: one team as a delegate in this process, and one behind a worker.
using Parley;

var first = new DisciplineBuilder("d1", "z1", "z2", "y1", "y2")
    .Local("x", start: 1, lower: 0, upper: 10)
    .Analysis(["z1", "z2", "x", "y2"], ["y1"], v => [(v[0] * v[0]) + v[1] + v[2] - (0.2 * v[3])])
    .Minimize("x^2")
    .Constraint("limit", "y1 >= 3.16");

var second = new DisciplineBuilder("d2", "z1", "z2", "y1")
    .Output("y2", "sqrt(y1) + z1 + z2")
    .Constraint("limit", "y2 <= 24");
await using var worker = await WorkerServer.StartAsync(second, new() { Listen = "http://localhost:0" });

var problem = new ProblemBuilder("sellar")
    .Shared("z1", start: 5, lower: -10, upper: 10)
    .Shared("z2", start: 2, lower: 0, upper: 10)
    .Shared("y1", start: 1, lower: 0.001)
    .Minimize("z2 + y1 + exp(-y2)")
    .Discipline(first)
    .Worker("d2", worker.Address.ToString())
    .Build();

var result = await problem.SolveAsync(
    progress: new Progress<RoundProgress>(round => Console.Error.WriteLine($"round {round.Number}"))
);
Console.WriteLine(
    FormattableString.Invariant($"{result.Status}: {result.Objective:0.00000} at z1 = {result.Shared["z1"]:0.0000}")
);
