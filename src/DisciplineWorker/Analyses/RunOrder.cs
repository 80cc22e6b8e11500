using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Parley.Shared.Contract;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>On whose behalf a run is started.</summary>
internal sealed record Payer(string Study, string Discipline, Account Account)
{
    /// <summary>Stands for a start in the sweeps that come before any.</summary>
    public const string Sweeps = "sweeps";

    /// <summary>The id of the study's start. Null for runs that may come from any version of the program.</summary>
    public string? Start { get; init; }
}

/// <summary>A run that somebody wants.</summary>
/// <param name="Values">The outputs at these inputs, to ask for the separate run that gives their derivatives.</param>
internal sealed record RunOrder(double[] Inputs, double[]? Values, Payer Payer)
{
    /// <summary>For each input, whether it can take values that are not whole.</summary>
    public Predicate<int> IsContinuous { get; init; } = _ => true;

    /// <summary>Those of the inputs and the outputs, for a program that has units of its own.</summary>
    public PortUnits? Units { get; init; }

    /// <summary>Whether nothing else is left to try, so that even a program that has never run is waited for.</summary>
    public bool Insists { get; init; }

    /// <summary>Its key in the record.</summary>
    public byte[] KeyUnder(string version) =>
        SHA256.HashData([
            .. Encoding.UTF8.GetBytes(Values is null ? version : $"{version}/slopes"),
            .. MemoryMarshal.AsBytes(Inputs.AsSpan()),
        ]);
}
