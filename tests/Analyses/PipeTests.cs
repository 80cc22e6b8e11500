using System.IO.Pipes;
using Parley.DisciplineWorker.Analyses;

namespace Parley.Tests.Analyses;

public sealed class PipeTests
{
    /// <summary>The system hands out the lowest free descriptor, so one of so many new pipes takes that of a closed one.</summary>
    private const int LaterPipes = 32;

    [LinuxFact]
    public void A_closed_pipe_does_not_report_the_bytes_of_one_that_has_taken_its_descriptor()
    {
        using var stream = PipeWithOneByte();
        var pipe = new Pipe(stream);
        Assert.True(pipe.HasUnreadBytes);

        stream.Dispose();
        var later = Enumerable.Range(0, LaterPipes).Select(_ => PipeWithOneByte()).ToList();
        var hasUnreadBytes = pipe.HasUnreadBytes;
        later.ForEach(own => own.Dispose());
        Assert.False(hasUnreadBytes);
    }

    private static AnonymousPipeServerStream PipeWithOneByte()
    {
        var stream = new AnonymousPipeServerStream(PipeDirection.Out);
        stream.WriteByte(1);
        return stream;
    }
}
