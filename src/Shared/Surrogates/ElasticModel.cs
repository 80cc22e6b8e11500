using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Elastic;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Surrogates;

/// <summary>A party's model at the centre.</summary>
/// <param name="Design">All of its variables.</param>
/// <param name="Sizes">Their sizes.</param>
/// <param name="CoordinateLeeway">How many radii the coordinate of a wide coupling may move.</param>
internal sealed record Region(double[] Design, double[] Sizes, Wall[] Walls, double CoordinateLeeway);

/// <summary>A design, with its merit and its distance from the centre as the local models see them.</summary>
/// <param name="Values">Every node of the full model.</param>
internal sealed record Prediction(
    double[] Design,
    double[] Values,
    double Length,
    MeritFunction Function,
    Merit AtCenter,
    Merit Merit
);

/// <summary>
/// One party's share of the modelled problem: its model in the subspaces' coordinates, inside the trust region, with every constraint
/// elastic. It is compiled once for each set of coordinates, and each solve begins with the multipliers of the last.
/// </summary>
/// <param name="isSystem">The system's constraints are exact and can be met, so they hold however low the penalty.</param>
internal sealed class ElasticModel(bool isSystem)
{
    /// <summary>A row that is to hold costs this many times the penalty.</summary>
    private const double Hardness = 1e3;

    /// <summary>A constraint's price is this many times its multiplier, which makes the merit exact.</summary>
    private const double PriceMargin = 1.5;

    private Region _region = null!;
    private Multipliers? _earlier;
    private double[] _fullRowSizes = [];
    private double[] _centerValues = [];

    public ReducedModel Reduced { get; private set; } = null!;

    public ElasticBlock Block { get; private set; } = null!;

    public ModelProgram Program => Reduced.Program;

    /// <summary>The size of each of the program's rows.</summary>
    public double[] RowSizes { get; private set; } = [];

    /// <summary>How many of the program's leading rows count in the merit.</summary>
    public int MeritRowCount { get; private set; }

    /// <summary>The program's point at the centre, with kinks as in the iterate.</summary>
    public double[] CenterPoint => Reduced.Point(Program, _region.Design, Block.Point);

    /// <summary>The multipliers of the iterate, without those of the trust region.</summary>
    public double[] Multipliers
    {
        get
        {
            var multipliers = Block.Multipliers.Rows;
            Array.Clear(multipliers, MeritRowCount, Program.Constraints.Length - MeritRowCount);
            return multipliers;
        }
    }

    /// <summary>Goes on in other coordinates, or in the same ones if the model is the same object.</summary>
    /// <param name="outside">Where other parties add to the Hessian of the system.</param>
    public void Use(ReducedModel reduced, SparsePattern outside)
    {
        if (reduced == Reduced)
            return;
        Reduced = reduced;
        Block = new ElasticBlock(Program, isSystem ? 0 : Program.SharedCount, outside);
        MeritRowCount = Program.Constraints.Count(k => k < reduced.FirstWall);
    }

    /// <summary>Makes the first iterate of a solve. Returns false if the model is undefined there.</summary>
    public bool Start(Region region, SolveStart start, double barrier)
    {
        _region = region;
        for (var i = 0; i < Program.Free.Length; i++)
            Program.Size[i] = Reduced.FullVariable(Program, i) is >= 0 and var variable ? region.Sizes[variable] : 1;
        var center = Reduced.Point(Program, region.Design, Program.Start);
        MeasureRows(center);
        _centerValues = Reduced.Full.Evaluate(region.Design);

        var earlier = _earlier is null
            ? new Multipliers(new double[Program.RowCount], new double[center.Length])
            : Reduced.FromFull(_earlier);
        return Block.Start(Terms(center, start), center, earlier, barrier);
    }

    /// <summary>Keeps the iterate's multipliers for the next solve.</summary>
    public void Remember() => _earlier = Reduced.ToFull(Block.Multipliers);

    /// <summary>The iterate as the local models see it.</summary>
    public Prediction Predict()
    {
        var design = Reduced.Expand(Block.Point);
        var values = Reduced.Full.Evaluate(design);
        var length = _region
            .Walls.Where(wall => !IsElement(wall))
            .Select(wall => wall.Distance(values))
            .Append(0)
            .Max();
        for (var i = 0; i < Program.Free.Length; i++)
            length =
                Reduced.FullVariable(Program, i) < 0
                    ? Math.Max(length, Math.Abs(Block.Point[i]) / _region.CoordinateLeeway)
                    : length;

        var merit = MeritOfIterate();
        return new Prediction(
            design,
            values,
            length,
            merit,
            merit.Measure(_region.Design, _centerValues),
            merit.InSubspaces(design, values)
        );
    }

