namespace Parley.Shared.Contract;

/// <summary>
/// All that one study knows of a discipline, whether it runs in this process or behind gRPC. The calls and their fields are
/// explained in <c>protos/parley/v1/discipline.proto</c>.
/// </summary>
internal interface IDiscipline
{
    Account Account { get; }

    Task<Description> DescribeAsync(CancellationToken cancellation);

    /// <summary>The outputs at these values of the shared variables, with the local variables at their starts.</summary>
    Task<double[]> AnalyzeAsync(AnalyzeRequest request, CancellationToken cancellation);

    Task<Opening> OpenAsync(OpenRequest request, CancellationToken cancellation);

    Task<Response> RespondAsync(RespondRequest request, CancellationToken cancellation);

    Task<Reach[]> ProbeAsync(ProbeRequest request, CancellationToken cancellation);

    Task<StepReply> StepAsync(StepRequest request, CancellationToken cancellation);

    Task<Verdict> VerifyAsync(VerifyRequest request, CancellationToken cancellation);

    Task<Assessment> AssessAsync(AssessRequest request, CancellationToken cancellation);

    Task<Linearization> LinearizeAsync(LinearizeRequest request, CancellationToken cancellation);

    Task<ModelIterate> IterateAsync(IterateRequest request, CancellationToken cancellation);

    Task<Pricing> PriceAsync(PriceRequest request, CancellationToken cancellation);

    /// <param name="isFinal">Whether the design last verified is the study's result, which the team then keeps.</param>
    Task CloseAsync(string study, bool isFinal, CancellationToken cancellation);
}

/// <summary>A discipline could not be reached, or broke the contract. The message names it.</summary>
internal sealed class DisciplineException(string message) : Exception(message)
{
    /// <summary>Whether one of its simulations is down, and has been waited for in vain.</summary>
    public bool IsOutage { get; init; }
}

/// <summary>A request that a worker or a coordinator cannot serve as it stands.</summary>
internal sealed class RequestException(string message, bool isNotFound = false) : Exception(message)
{
    public bool IsNotFound => isNotFound;
}

/// <summary>A discipline's model is no longer the one that gave the study its earlier answers.</summary>
internal sealed class ModelChangedException(string message = "its model has changed") : Exception(message);
