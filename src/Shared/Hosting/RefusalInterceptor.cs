using Grpc.Core;
using Grpc.Core.Interceptors;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Shared.Hosting;

/// <summary>Turns a refusal into its gRPC status. Any other exception stays in the server's log, since it may hold private names.</summary>
internal sealed class RefusalInterceptor : Interceptor
{
    /// <summary>A status travels in a header, which some clients cap at 8 KB.</summary>
    private const int LongestDetail = 2400;

    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    )
    {
        try
        {
            return await continuation(request, context);
        }
        catch (Exception error) when (Translate(error) is { } refusal)
        {
            throw refusal;
        }
    }

    public override async Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation
    )
    {
        try
        {
            await continuation(request, responseStream, context);
        }
        catch (Exception error) when (Translate(error) is { } refusal)
        {
            throw refusal;
        }
    }

    private static RpcException? Translate(Exception error)
    {
        StatusCode? code = error switch
        {
            RequestException { IsNotFound: true } => StatusCode.NotFound,
            RequestException or InputException => StatusCode.InvalidArgument,
            Storage.StorageException => StatusCode.ResourceExhausted,
            OperationCanceledException => StatusCode.Cancelled,
            _ => null,
        };
        var detail = error.Message.Length <= LongestDetail ? error.Message : $"{error.Message[..LongestDetail]}...";
        return code is { } known ? new RpcException(new Status(known, detail)) : null;
    }
}
