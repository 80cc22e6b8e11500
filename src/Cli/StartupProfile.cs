using System.Runtime;
using Parley.Shared.Hosting;

namespace Parley.Cli;

/// <summary>
/// Lets the runtime prepare, on another core, the code that the last solve needed. That is most of a short solve's time.
/// The runtime reads and writes a copy of this process's own, since it does not guard the file against another process.
/// </summary>
internal sealed class StartupProfile : IDisposable
{
    private readonly string _kept,
        _own;

    private StartupProfile(string folder)
    {
        (_kept, _own) = (Path.Combine(folder, "startup.profile"), Path.Combine(folder, Path.GetRandomFileName()));
        Directory.CreateDirectory(folder);
        if (File.Exists(_kept))
            File.Copy(_kept, _own);
        ProfileOptimization.SetProfileRoot(folder);
        ProfileOptimization.StartProfile(Path.GetFileName(_own));
        File.Delete(_own);
    }

    /// <summary>Null if the user has no folder for it, which only costs time.</summary>
    public static StartupProfile? Start()
    {
        try
        {
            var root = Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            );
            return Path.IsPathRooted(root) ? new StartupProfile(Path.Combine(root, "parley")) : null;
        }
        catch (Exception error) when (StateFolder.IsFileFault(error))
        {
            return null;
        }
    }

    public void Dispose()
    {
        ProfileOptimization.StartProfile(null);
        try
        {
            File.Move(_own, _kept, overwrite: true);
        }
        catch (Exception error) when (StateFolder.IsFileFault(error))
        {
            // The next solve starts from the older profile, or from none.
        }
    }
}
