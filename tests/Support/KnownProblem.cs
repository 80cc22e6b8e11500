using Parley.Shared.Contract;

namespace Parley.Tests.Support;

internal sealed record KnownVariable(
    double Start,
    double Lower = double.NegativeInfinity,
    double Upper = double.PositiveInfinity
);

/// <summary>Body, relation, zero.</summary>
internal sealed record KnownConstraint(string Body, string Relation);

/// <summary>
/// A random problem whose answer follows from how it is built. All its local minima have the same value, so any other is a false
/// verdict. Its expressions name the variables u0, u1 and so on, whose sizes are about one.
/// </summary>
internal sealed class KnownProblem(Random random)
{
    public List<KnownVariable> Variables { get; } = [];

    public List<string> Costs { get; } = [];

    public List<KnownConstraint> Constraints { get; } = [];

    public StudyStatus Status { get; private set; } = StudyStatus.Optimal;

    public double Optimum { get; private set; }

    /// <summary>A convex problem, with the trap of a given kind added to it.</summary>
    public static KnownProblem Of(string kind, Random random)
    {
        var problem = new KnownProblem(random);
        var solution = problem.AddConvexCore();
        Action<double> addTrap = kind switch
        {
            "convex" => _ => { },
            "saddle" => problem.AddSaddle,
            "inflection" => problem.AddInflection,
            "plateau" => problem.AddPlateau,
            "runaway" => problem.AddRunaway,
            "rounding" => problem.AddRounding,
            "infeasible" => problem.AddContradiction,
            "unbounded" => problem.AddRay,
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
        addTrap(solution[0]);
        return problem;
    }

    /// <summary>Chooses a solution and multipliers first, and then the linear cost that makes them satisfy the optimality conditions.</summary>
    private double[] AddConvexCore()
    {
        var solution = Enumerable.Range(0, random.Next(3, 9)).Select(_ => Signed(0.3, 2)).ToArray();
        var slopes = new double[solution.Length];
        foreach (var (i, value) in solution.Index())
        {
            var isAtBound = random.Next(4) == 0;
            var lower =
                isAtBound ? value
                : random.Next(2) == 0 ? value - Between(0.5, 3)
                : double.NegativeInfinity;
            var upper = random.Next(2) == 0 ? value + Between(0.5, 3) : double.PositiveInfinity;
            Variables.Add(new KnownVariable(Math.Clamp(Signed(0.3, 3), lower, upper), lower, upper));
            slopes[i] = isAtBound ? Multiplier() : 0;
        }

        for (var row = random.Next(1, solution.Length + 2); row > 0; row--)
            AddConvexConstraint(solution, slopes);
        foreach (var (i, value) in solution.Index())
        {
            var offset = $"(u{i} - ({value:R}))";
            Costs.Add($"({slopes[i]:R})*{offset} + {Between(0.1, 3):R}*{offset}^2 + {Between(0, 1):R}*{offset}^4");
        }

        return solution;
    }

    /// <summary>An equality, or an inequality that binds or has room. Some are written twice.</summary>
    private void AddConvexConstraint(double[] solution, double[] slopes)
    {
        var isEquality = random.Next(4) == 0;
        var room = isEquality || random.Next(2) == 0 ? 0 : Between(0.2, 2);
        var multiplier = room > 0 ? 0 : Multiplier();
        var terms = new List<string>();
        foreach (var i in Enumerable.Range(0, solution.Length).OrderBy(_ => random.Next()).Take(random.Next(2, 4)))
        {
            var slope = Signed(0.3, 2);
            var offset = $"(u{i} - ({solution[i]:R}))";
            terms.Add(
                $"({slope:R})*{offset}"
                    + (isEquality || random.Next(2) == 0 ? "" : $" + {Between(0.1, 1):R}*{offset}^2")
            );
            slopes[i] -= multiplier * slope;
        }

        var constraint = new KnownConstraint($"{string.Join(" + ", terms)} - {room:R}", isEquality ? "==" : "<=");
        Constraints.AddRange(Enumerable.Repeat(constraint, random.Next(8) == 0 ? 2 : 1));
    }

    /// <summary>Two variables start alike, and stay so under Newton's steps, though the cost is least where they differ.</summary>
    private void AddSaddle(double first)
    {
        var start = Between(1e-3, 1);
        var (a, b) = (Add(new(start)), Add(new(start)));
        Costs.Add($"(({a} - {b})^2 - 1)^2");
        Constraints.Add(new($"{a} + {b} - {Between(1e-3, 1):R}*(u0 - ({first:R}) + 1)", "=="));
    }

    /// <summary>The cost levels off on the way down from the start, and then falls further. Two variables must pass that point together.</summary>
    private void AddInflection(double first)
    {
        var level = Signed(0.5, 1.5);
        var (along, beside) = (Add(new(level + Between(0.3, 2))), Add(new(Signed(0.3, 2))));
        Costs.Add($"({along} - ({level:R}))^3 + 0.75*({along} - ({level:R}))^4");
        if (random.Next(2) == 0)
            Costs.Add($"({beside} - {along})^2");
        else
            Constraints.Add(new($"{beside} - {along} + u0 - ({first:R})", "=="));
        Optimum -= 0.25;
    }

    /// <summary>A narrow well, from whose rim a Newton step overshoots onto the level ground around it.</summary>
    private void AddPlateau(double first)
    {
        var width = Between(0.03, 0.3);
        var center = Between(1, 2);
        var place = Add(new(center + (width * Signed(0.6, 2))));
        Costs.Add($"-exp(-(({place} - {center:R})/{width:R})^2)");
        Optimum -= 1;
    }

    /// <summary>An equation that is ever more nearly met as its variable runs away from its root.</summary>
    private void AddRunaway(double first)
    {
        var unknown = Add(new(Between(0.5, 4)));
        Constraints.Add(new($"1/{unknown} - (1 + 0.1*(u0 - ({first:R}))^2)/{unknown}^3", "=="));
    }

    /// <summary>An equality among fixed variables, which holds but for round-off.</summary>
    private void AddRounding(double first)
    {
        var (a, b) = (Between(0.1, 1), Between(0.1, 1));
        Constraints.Add(new($"{Add(new(a, a, a))} + {Add(new(b, b, b))} - {Add(new(a + b, a + b, a + b))}", "=="));
    }

    /// <summary>A disc and a half-plane that do not meet.</summary>
    private void AddContradiction(double first)
    {
        var other = Add(new(Signed(0.3, 2)));
        Constraints.Add(new($"(u0 - ({first:R}))^2 + {other}^2 - 1", "<="));
        Constraints.Add(new($"{1 + Math.Pow(10, Between(-2, 0)):R} - {other}", "<="));
        Status = StudyStatus.Infeasible;
    }

    /// <summary>A direction along which the cost falls for ever, and the constraints hold.</summary>
    private void AddRay(double first)
    {
        var (along, beside) = (Add(new(Between(0.5, 2))), Add(new(Between(0.5, 2))));
        Costs.Add($"-{along}");
        Constraints.Add(new($"{along} - {beside} + u0", random.Next(2) == 0 ? "<=" : "=="));
        Status = StudyStatus.Unbounded;
    }

    private string Add(KnownVariable variable)
    {
        Variables.Add(variable);
        return $"u{Variables.Count - 1}";
    }

    /// <summary>One in five is zero, which makes the solution degenerate.</summary>
    private double Multiplier() => random.Next(5) == 0 ? 0 : Between(0.1, 3);

    private double Between(double low, double high) => low + ((high - low) * random.NextDouble());

    private double Signed(double low, double high) => (random.Next(2) == 0 ? -1 : 1) * Between(low, high);
}
