using Parley.Shared.Expressions;

namespace Parley.Shared.Problems.Text;

/// <summary>Takes elements as the shapes that a file must have. What does not fit is reported, and read as absent.</summary>
internal static class Fields
{
    /// <summary>The entries of a map with free keys, or none if the element is absent or empty.</summary>
    public static List<Entry> Entries(this ErrorList errors, Element? element, string what, string example)
    {
        if (element is Mapping mapping)
            return mapping.Entries;
        if (element is { IsEmpty: false })
            errors.Add(element.Location, $"{what} must be a map, such as {example}");
        return [];
    }

    /// <summary>The values of a map whose keys are fixed.</summary>
    public static Dictionary<string, Element> Keys(
        this ErrorList errors,
        Element? element,
        string what,
        string example,
        string[] known
    )
    {
        var values = new Dictionary<string, Element>();
        foreach (var (key, value) in errors.Entries(element, what, example))
        {
            if (known.Contains(key.Value))
                values.Add(key.Value, value);
            else
                errors.Add(key.Location, $"unknown key '{key.Value}' in {what}{KeyHint(key.Value, known)}");
        }

        return values;
    }

    /// <summary>The entries of a map whose keys are names that expressions can read.</summary>
    public static List<Entry> Named(this ErrorList errors, Element? element, string what, string example) =>
        errors.Entries(element, what, example).FindAll(entry => errors.IsName(entry.Key));

    public static bool IsName(this ErrorList errors, Scalar name)
    {
        if (!Lexer.IsName(name.Value))
            errors.Add(
                name.Location,
                $"'{name.Value}' is not a name: use letters, digits and '_', and start with a letter"
            );
        return Lexer.IsName(name.Value);
    }

    public static Scalar? Scalar(this ErrorList errors, Element? element, string what)
    {
        if (element is null or Scalar { IsEmpty: false })
            return element as Scalar;
        errors.Add(
            element.Location,
            element switch
            {
                Mapping => $"{what} is expected here, not a map",
                Sequence => $"{what} is expected here, not a list",
                _ => $"{what} is missing here",
            }
        );
        return null;
    }

    public static string? Text(this ErrorList errors, Element? element) =>
        element is { IsEmpty: false } ? errors.Scalar(element, "a text")?.Value : null;

    private static string KeyHint(string key, string[] known)
    {
        var meant = key switch
        {
            "min" or "lb" or "low" when known.Contains("lower") => "lower",
            "max" or "ub" or "high" when known.Contains("upper") => "upper",
            "init" or "initial" or "value" => "start",
            "objective" or "cost" or "min" => "minimize",
            "variables" or "vars" => known.Contains("local") ? "local" : "shared",
            _ => "",
        };
        return known.Contains(meant) ? $"; did you mean '{meant}'?"
            : key.Contains(':') ? "; put a space after the ':'"
            : key.Count(c => c == ')') > key.Count(c => c == '(')
                ? "; inside braces, put an expression with a comma in quotes"
            : Spelling.Suggest(key, known) is not "" and var suggestion ? suggestion
            : $"; the keys here are {string.Join(", ", known)}";
    }
}
