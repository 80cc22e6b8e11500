using Parley.Shared.Numerics.Dependence;

namespace Parley.Shared.Models.Prices;

/// <summary>
/// What holds one party's design in place, and what relief of each part would gain. Every certificate has one and few are ever read,
/// so the names are made and the multipliers are examined only then.
/// </summary>
internal sealed class ActiveSet
{
    private readonly ModelProgram _program;
    private readonly ActiveConstraint[] _active;
    private readonly Lazy<PartyMoves?> _moves;

    /// <param name="jacobian">The values of the program's; null to take the multipliers as they are.</param>
    public ActiveSet(ModelProgram program, ActiveConstraint[] active, double[]? jacobian, double[] sizes)
    {
        _program = program;
        _active = active;
        _moves = jacobian is null ? new((PartyMoves?)null) : new(() => FindMoves(jacobian, sizes));
    }

    /// <summary>The names of the model's shared variables.</summary>
    public string[] Shared => _program.Model.Shared;

    /// <summary>The constraints and bounds that the user wrote, each with the least price that this party can find alone.</summary>
    public NamedValue[] Binding => field ??= Priced(_moves.Value?.OwnShares());

    /// <summary>The ways in which other multipliers would change the party's prices of the program's shared variables.</summary>
    public SparseVector[] Directions => field ??= _moves.Value?.Directions ?? [];

    /// <summary>What others must know to price the constraints behind some of the <see cref="Directions"/>.</summary>
    public MultiplierFreedom Freedom(int[] directions) =>
        _moves.Value?.Along(directions).Freedom ?? MultiplierFreedom.None;

    /// <summary>What binds, given the least share of each multiplier of that freedom; null if they are not one for each.</summary>
    public NamedValue[]? BindingWith(int[] directions, double[] shares)
    {
        var members = _moves.Value?.Along(directions).Members ?? [];
        if (members.Length != shares.Length)
            return null;
        var least = _moves.Value?.OwnShares();
        for (var k = 0; k < members.Length; k++)
            least![members[k]] = Math.Min(least[members[k]], shares[k]);
        return Priced(least);
    }

    private PartyMoves? FindMoves(double[] jacobian, double[] sizes)
    {
        var gradients = ActiveGradients.Of(_program, _active, jacobian, sizes);
        var moves = new PartyMoves(_active, gradients, sizes, _program.SharedCount);
        return moves.IsEmpty ? null : moves;
    }

    private NamedValue[] Priced(double[]? shares)
    {
        var binding = new List<NamedValue>();
        for (var position = 0; position < _active.Length; position++)
        {
            var own = _active[position];
            if (NameOf(own) is not { Length: > 0 } name)
                continue;
            var price = own.Price * (shares?[position] ?? 1);
            binding.Add(own.IsEquality ? new EqualityPrice(name, price, own.IsUpper) : new NamedValue(name, price));
        }

        return [.. binding];
    }

    /// <summary>Empty for what the user did not write: the rows of kinks, those that define outputs, and a method's own.</summary>
    private string NameOf(ActiveConstraint own)
    {
        if (own.Kind == ActiveKind.Bound)
        {
            var variable = _program.Variables[_program.Free[own.Number]];
            return variable.Name == "" ? ""
                : own.IsUpper ? $"{variable.Name} <= {variable.Upper:G7}"
                : $"{variable.Name} >= {variable.Lower:G7}";
        }

        var isSettled = own.Kind == ActiveKind.Settled;
        if (!isSettled && own.Number >= _program.Constraints.Length)
            return "";
        var constraint = _program.Model.Constraints[isSettled ? own.Number : _program.Constraints[own.Number]];
        return constraint.DefinesOutput ? "" : constraint.Name;
    }
}
