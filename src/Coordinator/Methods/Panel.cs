using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods;

/// <summary>The disciplines of a study, asked all at once. Each wait for them is one round.</summary>
internal sealed class Panel(string[] names, IDiscipline[] disciplines)
{
    public string[] Names => names;

    public int Count => disciplines.Length;

    public int Rounds { get; set; }

    public IDiscipline this[int index] => disciplines[index];

    /// <summary>The same disciplines with a count of rounds of its own.</summary>
    public Panel Fork() => new(names, disciplines);

    /// <summary>The answers in the disciplines' order. One failure calls off the rest, whose answers could take hours.</summary>
    public async Task<T[]> AskAsync<T>(Func<int, CancellationToken, Task<T>> ask, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Rounds++;
        using var round = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var calls = new Task<T>[Count];
        using (new CallBatch())
        {
            for (var i = 0; i < calls.Length; i++)
                calls[i] = CallAsync(i);
        }

        return await Task.WhenAll(calls);

        async Task<T> CallAsync(int index)
        {
            try
            {
                return await ask(index, round.Token);
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                await round.CancelAsync();
                if (error is RequestException)
                    throw new DisciplineException($"the discipline '{names[index]}' refused a request: {error.Message}");
                throw;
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
