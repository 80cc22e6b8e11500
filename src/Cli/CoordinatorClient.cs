using Grpc.Core;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Cli;

/// <summary>Submits a study to a coordinator and follows it to its end.</summary>
internal sealed class CoordinatorClient(Uri address)
{
    /// <param name="stop">Cancels the study, whose best design is then still awaited.</param>
    public async Task<StudyResult> SolveAsync(
        string name, SourceText source, Dictionary<string, double> settings, StudyOptions options, Action<Round> progress, CancellationToken stop)
    {
        using var channel = Channels.To(address);
        var client = new V1.CoordinatorService.CoordinatorServiceClient(channel);
        var request = new V1.SubmitRequest { Problem = source.Text, FileName = source.Name, Set = { settings }, Options = options.ToWire() };
        var fault = "ended the study without a result";
        try
        {
            var study = (await client.SubmitAsync(request, deadline: DateTime.UtcNow + (3 * Channels.Patience), cancellationToken: CancellationToken.None)).Study;
            await using var onStop = stop.Register(() => client.CancelAsync(new V1.CancelRequest { Study = study }));
            using var watch = client.Watch(new V1.WatchRequest { Study = study }, cancellationToken: CancellationToken.None);
            await foreach (var message in watch.ResponseStream.ReadAllAsync(CancellationToken.None))
            {
                if (message.Result?.FromWire() is { } result)
                    return result.IsBadInput ? throw new InputException(result.Message) : result;
                if (message.Round is { } round)
                    progress(round.FromWire());
            }
        }
        catch (RpcException error)
        {
            fault = error.StatusCode == StatusCode.InvalidArgument ? throw new InputException(error.Status.Detail) : Channels.Explain(error, "Parley coordinator");
        }

        return new StudyResult(name, options.Method, StudyStatus.Failed, $"the coordinator at {address.Shown()} {fault}");
    }
}
