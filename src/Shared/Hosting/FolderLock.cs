using Parley.Shared.Problems;

namespace Parley.Shared.Hosting;

/// <summary>A file that only one process can hold. The system lets go of it however that process ends.</summary>
internal sealed class FolderLock : IDisposable
{
    private readonly FileStream _file;

    /// <param name="taken">What to say if another process holds it.</param>
    public FolderLock(string path, string taken)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            _file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                error is IOException && File.Exists(path)
                    ? taken
                    : $"the folder '{Path.GetDirectoryName(path)}' cannot be used: {error.Message}"
            );
        }
    }

    public void Dispose() => _file.Dispose();
}
