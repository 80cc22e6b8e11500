using System.Globalization;
using Parley.Shared.Problems;

namespace Parley.Tests.Support;

/// <summary>Puts C# functions in the place of a problem's programs, which spares a test thousands of processes.</summary>
internal static class Functions
{
    /// <param name="functions">By the name of the analysis. Inputs and outputs are flat, in the order of the file.</param>
    public static Problem With(
        this Problem problem,
        params (string Analysis, Func<double[], double[]> Compute)[] functions
    )
    {
        var byName = functions.ToDictionary();
        return problem with
        {
            Disciplines = Array.ConvertAll(problem.Disciplines, entry =>
                entry with
                {
                    Model = entry.Model! with { Analyses = Array.ConvertAll(entry.Model.Analyses, Bound) },
                }
            ),
        };

        Shared.Models.Analysis Bound(Shared.Models.Analysis own) =>
            own with
            {
                Spec = own.Spec with
                {
                    Command = [],
                    Function = (inputs, _) => Task.FromResult(byName[own.Spec.Name](inputs)),
                },
            };
    }

    /// <summary>A value as a program with so many digits would print it.</summary>
    public static double Printed(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
