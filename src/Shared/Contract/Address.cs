namespace Parley.Shared.Contract;

/// <summary>Reads the address of a worker or a coordinator.</summary>
internal static class Address
{
    public const string Example = "http://host:5001";

    /// <summary>The address, or null unless the text is a scheme, a host and perhaps a port.</summary>
    public static Uri? Parse(string text) =>
        Uri.TryCreate(text.Trim(), UriKind.Absolute, out var address)
        && address is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" }
            ? address
            : null;

    public static string Shown(this Uri address) => address.GetLeftPart(UriPartial.Authority);

    /// <summary>The host and the port, with one name for all of this machine's own addresses.</summary>
    public static string Endpoint(this Uri address) =>
        $"{(address.IsLoopback ? "localhost" : address.Host)}:{address.Port}";
}
