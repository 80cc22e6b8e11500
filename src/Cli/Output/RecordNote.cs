using Parley.Shared.Contract;

namespace Parley.Cli.Output;

/// <summary>Says on standard error how many of a solve's results came from the record, and not from its programs.</summary>
internal static class RecordNote
{
    public static void Show(IDiscipline[] disciplines)
    {
        var recorded = disciplines.Sum(own => own.Account.ReusedRuns + own.Account.ReplayedRuns);
        if (recorded == 0)
            return;
        var results = recorded == 1 ? "1 result" : $"{recorded} results";
        Console.Error.WriteLine(
            disciplines.Any(own => own.Account.Runs > 0)
                ? $"{results} came from the record of runs"
                : $"no run was started: {results} came from the record of runs. "
                    + "If a program reads a file that has changed, name that file under 'depends'."
        );
    }
}
