using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley;

/// <summary>A problem that is ready to be solved, any number of times.</summary>
public sealed class DesignProblem
{
    private readonly SourceText _source;
    private readonly Dictionary<string, Model> _models;

    internal DesignProblem(SourceText source, List<Model> models)
    {
        (_source, _models) = (source, models.ToDictionary(model => model.Name));
        ProblemReader.Read(source);
    }

    /// <summary>Reads a problem file, with the files that it names.</summary>
    /// <exception cref="ParleyException">It has errors.</exception>
    public static DesignProblem Load(string path) =>
        ModelText.Guard(() => new DesignProblem(SourceText.Load(path), []));

    /// <summary>Reads the text of a problem file.</summary>
    /// <exception cref="ParleyException">It has errors.</exception>
    public static DesignProblem Parse(string text) =>
        ModelText.Guard(() => new DesignProblem(new SourceText("problem", text), []));

    /// <summary>Solves in this process, or on the coordinator that the settings name.</summary>
    /// <param name="settings">Null for the defaults.</param>
    /// <param name="progress">Is told of each round.</param>
    /// <param name="cancellation">Ends the study, whose result then has the best design so far.</param>
    /// <exception cref="ParleyException">The problem does not fit its settings or its workers, or the coordinator cannot be reached.</exception>
    public Task<DesignResult> SolveAsync(
        SolveSettings? settings = null,
        IProgress<RoundProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        ModelText.GuardAsync(async () =>
        {
            settings ??= new SolveSettings();
            var (credentials, tell) = (settings.Access.Read(), settings.Log ?? (_ => { }));
            if (settings.Coordinator is { } address)
            {
                if (_models.Count > 0)
                    throw new InputException(
                        $"a coordinator runs no models; serve '{_models.Keys.First()}' with WorkerServer, and name its worker instead"
                    );
                using var client = new CoordinatorClient(address, credentials, settings.WaitLimit, tell);
                var study = await client.SubmitAsync(_source, settings.Set, settings.Options, null, cancellation);
                return new DesignResult(await client.FollowAsync(study, Report, null, cancellation));
            }

            var problem = ProblemReader.Read(_source, settings.Set);
            problem = problem with
            {
                Disciplines = Array.ConvertAll(problem.Disciplines, entry =>
                    _models.TryGetValue(entry.Name, out var model) ? entry with { Model = model, Worker = null } : entry
                ),
            };
            var site = new Site
            {
                State = settings.StateFolder,
                Tell = tell,
                Credentials = _ => credentials,
                Wait = settings.WaitLimit,
                ProgramWait = settings.WaitLimit,
            };
            return new DesignResult(
                await Task.Run(
                    () => LocalStudy.SolveAsync(problem, settings.Options, Report, site, cancellation),
                    CancellationToken.None
                )
            );

            void Report(Round round) => progress?.Report(new RoundProgress(round));
        });
}
