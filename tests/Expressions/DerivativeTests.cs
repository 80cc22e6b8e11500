using CsCheck;
using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.Tests.Expressions;

public sealed class DerivativeTests
{
    private static readonly string[] Unary =
    [
        "-({0})",
        "exp(sin({0}))",
        "log(2 + ({0})^2)",
        "log10(3 + cos({0}))",
        "sqrt(1 + ({0})^2)",
        "tan(0.5*sin({0}))",
        "asin(0.5*sin({0}))",
        "acos(0.5*cos({0}))",
        "atan({0})",
        "sinh(tanh({0}))",
        "cosh(sin({0}))",
        "({0})^3",
        "(2 + sin({0}))^-1.5",
        "2^sin({0})",
    ];

    private static readonly string[] Binary =
    [
        "({0}) + ({1})",
        "({0}) - ({1})",
        "({0})*({1})",
        "({0})/(2 + sin({1}))",
        "(2 + sin({0}))^cos({1})",
        "atan2({0}, 2 + cos({1}))",
    ];

    [Fact]
    public void Values_gradients_and_hessians_of_random_expressions_match_differences() =>
        Gen.Select(Expression(4), Expression(3), Gen.Double[-1.0, 1.0].Array[3])
            .ForAll(400, sample =>
            {
                var (cost, row, x) = sample;
                var program = Compile(cost, row);
                Solving.Near(Formula.Evaluate(cost, name => x[name[0] - 'a']), Lagrangian(program, x, 0).Value, 1e-12);
                var (_, gradient, hessian) = Lagrangian(program, x, 0.7);
                for (var i = 0; i < 3; i++)
                {
                    var (up, down) = (
                        Lagrangian(program, Moved(x, i, 1e-6), 0.7),
                        Lagrangian(program, Moved(x, i, -1e-6), 0.7)
                    );
                    Solving.Near((up.Value - down.Value) / 2e-6, gradient[i], 1e-5);
                    for (var j = 0; j < 3; j++)
                        Solving.Near((up.Gradient[j] - down.Gradient[j]) / 2e-6, hessian[i][j], 1e-5);
                }
            });

    /// <summary>The sum makes the graph long enough to be shared, and gives each copy other numbers in the same shape.</summary>
    [Fact]
    public void Copies_of_a_repeated_discipline_have_the_derivatives_that_each_has_alone() =>
        Gen.Select(Expression(4), Expression(3), Gen.Double[-1.0, 1.0].Array[3])
            .ForAll(100, sample =>
            {
                var (cost, row, x) = sample;
                var scenario = $"({cost})*(row + 0.25) + sum((a - row/(i + 0.1))^2*(row + i + 0.7) for i in 1..20)";
                var text =
                    $"disciplines:\n d:\n  repeat: 3\n  local: {{a: , b: , c: }}\n  minimize: '{scenario}'\n"
                    + $"  constraints: ['a + ({row})/(row + 0.3) <= 0']";
                foreach (var entry in Solving.Parse(text).Disciplines)
                {
                    Assert.True(entry.Model!.IsCopy);
                    var shared = Lagrangian(ModelProgram.Create(entry.Model, []), x, 0.7);
                    var alone = Lagrangian(ModelProgram.Create(entry.Model with { Name = "alone" }, []), x, 0.7);
                    Assert.All(Numbers(alone).Zip(Numbers(shared)), pair =>
                        Solving.Near(pair.First, pair.Second, 1e-12)
                    );
                }

                static double[] Numbers((double Value, double[] Gradient, double[][] Hessian) own) =>
                    [own.Value, .. own.Gradient, .. own.Hessian.SelectMany(entries => entries)];
            });

    [Fact]
    public void A_separable_function_has_a_diagonal_hessian()
    {
        var pattern = Compile("a^2 + exp(b) + c^4", "a + b + c").Hessian;
        Assert.Equal([0, 1, 2], pattern.Rows);
        Assert.Equal(pattern.Rows, pattern.Columns);
    }

    [Fact]
    public void Evaluating_allocates_nothing()
    {
        var form = Form("a*exp(b)/c + sin(a*b)");
        var tape = new Parley.Shared.Expressions.Tape(form.Graph, 3, form.Cost, form.Rows);
        double[] x = [1, 2, 3],
            rows = [0],
            gradient = new double[3],
            jacobian = new double[tape.Jacobian.Count],
            hessian = new double[tape.Hessian.Count];
        long before = 0;
        for (var pass = 0; pass < 50; pass++, x[0] += 0.1)
        {
            before = pass == 1 ? GC.GetAllocatedBytesForCurrentThread() : before;
            tape.MoveTo(x);
            _ =
                tape.Values(out _, rows)
                & tape.FirstDerivatives(gradient, jacobian)
                & tape.SecondDerivatives(1, rows, hessian);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        static SmoothForm Form(string cost) =>
            Compile(cost, "a*b") is var program ? new SmoothForm(program.Model, program.Variables) : null!;
    }

    private static Gen<string> Expression(int depth) =>
        depth == 0
            ? Seeded.Pick("a", "b", "c", "a", "b", "c", "0.5", "2")
            : Gen.OneOf(
                Gen.Select(Seeded.Pick(Unary), Expression(depth - 1), (form, x) => form.Replace("{0}", x)),
                Gen.Select(Seeded.Pick(Binary), Expression(depth - 1), Expression(depth - 1), (form, x, y) =>
                    form.Replace("{0}", x).Replace("{1}", y)
                )
            );

    private static ModelProgram Compile(string cost, string row) =>
        ModelProgram.Create(
            Solving
                .Parse(
                    $"disciplines:\n d:\n  local: {{a: , b: , c: }}\n  minimize: '{cost}'\n  constraints: ['a + {row} <= 0']"
                )
                .Disciplines[0]
                .Model!,
            []
        );

    private static double[] Moved(double[] x, int i, double step) =>
        Vectors.Generate(x.Length, j => x[j] + (i == j ? step : 0));

    private static (double Value, double[] Gradient, double[][] Hessian) Lagrangian(
        ModelProgram program,
        double[] x,
        double multiplier
    )
    {
        double[] rows = [0],
            gradient = new double[3],
            jacobian = new double[program.Jacobian.Count],
            entries = new double[program.Hessian.Count];
        Assert.True(program.Values(x, out var cost, rows) && program.FirstDerivatives(x, gradient, jacobian));
        Assert.True(program.SecondDerivatives(x, 1, [multiplier], entries));
        program.Jacobian.AddTransposedProduct(jacobian, [multiplier], gradient);
        double[][] hessian = [new double[3], new double[3], new double[3]];
        for (var i = 0; i < 3; i++)
            program.Hessian.AddSymmetricProduct(entries, Moved(new double[3], i, 1), hessian[i]);
        return (cost + (multiplier * rows[0]), gradient, hessian);
    }
}
