namespace Parley.Shared.Expressions;

/// <summary>An operation and its operands. A unary node repeats its operand; a constant holds its bits instead.</summary>
internal readonly record struct Node(Operation Operation, int Left, int Right)
{
    public double Value => BitConverter.Int64BitsToDouble(((long)Left << 32) | (uint)Right);
}

/// <summary>A model or its derivatives would exceed <see cref="ExpressionGraph.MaxNodes"/>.</summary>
internal sealed class GraphTooLargeException()
    : Exception($"the model and its derivatives need more than {ExpressionGraph.MaxNodes:N0} operations");

/// <summary>
/// Expressions as numbered nodes, with constants folded and equal subexpressions stored once. An operand's number is always
/// below its user's, so every pass is a loop and no length of expression can overflow the stack.
/// </summary>
internal sealed class ExpressionGraph
{
    public const int MaxNodes = 50_000_000;
    public const int Zero = 0;
    public const int One = 1;

    [ThreadStatic]
    private static ExpressionGraph? _spare;

    /// <summary>The round-off of constants that were folded, whose terms are gone.</summary>
    private readonly Dictionary<int, double> _foldedRoundOff = [];

    private readonly NodeIndex _index = new();
    private Node[] _nodes = new Node[64];
    private bool[] _varies = new bool[64];

    public ExpressionGraph()
    {
        Constant(0);
        Constant(1);
    }

    private ExpressionGraph(Node[] nodes, bool[] varies) => (_nodes, _varies, Count) = (nodes, varies, nodes.Length);

    public int Count { get; private set; }

    public Node this[int node] => _nodes[node];

    /// <summary>An empty graph, in the memory of the last one that this thread released. Growing a graph costs more than filling it.</summary>
    public static ExpressionGraph Rent()
    {
        (var graph, _spare) = (_spare ?? new ExpressionGraph(), null);
        return graph;
    }

    /// <summary>Gives up a rented graph, which must not be used again.</summary>
    public void Release()
    {
        if (_nodes.Length > 8 * Count)
            return;
        _index.Clear();
        _foldedRoundOff.Clear();
        (Count, _spare) = (0, this);
        Constant(0);
        Constant(1);
    }

    /// <summary>A copy of what the roots read, to which nothing can be added, and each copied node's number there.</summary>
    /// <param name="variable">The new number of a variable.</param>
    /// <param name="compared">The roots that may be compared to within their round-off. That of other constants is not kept.</param>
    public (ExpressionGraph Graph, int[] Copies) Freeze(
        IEnumerable<int> roots,
        Func<int, int> variable,
        IEnumerable<int> compared
    )
    {
        var (reached, copies, next) = (Reachable(roots.Append(Zero).Append(One)), new int[Count], 0);
        var nodes = new Node[reached.AsSpan().Count(true)];
        var varies = new bool[nodes.Length];
        for (var i = 0; i < Count; i++)
        {
            if (!reached[i])
                continue;
            var (operation, left, right) = _nodes[i];
            nodes[next] =
                operation == Operation.Variable ? new(operation, variable(left), 0)
                : operation.IsLeaf() ? _nodes[i]
                : new(operation, copies[left], copies[right]);
            (varies[next], copies[i]) = (_varies[i], next++);
        }

        var frozen = new ExpressionGraph(nodes, varies);
        var isCompared = Reachable(compared);
        for (var i = 0; i < Count; i++)
        {
            if (isCompared[i] && IsConstant(i) && _foldedRoundOff.TryGetValue(i, out var error))
                frozen._foldedRoundOff[copies[i]] = error;
        }

        return (frozen, copies);
    }

    /// <summary>Whether the node reads any variable.</summary>
    public bool Varies(int node) => _varies[node];

    public bool IsConstant(int node) => _nodes[node].Operation == Operation.Constant;

    /// <summary>How far rounding may have moved a constant. A whole number is taken to be exact.</summary>
    public double RoundOffOf(int constant)
    {
        var value = _nodes[constant].Value;
        return IsExact(value) ? 0 : Math.Max(RoundOff.OfNumber(value), _foldedRoundOff.GetValueOrDefault(constant));
    }

    public int Constant(double value)
    {
        var bits = BitConverter.DoubleToInt64Bits(value == 0 ? 0 : value);
        return Intern(new Node(Operation.Constant, (int)(bits >> 32), (int)bits), varies: false);
    }

    public int Variable(int index) => Intern(new Node(Operation.Variable, index, 0), varies: true);

    public int Output(int index) => Intern(new Node(Operation.Output, index, 0), varies: false);

    public int Weight(int index) => Intern(new Node(Operation.Weight, index, 0), varies: false);

    public int Add(int left, int right) => Apply(Operation.Add, left, right);

    public int Subtract(int left, int right) => Apply(Operation.Subtract, left, right);

    public int Multiply(int left, int right) => Apply(Operation.Multiply, left, right);

    public int Divide(int left, int right) => Apply(Operation.Divide, left, right);

    public int Negate(int operand) => Apply(Operation.Negate, operand);

    public int Square(int operand) => Apply(Operation.Square, operand);

    public int Apply(Operation operation, int operand) => Apply(operation, operand, operand);

