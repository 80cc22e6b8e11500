namespace Parley;

/// <summary>A problem or a setting is wrong, or a coordinator cannot be reached. A study that fails is a result, not an exception.</summary>
/// <param name="message">Every fault found, one to a line.</param>
public sealed class ParleyException(string message) : Exception(message);
