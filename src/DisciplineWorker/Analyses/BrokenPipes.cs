using System.Runtime.InteropServices;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>
/// .NET ignores SIGPIPE, and a program inherits that, so a pipeline such as <c>yes | solver</c> may never end. A signal that is caught
/// is not inherited. So this process catches it instead, and does nothing with it.
/// </summary>
internal static class BrokenPipes
{
    private const int SigPipe = 13;

    private static readonly Lazy<nint> Previous = new(() =>
        OperatingSystem.IsWindows()
            ? 0
            // A handler cannot be managed code. This function of the C library is safe in a handler, and has no effect.
            : SetHandler(SigPipe, NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "getpid"))
    );

    public static void RestoreForChildren() => _ = Previous.Value;

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetHandler(int signal, nint handler);
}
