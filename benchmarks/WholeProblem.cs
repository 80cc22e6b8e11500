using Parley.Embedded.References;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Benchmarks;

/// <summary>A problem with all its disciplines in one program, as Ipopt is given it.</summary>
internal sealed class WholeProblem
{
    private readonly ModelProgram[] _programs;

    public WholeProblem(Problem problem)
    {
        var indices = problem.Shared.Index().ToDictionary(pair => pair.Item.Name, pair => pair.Index);
        var system = ModelProgram.Create(problem.System.Over([.. indices.Keys], name => indices[name]), problem.Shared);
        var models = Array.ConvertAll(problem.Disciplines, entry => entry.Model!);
        var reads = Array.ConvertAll(models, model => Array.ConvertAll(model.Shared, name => indices[name]));
        _programs =
        [
            system,
            .. models.Zip(reads, (model, own) =>
                ModelProgram.Create(model, own.Select(index => problem.Shared[index]))
            ),
        ];
        var targets = reads.Select(own =>
            own.Select(index => Array.BinarySearch(system.Free, index)).Where(target => target >= 0).ToArray()
        );
        Program = StackedProgram.Of(
            _programs,
            [
                [],
                .. targets,
            ]
        );
        Start = Program.Start([.. _programs.Select(program => program.Start)]);
    }

    public StackedProgram Program { get; }

    public double[] Start { get; }

    /// <summary>At how many distinct points the busiest part was evaluated, as a study's result counts them.</summary>
    public int Evaluations => _programs.Max(program => program.Evaluations);
}
