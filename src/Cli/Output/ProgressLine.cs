using System.Diagnostics;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;

namespace Parley.Cli.Output;

/// <summary>Shows the latest round, or what holds the study up, on standard error: in place on a terminal, and now and then in a log.</summary>
internal sealed class ProgressLine(string prefix = "") : IDisposable
{
    private readonly Lock _lock = new();
    private readonly bool _isTerminal = !Console.IsErrorRedirected;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private string _round = "",
        _brief = "",
        _holdup = "";
    private int _width;

    /// <summary>Whether a log, too, gets every round.</summary>
    public bool ShowsAll { get; init; }

    public void Show(Round round)
    {
        lock (_lock)
        {
            if (
                !ShowsAll
                && (_isTerminal ? _width > 0 && _clock.ElapsedMilliseconds < 50 : _clock.ElapsedMilliseconds < 1000)
            )
                return;
            _holdup = "";
            _brief =
                $"{(round.Start > 0 ? $"start {round.Start}  " : "")}round {round.Number}  objective {Terminal.Number(round.Objective)}";
            _round =
                $"{_brief}  disagreement {Terminal.Rough(round.Disagreement)}  optimality {Terminal.Rough(round.Optimality)}";
            Write(_round);
        }
    }

    public void ShowHoldup(string holdup)
    {
        lock (_lock)
        {
            if (holdup == "" || holdup == _holdup || _clock.ElapsedMilliseconds <= 1500)
                return;
            _holdup = holdup;

            // While a study waits, its runs are the news, so in a narrow window the round gives way to them.
            var hasRoom = _isTerminal && $"{prefix}{_round}  {holdup}".Length < Console.WindowWidth;
            Write(_isTerminal ? $"{(hasRoom ? _round : _brief)}  {holdup}".TrimStart() : holdup);
        }
    }

    public void Dispose()
    {
        if (_isTerminal && _width > 0)
            Console.Error.Write($"\r{new string(' ', _width)}\r");
        _width = 0;
    }

    private void Write(string text)
    {
        var line = Commands.Printable(prefix + text).Replace('\n', ' ');
        line =
            _isTerminal && !ShowsAll && Console.WindowWidth > 1
                ? line[..Math.Min(line.Length, Console.WindowWidth - 1)]
                : line;
        Console.Error.Write(_isTerminal && !ShowsAll ? $"\r{line.PadRight(_width)}" : $"{line}\n");
        _width = ShowsAll ? 0 : line.Length;
        _clock.Restart();
    }
}