    /// <summary>What the coordinator is told of the iterate. The system's targets are all of its shared variables, and are not condensed.</summary>
    public ModelIterate Report(Prediction prediction, CondensedModel condensed)
    {
        var targetCount = Program.SharedCount;
        var sizes = Scaling.VariableSizes(Program, Block.Point);
        return new ModelIterate
        {
            IsDefined = true,
            Copies = Block.Point[..targetCount],
            Gradient = condensed.Gradient,
            GradientPerBarrier = condensed.GradientPerBarrier,
            Hessian = condensed.Hessian,
            Prices = Block.LagrangianGradient[..targetCount],
            Complementarity = Block.Complementarity,
            BarrierTerms = Block.BarrierTerms,
            PrimalError = Block.PrimalError,
            DualError = Vectors.MaxAbsProduct(Block.LagrangianGradient.AsSpan(targetCount), sizes.AsSpan(targetCount)),
            StepShare = Block.StepShare,
            Center = prediction.AtCenter,
            Candidate = prediction.Merit,
            Length = prediction.Length,
        };
    }

    /// <summary>The merit with the prices that suit the iterate's multipliers.</summary>
    private MeritFunction MeritOfIterate()
    {
        var multipliers = Block.Multipliers.Rows;
        var prices = Vectors.Generate(MeritRowCount, row => PriceMargin * Math.Abs(multipliers[row]) * RowSizes[row]);
        return new MeritFunction(Reduced, RowSizes, prices);
    }

    /// <summary>Whether a wall holds an element of a wide coupling, which the coordinates' own bounds do instead.</summary>
    private bool IsElement(Wall wall) =>
        Reduced.Full.Graph[wall.Node] is (Operation.Variable, var variable, _) && Reduced.IsElement(variable);

    /// <summary>A row's size is its change over one size of a variable.</summary>
    private void MeasureRows(double[] center)
    {
        var rows = new double[Program.RowCount];
        var jacobian = new double[Program.Jacobian.Count];
        Program.Values(center, out _, rows);
        Program.FirstDerivatives(center, new double[center.Length], jacobian);
        RowSizes = Scaling.Slopes(Program, jacobian, Scaling.VariableSizes(Program, center));
        Array.Resize(ref _fullRowSizes, Reduced.Full.Constraints.Length);
        for (var row = 0; row < RowSizes.Length; row++)
        {
            RowSizes[row] = ConstraintSize.Of(
                RowSizes[row],
                row < MeritRowCount ? MeritFunction.Excess(Program, row, rows[row]) : 0
            );
            if (row < MeritRowCount && Reduced.FullConstraint(Program.Constraints[row]) is >= 0 and var constraint)
                RowSizes[row] = _fullRowSizes[constraint] = ConstraintSize.Steady(
                    _fullRowSizes[constraint],
                    RowSizes[row]
                );
        }
    }

    private ElasticTerms Terms(double[] center, SolveStart start)
    {
        var (_, radius, penalty, _) = start.Trust;
        var lower = (double[])Program.Lower.Clone();
        var upper = (double[])Program.Upper.Clone();
        var variableWalls = new Dictionary<int, Wall>();
        foreach (var wall in _region.Walls)
        {
            if (Reduced.ConstraintOf(wall) is not (>= 0 and var constraint))
            {
                variableWalls[Reduced.Full.Graph[wall.Node].Left] = wall;
            }
            else if (Array.BinarySearch(Program.Constraints, constraint) is >= 0 and var row)
            {
                Program.RowLower[row] = wall.Lower(radius);
                Program.RowUpper[row] = wall.Upper(radius);
                RowSizes[row] = wall.Size;
            }
        }

        var sizes = Scaling.VariableSizes(Program, center);
        for (var i = 0; i < Program.Free.Length; i++)
        {
            var variable = Reduced.FullVariable(Program, i);
            var wall = variableWalls.GetValueOrDefault(variable)
                ?? new Wall(0, center[i], sizes[i] * (variable < 0 ? _region.CoordinateLeeway : Wall.Leeway));
            lower[i] = Math.Max(lower[i], wall.Lower(radius));
            upper[i] = Math.Min(upper[i], wall.Upper(radius));
        }

        var penalties = Vectors.Generate(Program.RowCount, row =>
            row < MeritRowCount && !isSystem ? penalty : Hardness * penalty
        );
        return new ElasticTerms(lower, upper, sizes, RowSizes, penalties, radius, start.ObjectiveScale, penalty);
    }
}
