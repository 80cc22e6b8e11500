using System.Diagnostics;
using Parley.Shared.Contract;

namespace Parley.Cli.Output;

/// <summary>Shows the latest round on standard error: in place on a terminal, and now and then in a log.</summary>
internal sealed class ProgressLine(string prefix = "") : IDisposable
{
    private readonly Lock _lock = new();
    private readonly bool _isTerminal = !Console.IsErrorRedirected;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private int _width;

    public void Show(Round round)
    {
        lock (_lock)
        {
            if (_isTerminal ? _width > 0 && _clock.ElapsedMilliseconds < 50 : _clock.ElapsedMilliseconds < 1000)
                return;
            _clock.Restart();
            var line = $"{prefix}{(round.Start > 0 ? $"start {round.Start}  " : "")}round {round.Number}  objective {Terminal.Number(round.Objective)}  "
                + $"disagreement {Terminal.Rough(round.Disagreement)}  optimality {Terminal.Rough(round.Optimality)}";
            Console.Error.Write(_isTerminal ? $"\r{line.PadRight(_width)}" : $"{line}\n");
            _width = line.Length;
        }
    }

    public void Dispose()
    {
        if (_isTerminal && _width > 0)
            Console.Error.Write($"\r{new string(' ', _width)}\r");
    }
}
