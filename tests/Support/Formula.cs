using System.Globalization;
using System.Text.RegularExpressions;

namespace Parley.Tests.Support;

/// <summary>Evaluates an expression with none of Parley's code, so that a fault there cannot confirm itself.</summary>
internal sealed partial class Formula(string text, Func<string, double> lookUp)
{
    private readonly Queue<string> _tokens = new(Tokens().Matches(text).Select(match => match.Value));

    public static double Evaluate(string text, Func<string, double> lookUp)
    {
        var formula = new Formula(text, lookUp);
        var value = formula.Sum();
        Assert.Empty(formula._tokens);
        return value;
    }

    [GeneratedRegex(@"[\d.]+(e[-+]?\d+)?|\w+|\S")]
    private static partial Regex Tokens();

    private static double Call(string name, List<double> x) =>
        name switch
        {
            "min" => x.Min(),
            "max" => x.Max(),
            "atan2" => Math.Atan2(x[0], x[1]),
            _ => (double)
                typeof(Math)
                    .GetMethod($"{char.ToUpperInvariant(name[0])}{name[1..]}", [typeof(double)])!
                    .Invoke(null, [x[0]])!,
        };

    private bool Takes(string token) => _tokens.TryPeek(out var next) && next == token && _tokens.TryDequeue(out _);

    private double Sum()
    {
        for (var value = Product(); ; )
        {
            if (Takes("+"))
                value += Product();
            else if (Takes("-"))
                value -= Product();
            else
                return value;
        }
    }

    private double Product()
    {
        for (var value = Power(); ; )
        {
            if (Takes("*"))
                value *= Power();
            else if (Takes("/"))
                value /= Power();
            else
                return value;
        }
    }

    private double Power()
    {
        if (Takes("-"))
            return -Power();
        var value = Atom();
        return Takes("^") ? Math.Pow(value, Power()) : value;
    }

    private double Atom()
    {
        var name = _tokens.Peek() == "(" ? null : _tokens.Dequeue();
        if (!Takes("("))
            return char.IsLetter(name![0])
                ? name == "pi"
                    ? Math.PI
                    : lookUp(name)
                : double.Parse(name, CultureInfo.InvariantCulture);
        List<double> operands = [Sum()];
        while (Takes(","))
            operands.Add(Sum());
        Assert.True(Takes(")"));
        return name is null ? operands[0] : Call(name, operands);
    }
}
