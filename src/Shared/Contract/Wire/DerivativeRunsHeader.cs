using Grpc.Core;

namespace Parley.Shared.Contract.Wire;

/// <summary>
/// The header by which a batch asks for <c>Reply.derivative_runs</c>. A coordinator of the first release compares a replayed reply
/// with all its unknown fields, so a count in one of them would make it take a restarted worker for a changed model.
/// </summary>
internal static class DerivativeRunsHeader
{
    private const string Key = "parley-derivative-runs";

    public static Metadata Create() => new() { { Key, "1" } };

    public static bool IsIn(Metadata headers) => headers.Get(Key) is not null;
}
