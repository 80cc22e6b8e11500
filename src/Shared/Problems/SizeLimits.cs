using Parley.Shared.Expressions;
using Parley.Shared.Problems.Text;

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
    private const int BytesPerWrittenOperation = 100;

    /// <summary>Less than this fits in any memory, and asking for its size takes time.</summary>
    private const int Few = 100_000;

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
        CheckMemory(location, cause, _variables, BytesPerVariable);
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

    /// <param name="operations">How many a model is seen to have, once some part of it is built.</param>
    public void CheckModel(Location location, string part, double operations)
    {
        var cause = $"{part} takes its model to {operations:0.0e0} operations";
        if (operations > ExpressionGraph.MaxNodes)
            Refuse(location, $"{cause}, which is more than the limit of {ExpressionGraph.MaxNodes:N0}");
        CheckMemory(location, cause, operations, BytesPerOperation);
    }

    /// <param name="elements">How many a range gives a vector of constants or definitions.</param>
    public void CheckVector(Location location, double elements)
    {
        var cause = $"this range gives its vector {elements:N0} elements";
        if (elements > Scope.MaxLength)
            Refuse(location, $"{cause}, which is more than the limit of {Scope.MaxLength:N0}");
        CheckMemory(location, cause, elements, BytesPerVariable);
    }

    /// <summary>Refuses an expression that is written out at such length that it need not be parsed.</summary>
    public void CheckText(Scalar text)
    {
        if (text.Value.Length < Few)
            return;
        var operators = "+-*/^".Sum(sign => (double)text.Value.AsSpan().Count(sign));
        CheckModel(text.Location, "this expression", operators);
        if (operators * BytesPerWrittenOperation > Memory)
            Refuse(
                text.Location,
                $"this expression has {operators:0.0e0} operations, which is more than {Memory >> 20:N0} MB of memory can hold"
            );
    }

    public void Refuse(Location location, string message)
    {
        errors.Add(location, message);
        errors.ThrowIfAny();
    }

    private void CheckMemory(Location location, string cause, double count, int bytesEach)
    {
        if (count > Few && count * bytesEach > Memory)
            Refuse(location, $"{cause}, which is more than {Memory >> 20:N0} MB of memory can hold");
    }
}
