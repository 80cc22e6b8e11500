namespace Parley.Shared.Numerics;

/// <summary>Dense symmetric matrices, stored as their lower triangle, row by row.</summary>
internal static class Triangles
{
    public static int Length(int size) => size * (size + 1) / 2;

    public static int Index(int row, int column) => Length(Math.Max(row, column)) + Math.Min(row, column);

    public static double[] Times(double[] triangle, double[] x)
    {
        var product = new double[x.Length];
        for (int row = 0, k = 0; row < x.Length; row++)
        {
            for (var column = 0; column <= row; column++, k++)
            {
                product[row] += triangle[k] * x[column];
                product[column] += row == column ? 0 : triangle[k] * x[row];
            }
        }

        return product;
    }
}
