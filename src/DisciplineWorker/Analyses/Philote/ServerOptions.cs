using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Philote;

/// <summary>An analysis's options, each with the type that its server declares, or else the one that its file suggests.</summary>
internal sealed class ServerOptions
{
    /// <param name="offered">Null if the server does not list its options.</param>
    public ServerOptions(ServerOption[] options, OptionsList? offered)
    {
        var types = new Dictionary<string, DataType>();
        foreach (var (name, type) in offered?.Options.Zip(offered.Type) ?? [])
            types[name] = type;
        var values = options.ToDictionary(
            option => option.Name,
            option => types.TryGetValue(option.Name, out var type) ? Typed(option, type) : Guessed(option)
        );
        Message = new DisciplineOptions { Options = new() { Fields = { values } } };
        Unknown = types.Count == 0 ? [] : [.. values.Keys.Except(types.Keys)];
        Identity = string.Concat(
            options
                .Where(option => !values[option.Name].Equals(Guessed(option with { IsQuoted = false })))
                .Select(option => $";text/{option.Name}")
        );
    }

    public DisciplineOptions Message { get; }

    /// <summary>The names that the server does not list.</summary>
    public string[] Unknown { get; }

    /// <summary>What the options' text does not say of them. It is empty where the first release sent the same values.</summary>
    public string Identity { get; }

    private static Value Guessed(ServerOption option) =>
        option.IsQuoted ? Value.ForString(option.Value)
        : bool.TryParse(option.Value, out var flag) ? Value.ForBool(flag)
        : double.TryParse(option.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? Value.ForNumber(number)
        : Value.ForString(option.Value);

    private static Value Typed(ServerOption option, DataType type)
    {
        if (type == DataType.Text)
            return Value.ForString(option.Value);
        var value = Guessed(option with { IsQuoted = false });
        var (fits, wanted) = type switch
        {
            DataType.Flag => (
                value.HasBoolValue || value is { HasNumberValue: true, NumberValue: 0 or 1 },
                "true or false"
            ),
            DataType.Whole => (value.HasNumberValue && double.IsInteger(value.NumberValue), "a whole number"),
            DataType.Real => (value.HasNumberValue, "a number"),
            _ => (true, ""),
        };
        return fits
            ? value
            : throw new RunException($"its option '{option.Name}' takes {wanted}, not '{option.Value}'")
            {
                IsBeforeStart = true,
            };
    }
}
