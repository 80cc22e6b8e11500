using Parley.Shared.Contract;
using Parley.Shared.Hosting;

namespace Parley.Coordinator.Methods;

/// <summary>The disciplines of a study, asked all at once. Each wait for them is one round.</summary>
internal sealed class Panel(string[] names, IDiscipline[] disciplines)
{
    public string[] Names => names;

    public int Count => disciplines.Length;

    public int Rounds { get; set; }

    /// <summary>The rounds of the study before this count began.</summary>
    public int EarlierRounds { get; private init; }

    public IDiscipline this[int index] => disciplines[index];

    /// <summary>The same disciplines with a count of rounds of its own.</summary>
    public Panel Fork(int earlierRounds) => new(names, disciplines) { EarlierRounds = earlierRounds };

    /// <summary>The answers in the disciplines' order. One failure calls off the rest, whose answers could take hours.</summary>
    public async Task<T[]> AskAsync<T>(Func<int, CancellationToken, Task<T>> ask, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Rounds++;
        using var trace = Telemetry.Traces.StartActivity("round")?.SetTag("parley.round", EarlierRounds + Rounds);
        using var round = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var calls = new Task<T>[Count];
        using (new CallBatch(EarlierRounds + Rounds))
        {
            for (var i = 0; i < calls.Length; i++)
                calls[i] = CallAsync(i);
        }

        return await Task.WhenAll(calls);

        async Task<T> CallAsync(int index)
        {
            disciplines[index].Account.CountCall(1);
            try
            {
                return await ask(index, round.Token);
            }
            catch (Exception error) when (error is not (OperationCanceledException or BudgetException))
            {
                await round.CancelAsync();
                if (error is ModelChangedException)
                    throw new ModelChangedException($"the model of '{names[index]}' changed during the study");
                if (error is RequestException)
                    throw new DisciplineException(
                        $"the discipline '{names[index]}' refused a request: {error.Message}"
                    );
                throw;
            }
            finally
            {
                disciplines[index].Account.CountCall(-1);
            }
        }
    }

    /// <summary>Refuses a reply that no method could use.</summary>
    public void Require(int index, bool condition, string fault)
    {
        if (!condition)
            throw new DisciplineException($"the worker of '{names[index]}' sent {fault}");
    }
}
