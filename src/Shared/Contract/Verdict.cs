using Parley.Shared.Models;
using Parley.Shared.Models.Prices;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dependence;

namespace Parley.Shared.Contract;

/// <summary>What a discipline tells of its <see cref="Certificate"/>.</summary>
/// <param name="Prices">One for each shared variable, fixed ones too.</param>
internal sealed record Verdict(
    double Cost,
    double CostSlope,
    double Violation,
    double Stationarity,
    double Gap,
    double[] Copies,
    double[] Prices,
    int Evaluations
)
{
    private Func<SparseVector[]> _priceDirections = () => [];

    /// <summary>Null unless the team reveals its part of the design.</summary>
    public LocalDesign? Local { get; init; }

    public double SlopeError { get; init; }

    /// <summary>The ways in which other multipliers would change the prices of the targets. They are found when first read.</summary>
    public SparseVector[] PriceDirections
    {
        get => _priceDirections();
        init => _priceDirections = () => value;
    }

    /// <summary>What those come from. It stays with whoever judged the design.</summary>
    public ActiveSet? Active { get; init; }

    /// <summary>This verdict with the prices of an active set, whose shared variables must be the targets.</summary>
    public Verdict PricedBy(ActiveSet active) =>
        this with
        {
            Active = active,
            Local = Local!.BoundBy(active),
            _priceDirections = () => active.Directions,
        };

    /// <summary>What a design's values alone say of it, with no claim on its optimality.</summary>
    public static Verdict OfValues(ModelProgram program, double[] design)
    {
        var verdict = Of(program, design, design, new double[program.RowCount]);
        return verdict with
        {
            Stationarity = double.NaN,
            SlopeError = 0,
            Prices = Vectors.Filled(verdict.Prices.Length, double.NaN),
            Local = verdict.Local! with { Binding = [] },
            Active = null,
            PriceDirections = [],
        };
    }

    public static Verdict Of(ModelProgram program, double[] design, double[] point, double[] multipliers)
    {
        var certificate = new Certificate(program, design, point, multipliers, program.SharedCount, []);
        var local = program.Design(design).AsSpan(program.Model.Shared.Length).ToArray();
        return new Verdict(
            certificate.Cost,
            certificate.CostSlope,
            certificate.Violation,
            certificate.Stationarity,
            certificate.Gap,
            point[..program.SharedCount],
            certificate.Prices(),
            program.Evaluations
        )
        {
            SlopeError = certificate.SlopeError,
            Local = LocalDesign.Of(program.Model, local, certificate.NodeValues),
        }.PricedBy(certificate.Active);
    }
}
