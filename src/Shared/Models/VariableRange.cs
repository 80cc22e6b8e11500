namespace Parley.Shared.Models;

/// <summary>What a reader of a result needs to place a variable's value.</summary>
internal sealed record VariableRange(string Name, double Lower, double Upper, string Unit)
{
    public static VariableRange Of(Variable variable) =>
        new(variable.Name, variable.Lower, variable.Upper, variable.Unit ?? "");
}
