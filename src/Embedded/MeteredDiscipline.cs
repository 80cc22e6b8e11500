using Google.Protobuf;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;

namespace Parley.Embedded;

/// <summary>Adds up the protobuf size of the calls to a discipline and of its replies, without framing or revealed designs.</summary>
internal sealed class MeteredDiscipline(IDiscipline inner) : IDiscipline
{
    private long _bytes;

    public long Bytes => _bytes;

    public Account Account => inner.Account;

    public Task<Description> DescribeAsync(CancellationToken cancellation) =>
        CountAsync(new V1.DescribeRequest(), inner.DescribeAsync(cancellation), reply => reply.ToWire());

    public Task<double[]> AnalyzeAsync(AnalyzeRequest request, CancellationToken cancellation) =>
        CountAsync(
            new V1.AnalyzeRequest { Shared = { request.Shared } },
            inner.AnalyzeAsync(request, cancellation),
            reply => new V1.AnalyzeResponse { Outputs = { reply } }
        );

    public Task<Opening> OpenAsync(OpenRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.OpenAsync(request, cancellation), reply => Unrevealed(reply).ToWire());

    public Task<Response> RespondAsync(RespondRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.RespondAsync(request, cancellation), reply => reply.ToWire());

    public Task<Verdict> VerifyAsync(VerifyRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.VerifyAsync(request, cancellation), reply => new V1.VerifyResponse
        {
            Verdict = (reply with { Local = null }).ToWire(),
        });

    public Task<Reach[]> ProbeAsync(ProbeRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.ProbeAsync(request, cancellation), reply => reply.ToWire());

    public Task<StepReply> StepAsync(StepRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.StepAsync(request, cancellation), reply =>
            (reply with { Verdict = reply.Verdict is { } own ? own with { Local = null } : null }).ToWire()
        );

    public Task<Assessment> AssessAsync(AssessRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.AssessAsync(request, cancellation), reply => Unrevealed(reply).ToWire());

    public Task<Linearization> LinearizeAsync(LinearizeRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.LinearizeAsync(request, cancellation), reply =>
            (reply with { Opening = reply.Opening is { } own ? Unrevealed(own) : null }).ToWire()
        );

    public Task<ModelIterate> IterateAsync(IterateRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.IterateAsync(request, cancellation), reply =>
            (reply with { Assessment = reply.Assessment is { } own ? Unrevealed(own) : null }).ToWire()
        );

    public Task<Pricing> PriceAsync(PriceRequest request, CancellationToken cancellation) =>
        CountAsync(request.ToWire(""), inner.PriceAsync(request, cancellation), reply =>
            (reply with { Binding = [] }).ToWire()
        );

    public Task CloseAsync(string study, bool isFinal, CancellationToken cancellation)
    {
        Interlocked.Add(ref _bytes, new V1.CloseRequest { Study = study, IsFinal = isFinal }.CalculateSize());
        return inner.CloseAsync(study, isFinal, cancellation);
    }

    private static Opening Unrevealed(Opening opening) =>
        opening with
        {
            AtStart = opening.AtStart with { Local = null },
        };

    private static Assessment Unrevealed(Assessment assessment) =>
        assessment with
        {
            Verdict = assessment.Verdict is { } verdict ? verdict with { Local = null } : null,
        };

    private async Task<T> CountAsync<T>(IMessage request, Task<T> call, Func<T, IMessage> toWire)
    {
        var reply = await call;
        Interlocked.Add(ref _bytes, request.CalculateSize() + toWire(reply).CalculateSize());
        return reply;
    }
}
