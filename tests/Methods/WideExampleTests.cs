using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Tests.Methods;

public sealed class WideExampleTests
{
    /// <summary>Debian's NumPy serves only Debian's Python, which need not be the first on the PATH.</summary>
    private const string Python = "/usr/bin/python3";

    private const string NumPy = "/usr/lib/python3/dist-packages/numpy";

    /// <summary>The optima are SLSQP's, on the undecomposed problems.</summary>
    [LinuxTheory(Python, NumPy)]
    [InlineData("flexible-wing", 11122.5546, 50)]
    [InlineData("cooled-busbar", 940.72972, 100)]
    public async Task An_example_reaches_its_optimum_in_few_runs(string name, double optimum, int mostRuns)
    {
        var path = Solving.Example($"{name}/problem.yaml");
        var source = new SourceText(path, File.ReadAllText(path).Replace("[python3,", $"[{Python}, -B,"));
        var result = (await ProblemReader.Read(source).SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(optimum, result.Objective, 1e-6);
        Assert.InRange(result.Disciplines.Sum(own => own.Runs), 1, mostRuns);
    }
}
