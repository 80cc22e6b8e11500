using Parley.Shared.Contract;

namespace Parley.Tests.Support;

/// <summary>A discipline whose responses a test can watch, delay or spoil.</summary>
internal sealed class Meddler(
    IDiscipline inner,
    Func<RespondRequest, Response, CancellationToken, Task<Response>> meddle
) : IDiscipline
{
    /// <summary>The id of a request by which the speed reducer is near its optimum, and a few rounds from its end.</summary>
    public const int MidStudy = 7;

    public Account Account => inner.Account;

    public Func<StepRequest, StepReply, CancellationToken, Task<StepReply>> OnStep { get; init; } =
        (_, reply, _) => Task.FromResult(reply);

    private Func<Verdict, Verdict> OnVerdict { get; init; } = verdict => verdict;

    private Func<Pricing, Pricing> OnPrice { get; init; } = pricing => pricing;

    private bool IsFirstRelease { get; init; }

    public async Task<Description> DescribeAsync(CancellationToken cancellation)
    {
        var description = await inner.DescribeAsync(cancellation);
        return IsFirstRelease ? description with { Capabilities = [] } : description;
    }

    public Task<double[]> AnalyzeAsync(AnalyzeRequest request, CancellationToken cancellation) =>
        inner.AnalyzeAsync(request, cancellation);

    public Task<Opening> OpenAsync(OpenRequest request, CancellationToken cancellation) =>
        inner.OpenAsync(request, cancellation);

    public async Task<Response> RespondAsync(RespondRequest request, CancellationToken cancellation) =>
        await meddle(request, await inner.RespondAsync(request, cancellation), cancellation);

    public Task<Reach[]> ProbeAsync(ProbeRequest request, CancellationToken cancellation) =>
        inner.ProbeAsync(request, cancellation);

    public async Task<StepReply> StepAsync(StepRequest request, CancellationToken cancellation) =>
        IsFirstRelease
            ? throw new NotSupportedException()
            : await OnStep(request, await inner.StepAsync(request, cancellation), cancellation);

    public async Task<Verdict> VerifyAsync(VerifyRequest request, CancellationToken cancellation) =>
        OnVerdict(await inner.VerifyAsync(request, cancellation));

    public Task<Assessment> AssessAsync(AssessRequest request, CancellationToken cancellation) =>
        inner.AssessAsync(request, cancellation);

    public Task<Linearization> LinearizeAsync(LinearizeRequest request, CancellationToken cancellation) =>
        IsFirstRelease ? throw new NotSupportedException() : inner.LinearizeAsync(request, cancellation);

    public Task<ModelIterate> IterateAsync(IterateRequest request, CancellationToken cancellation) =>
        IsFirstRelease ? throw new NotSupportedException() : inner.IterateAsync(request, cancellation);

    public async Task<Pricing> PriceAsync(PriceRequest request, CancellationToken cancellation) =>
        IsFirstRelease ? throw new NotSupportedException() : OnPrice(await inner.PriceAsync(request, cancellation));

    public Task CloseAsync(string study, bool isFinal, CancellationToken cancellation) =>
        inner.CloseAsync(study, isFinal, cancellation);

    /// <summary>A discipline with only the calls of the first release.</summary>
    public static Meddler FirstRelease(IDiscipline inner) =>
        new(inner, (_, response, _) => Task.FromResult(response)) { IsFirstRelease = true };

    /// <summary>A discipline whose replies about prices are spoiled.</summary>
    public static Meddler OfPrices(
        IDiscipline inner,
        Func<Verdict, Verdict> onVerdict,
        Func<Pricing, Pricing> onPrice
    ) => new(inner, (_, response, _) => Task.FromResult(response)) { OnVerdict = onVerdict, OnPrice = onPrice };

    /// <summary>A discipline whose replies to Step are watched or spoiled.</summary>
    public static Meddler OfSteps(
        IDiscipline inner,
        Func<StepRequest, StepReply, CancellationToken, Task<StepReply>> onStep
    ) => new(inner, (_, response, _) => Task.FromResult(response)) { OnStep = onStep };

    /// <summary>A discipline that holds back each reply to Step or Respond until a task has ended.</summary>
    /// <param name="delay">Is given the request's id, which rises from round to round.</param>
    public static Meddler Delaying(IDiscipline inner, Func<int, CancellationToken, Task> delay)
    {
        return new(inner, (request, response, cancellation) => DelayAsync(request.Id, response, cancellation))
        {
            OnStep = (request, reply, cancellation) => DelayAsync(request.Order.Id, reply, cancellation),
        };

        async Task<T> DelayAsync<T>(int id, T reply, CancellationToken cancellation)
        {
            await delay(id, cancellation);
            return reply;
        }
    }

    /// <summary>A discipline that never answers from <see cref="MidStudy"/> on, and says when that has come.</summary>
    public static Meddler Hanging(IDiscipline inner, TaskCompletionSource hangs) =>
        Delaying(inner, async (id, cancellation) =>
        {
            if (id < MidStudy)
                return;
            hangs.TrySetResult();
            await Task.Delay(Timeout.Infinite, cancellation);
        });
}
