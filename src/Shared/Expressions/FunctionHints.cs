namespace Parley.Shared.Expressions;

/// <summary>Says what to write for a function that Parley does not have. A name that merely looks alike would give a wrong model.</summary>
internal static class FunctionHints
{
    private const string NoBranches =
        "there are no branches; a piecewise function can often be written with min, max and abs";

    private static readonly Dictionary<string, string> Equivalents = new(StringComparer.OrdinalIgnoreCase)
    {
        ["sign"] = "x/abs(x)",
        ["sgn"] = "x/abs(x)",
        ["sind"] = "sin(x*pi/180)",
        ["cosd"] = "cos(x*pi/180)",
        ["tand"] = "tan(x*pi/180)",
        ["asind"] = "asin(x)*180/pi",
        ["acosd"] = "acos(x)*180/pi",
        ["atand"] = "atan(x)*180/pi",
        ["radians"] = "x*pi/180",
        ["degrees"] = "x*180/pi",
        ["sec"] = "1/cos(x)",
        ["csc"] = "1/sin(x)",
        ["cot"] = "1/tan(x)",
        ["sinc"] = "sin(x)/x",
        ["asinh"] = "log(x + sqrt(x^2 + 1))",
        ["acosh"] = "log(x + sqrt(x^2 - 1))",
        ["atanh"] = "log((1 + x)/(1 - x))/2",
        ["log2"] = "log(x)/log(2)",
        ["log1p"] = "log(1 + x)",
        ["expm1"] = "exp(x) - 1",
        ["exp2"] = "2^x",
        ["pow"] = "x^y",
        ["power"] = "x^y",
        ["square"] = "x^2",
        ["sqr"] = "x^2 or sqrt(x)",
        ["cbrt"] = "x^(1/3)",
        ["hypot"] = "sqrt(x^2 + y^2)",
        ["clamp"] = "min(max(x, low), high)",
        ["clip"] = "min(max(x, low), high)",
        ["mean"] = "sum(x)/n",
        ["erf"] = "tanh(1.12838*x + 0.10278*x^3), which is right to 4e-4",
    };

    private static readonly Dictionary<string, string> OtherNames = new(StringComparer.OrdinalIgnoreCase)
    {
        ["ln"] = "log",
        ["alog"] = "log",
        ["alog10"] = "log10",
        ["fabs"] = "abs",
        ["arcsin"] = "asin",
        ["arccos"] = "acos",
        ["arctan"] = "atan",
        ["arctan2"] = "atan2",
        ["minimum"] = "min",
        ["maximum"] = "max",
    };

    /// <summary>For a comparison that stands where a value should.</summary>
    public static string Comparison =>
        $"a comparison has no value here: {NoBranches}, as max(x - 1, 0) is zero up to 1";

    /// <summary>The end of the message that a function is unknown.</summary>
    public static string For(string name, string[] functions)
    {
        if (Equivalents.TryGetValue(name, out var equivalent))
            return $"; write {equivalent}";

        // Only a slip of case or of order is surely a slip.
        var letters = name.ToLowerInvariant().Order().ToArray();
        var meant = OtherNames.GetValueOrDefault(name)
            ?? Array.Find(functions, known => known.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? Array.Find(functions, known => known.Order().SequenceEqual(letters));
        return name.ToLowerInvariant() switch
        {
            _ when meant is not null => $"; did you mean '{meant}'?",
            "if" or "ifelse" or "where" => $"; {NoBranches}",
            "interp" or "interp1" or "lookup" =>
                "; there are no tables: fit a formula to the values, or look them up in an analysis",
            "floor" or "ceil" or "round" or "mod" or "int" => "; a model must be continuous",
            _ => $"; the functions are {string.Join(", ", functions)}",
        };
    }
}
