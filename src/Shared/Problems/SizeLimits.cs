using Parley.Shared.Expressions;

namespace Parley.Shared.Problems;

/// <summary>
/// Adds up what a problem's files ask for, and refuses too much before it is built. Going on would cost the time and the memory that the
/// limit is there to save, so a refusal ends the reading.
/// </summary>
internal sealed class SizeLimits(ErrorList errors)
{
    public const long MaxVariables = 50_000_000;

    /// <summary>In all disciplines and their copies.</summary>
    public const long MaxOperations = 1_000_000_000;

    // The least that reading alone takes. Solving takes several times as much.
    private const int BytesPerVariable = 250;
    private const int BytesPerOperation = 45;

    private double _variables;
    private double _operations;

    private static long Memory => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <param name="copies">How many disciplines each have so many.</param>
    public void AddVariables(Location location, long count, int copies)
    {
        _variables += (double)count * copies;
        var cause =
            copies > 1
                ? $"'repeat' makes {copies:N0} copies of {count:N0} variables, each 'size' counted"
                : $"with this 'size' there are {_variables:N0} variables";
        if (_variables > MaxVariables)
            Refuse(location, $"{cause}, which is more than the limit of {MaxVariables:N0} in a problem");
        if (count > 1 && _variables > 100_000 && _variables * BytesPerVariable > Memory)
            Refuse(location, $"{cause}, which is more than {Memory >> 20:N0} MB of memory can hold");
    }

    public void AddOperations(Location location, int count, int copies)
    {
        _operations += (double)count * copies;
        if (_operations > MaxOperations)
            Refuse(
                location,
                $"'repeat' makes {copies:N0} copies of {count:N0} operations, which is more than the limit of {MaxOperations:N0} in a problem"
            );
    }

    /// <param name="operations">How many a model will have once a range is unrolled, at the rate so far.</param>
    public void CheckRange(Location location, double operations)
    {
        var cause = $"this range takes its model to about {operations:0.0e0} operations";
        if (operations > ExpressionGraph.MaxNodes)
            Refuse(location, $"{cause}, which is more than the limit of {ExpressionGraph.MaxNodes:N0}");
        if (operations * BytesPerOperation > Memory)
            Refuse(location, $"{cause}, which is more than {Memory >> 20:N0} MB of memory can hold");
    }

    public void Refuse(Location location, string message)
    {
        errors.Add(location, message);
        errors.ThrowIfAny();
    }
}
