using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Ends a run's processes, also those that have left their parent. They are known by a mark in their environment.</summary>
internal static class ProcessTree
{
    public const string MarkName = "PARLEY_RUN";
    private const int Terminate = 15,
        Kill = 9;

    /// <summary>SIGTERM comes first, so that a launcher such as srun can cancel its job.</summary>
    public static async Task EndAsync(Process root, string mark)
    {
        var marked = Marked(mark);
        if (marked.Length == 0 || Descendants(root.Id).Except(marked).Any())
            root.Kill(entireProcessTree: true);
        Array.ForEach(marked, id => _ = Signal(id, Terminate));
        for (var waits = 0; waits < 40 && (marked = Marked(mark)).Length > 0; waits++)
            await Task.Delay(50);
        Array.ForEach(marked, id => _ = Signal(id, Kill));
        root.Kill(entireProcessTree: true);
    }

    private static int[] Marked(string mark) =>
        !OperatingSystem.IsLinux()
            ? []
            :
            [
                .. Directory
                    .EnumerateDirectories("/proc")
                    .Select(folder => int.TryParse(Path.GetFileName(folder), out var id) ? id : 0)
                    .Where(id => id > 0 && Read($"/proc/{id}/environ").Contains($"{MarkName}={mark}\0")),
            ];

    private static IEnumerable<int> Descendants(int id) =>
        Read($"/proc/{id}/task/{id}/children")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(int.Parse)
            .SelectMany(child => Descendants(child).Append(child));

    /// <summary>A file under /proc; empty if its process has ended, or may not be inspected.</summary>
    public static string Read(string path)
    {
        try
        {
            return File.ReadAllText(path, Encoding.Latin1);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int id, int signal);
}
