using Parley.Coordinator.Methods;
using Parley.Shared.Models;

namespace Parley.Coordinator.Studies;

/// <summary>What binds in the system and in each discipline, with its price. A discipline that does not reveal has null.</summary>
internal sealed record BindingPrices(NamedValue[] System, NamedValue[]?[] Disciplines)
{
    /// <summary>The prices that each party finds alone.</summary>
    public static BindingPrices Of(Design design) =>
        new(design.Active.Binding, Array.ConvertAll(design.Verdicts, verdict => verdict.Local?.Binding));
}
