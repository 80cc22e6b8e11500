namespace Parley.Shared.Expressions;

/// <summary>What one node of an <see cref="ExpressionGraph"/> computes. Leaves come first, then binary, then unary.</summary>
internal enum Operation : byte
{
    Constant,
    Variable,

    /// <summary>A number that comes from outside the graph, such as an output of an analysis.</summary>
    Output,

    /// <summary>An input that is never differentiated against: a row's multiplier in the Lagrangian.</summary>
    Weight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    Negate,
    Square,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Abs,

    /// <summary>1 from zero upwards, else 0: the side that every kink's derivative takes.</summary>
    Step,
}

internal static class Operations
{
    public static bool IsLeaf(this Operation operation) => operation <= Operation.Weight;

    public static bool IsBinary(this Operation operation) => operation is >= Operation.Add and <= Operation.Max;

    public static bool IsKink(this Operation operation) => operation is Operation.Abs or Operation.Min or Operation.Max;

    public static double Apply(this Operation operation, double left, double right) =>
        operation switch
        {
            Operation.Add => left + right,
            Operation.Subtract => left - right,
            Operation.Multiply => left * right,
            Operation.Divide => left / right,
            Operation.Power => Math.Pow(left, right),
            Operation.Atan2 => Math.Atan2(left, right),
            Operation.Min => Math.Min(left, right),
            Operation.Max => Math.Max(left, right),
            Operation.Negate => -left,
            Operation.Square => left * left,
            Operation.Sqrt => Math.Sqrt(left),
            Operation.Exp => Math.Exp(left),
            Operation.Log => Math.Log(left),
            Operation.Log10 => Math.Log10(left),
            Operation.Sin => Math.Sin(left),
            Operation.Cos => Math.Cos(left),
            Operation.Tan => Math.Tan(left),
            Operation.Asin => Math.Asin(left),
            Operation.Acos => Math.Acos(left),
            Operation.Atan => Math.Atan(left),
            Operation.Sinh => Math.Sinh(left),
            Operation.Cosh => Math.Cosh(left),
            Operation.Tanh => Math.Tanh(left),
            Operation.Abs => Math.Abs(left),
            Operation.Step => left >= 0 ? 1 : 0,
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };
}
