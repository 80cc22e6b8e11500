using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// The coordinates in which the local models are solved: the free shared variables outside the wide couplings, and then one for each
/// direction of each subspace.
/// </summary>
internal sealed class Coordinates
{
    private readonly Dictionary<int, int> _ofVariable;
    private readonly Dictionary<WideCoupling, int> _firstOfCoupling = [];

    public Coordinates(Attempt attempt, IReadOnlyList<WideCoupling> couplings)
    {
        Couplings = [.. couplings];
        Variables = [.. attempt.System.Free.Except(couplings.SelectMany(coupling => coupling.Elements))];
        _ofVariable = Positions(Variables);
        Count = Variables.Length;
        foreach (var coupling in couplings)
        {
            _firstOfCoupling[coupling] = Count;
            Count += coupling.Shapes.Length;
        }

        System = ViewOf([.. Enumerable.Range(0, attempt.System.Variables.Length)]);
        Disciplines = Array.ConvertAll(attempt.Coupling.Reads, ViewOf);
    }

    public int Count { get; }

    public WideCoupling[] Couplings { get; }

    /// <summary>The shared variable behind each of the leading coordinates.</summary>
    public int[] Variables { get; }

    public PartyCoordinates System { get; }

    public PartyCoordinates[] Disciplines { get; }

    /// <summary>A shared variable's coordinate, or -1 if it is fixed or in a wide coupling.</summary>
    public int Of(int variable) => _ofVariable.GetValueOrDefault(variable, -1);

    public int FirstOf(WideCoupling coupling) => _firstOfCoupling[coupling];

    /// <summary>The size of each coordinate.</summary>
    public double[] Sizes(double[] sharedSizes) =>
        [.. Variables.Select(k => sharedSizes[k]), .. Enumerable.Repeat(1.0, Count - Variables.Length)];

    private static Dictionary<int, int> Positions(int[] variables) =>
        variables.Index().ToDictionary(pair => pair.Item, pair => pair.Index);

    private PartyCoordinates ViewOf(int[] reads)
    {
        var positions = Positions(reads);
        var indices = reads.Select(Of).Where(index => index >= 0).ToList();
        var subspaces = new List<Subspace>();
        foreach (var coupling in Couplings)
        {
            if (coupling.SeenBy(positions) is not { } subspace)
                continue;
            subspaces.Add(subspace);
            indices.AddRange(Enumerable.Range(FirstOf(coupling), coupling.Shapes.Length));
        }

        return new PartyCoordinates([.. indices], [.. subspaces]);
    }
}

/// <summary>The coordinates that one party has.</summary>
/// <param name="Indices">Their places among all.</param>
internal sealed record PartyCoordinates(int[] Indices, Subspace[] Subspaces);