    public int Apply(Operation operation, int left, int right)
    {
        if (IsConstant(left) && IsConstant(right))
            return Fold(operation, left, right);
        if (operation is Operation.Add or Operation.Multiply or Operation.Min or Operation.Max && IsConstant(right))
            (left, right) = (right, left);

        return operation switch
        {
            Operation.Add when left == Zero => right,
            Operation.Subtract when right == Zero => left,
            Operation.Subtract when left == right => Zero,
            Operation.Subtract when left == Zero => Negate(right),
            Operation.Multiply when left == Zero => Zero,
            Operation.Multiply when left == One => right,
            Operation.Multiply when left == right => Square(left),
            Operation.Divide or Operation.Power when right == One => left,
            Operation.Power when right == Zero => One,
            Operation.Power when Is(right, 2) => Square(left),
            Operation.Min when Is(left, double.PositiveInfinity) => right,
            Operation.Max when Is(left, double.NegativeInfinity) => right,
            Operation.Negate when _nodes[left].Operation == Operation.Negate => _nodes[left].Left,
            _ => Intern(new Node(operation, left, right), _varies[left] || _varies[right]),
        };
    }

    /// <summary>Marks the nodes that the roots read, themselves included.</summary>
    public bool[] Reachable(IEnumerable<int> roots)
    {
        var reached = new bool[Count];
        foreach (var root in roots)
            reached[root] = true;
        for (var i = Count - 1; i >= 0; i--)
        {
            if (reached[i] && !_nodes[i].Operation.IsLeaf())
                reached[_nodes[i].Left] = reached[_nodes[i].Right] = true;
        }

        return reached;
    }

    /// <summary>Marks which of the first variables the roots read.</summary>
    public bool[] VariablesRead(IEnumerable<int> roots, int variableCount)
    {
        var reached = Reachable(roots);
        var isRead = new bool[variableCount];
        for (var i = 0; i < reached.Length; i++)
        {
            if (reached[i] && _nodes[i].Operation == Operation.Variable && _nodes[i].Left < variableCount)
                isRead[_nodes[i].Left] = true;
        }

        return isRead;
    }

    /// <summary>Every node's value at a point. For one-off evaluations; repeated ones use a <see cref="Tape"/>.</summary>
    public double[] Evaluate(ReadOnlySpan<double> variables, ReadOnlySpan<double> outputs = default)
    {
        var values = GC.AllocateUninitializedArray<double>(Count);
        for (var i = 0; i < Count; i++)
        {
            var node = _nodes[i];
            values[i] = node.Operation switch
            {
                Operation.Constant => node.Value,
                Operation.Variable => variables[node.Left],
                Operation.Output => outputs[node.Left],
                Operation.Weight => 1,
                _ => node.Operation.Apply(values[node.Left], values[node.Right]),
            };
        }

        return values;
    }

    /// <summary>Copies what the roots of another graph read, and returns each copied node's number here.</summary>
    /// <param name="variable">The node that stands for a variable of the source.</param>
    /// <param name="rewrite">Given a source node and its copy, the node to use in its place.</param>
    /// <param name="output">The node that stands for an output leaf, if it is not to stay one.</param>
    public int[] Import(
        ExpressionGraph source,
        IEnumerable<int> roots,
        Func<int, int> variable,
        Func<int, int, int>? rewrite = null,
        Func<int, int>? output = null
    )
    {
        var reached = source.Reachable(roots);
        var copies = new int[reached.Length];
        for (var i = 0; i < reached.Length; i++)
        {
            if (!reached[i])
                continue;
            var node = source[i];
            var copy = node.Operation switch
            {
                Operation.Constant => Constant(node.Value, source._foldedRoundOff.GetValueOrDefault(i)),
                Operation.Variable => variable(node.Left),
                Operation.Output => output?.Invoke(node.Left) ?? Output(node.Left),
                _ => Apply(node.Operation, copies[node.Left], copies[node.Right]),
            };
            copies[i] = rewrite is null ? copy : rewrite(i, copy);
        }

        return copies;
    }

    private static bool IsExact(double value) =>
        !double.IsFinite(value) || (double.IsInteger(value) && RoundOff.OfNumber(value) < 1);

    /// <summary>A sum of constants that is nothing but round-off becomes zero.</summary>
    private int Fold(Operation operation, int left, int right)
    {
        var value = operation.Apply(_nodes[left].Value, _nodes[right].Value);
        if (IsExact(value))
            return Constant(value);
        var error = RoundOff.OfResult(
            operation,
            _nodes[left].Value,
            RoundOffOf(left),
            _nodes[right].Value,
            RoundOffOf(right)
        );
        var hasCancelled = operation is Operation.Add or Operation.Subtract && Math.Abs(value) <= error;
        return hasCancelled ? Zero : Constant(value, error);
    }

    /// <summary>Equal constants are one node, so one that is here already keeps its own round-off.</summary>
    private int Constant(double value, double roundOff)
    {
        var count = Count;
        var constant = Constant(value);
        if (Count > count && roundOff > 0)
            _foldedRoundOff[constant] = roundOff;
        return constant;
    }

    private bool Is(int node, double value) => IsConstant(node) && _nodes[node].Value == value;

    private int Intern(Node node, bool varies)
    {
        _nodes[Count] = node;
        var known = _index.FindOrAdd(_nodes, Count);
        if (known < Count)
            return known;
        if (Count == MaxNodes)
            throw new GraphTooLargeException();

        _varies[Count] = varies;
        if (++Count == _nodes.Length)
        {
            Array.Resize(ref _nodes, 2 * Count);
            Array.Resize(ref _varies, 2 * Count);
        }

        return Count - 1;
    }
}
