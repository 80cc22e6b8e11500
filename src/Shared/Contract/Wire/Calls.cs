namespace Parley.Shared.Contract.Wire;

/// <summary>What calls of every kind have in common.</summary>
internal static class Calls
{
    /// <summary>The start is empty for a call that needs no open study.</summary>
    public static (string Discipline, string Start) Target(this V1.Call call) =>
        call switch
        {
            { Describe: { } own } => (own.Discipline, ""),
            { Analyze: { } own } => (own.Discipline, ""),
            { Open: { } own } => (own.Discipline, own.Study),
            { Respond: { } own } => (own.Discipline, own.Study),
            { Probe: { } own } => (own.Discipline, own.Study),
            { Step: { } own } => (own.Discipline, own.Study),
            { Verify: { } own } => (own.Discipline, own.Study),
            { Assess: { } own } => (own.Discipline, own.Study),
            { Linearize: { } own } => (own.Discipline, own.Study),
            { Iterate: { } own } => (own.Discipline, own.Study),
            { Price: { } own } => (own.Discipline, own.Study),
            { Close: { } own } => (own.Discipline, own.Study),
            _ => throw new RequestException("a call of the batch is empty, or unknown to this worker"),
        };

    /// <summary>Has a discipline answer a call.</summary>
    public static async Task<V1.Reply> AnswerAsync(
        this IDiscipline discipline,
        V1.Call call,
        CancellationToken cancellation
    )
    {
        if (call.Close is { } close)
            await discipline.CloseAsync(close.Study, close.IsFinal, cancellation);
        return call switch
        {
            { Describe: not null } => new() { Describe = (await discipline.DescribeAsync(cancellation)).ToWire() },
            { Analyze: { } own } => new()
            {
                Analyze = new() { Outputs = { await discipline.AnalyzeAsync(own.FromWire(), cancellation) } },
            },
            { Open: { } own } => new() { Open = (await discipline.OpenAsync(own.FromWire(), cancellation)).ToWire() },
            { Respond: { } own } => new()
            {
                Respond = (await discipline.RespondAsync(own.FromWire(), cancellation)).ToWire(),
            },
            { Probe: { } own } => new()
            {
                Probe = (await discipline.ProbeAsync(own.FromWire(), cancellation)).ToWire(),
            },
            { Step: { } own } => new() { Step = (await discipline.StepAsync(own.FromWire(), cancellation)).ToWire() },
            { Verify: { } own } => new()
            {
                Verify = new() { Verdict = (await discipline.VerifyAsync(own.FromWire(), cancellation)).ToWire() },
            },
            { Assess: { } own } => new()
            {
                Assess = (await discipline.AssessAsync(own.FromWire(), cancellation)).ToWire(),
            },
            { Linearize: { } own } => new()
            {
                Linearize = (await discipline.LinearizeAsync(own.FromWire(), cancellation)).ToWire(),
            },
            { Iterate: { } own } => new()
            {
                Iterate = (await discipline.IterateAsync(own.FromWire(), cancellation)).ToWire(),
            },
            { Price: { } own } => new()
            {
                Price = (await discipline.PriceAsync(own.FromWire(), cancellation)).ToWire(),
            },
            _ => new()
            {
                Close = new()
                {
                    ReusedRuns = discipline.Account.ReusedRuns,
                    ReplayedRuns = discipline.Account.ReplayedRuns,
                },
            },
        };
    }

    public static V1.Reply Refusal(V1.RefusalCause cause, string message) =>
        new()
        {
            Refusal = new() { Cause = cause, Message = message },
        };
}
