using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>One copy of a discipline: its name, and the row of the table whose columns are its constants.</summary>
internal sealed record Copy(string Name, Table? Table, int Row)
{
    /// <summary>The constant that holds a copy's number, from one.</summary>
    public const string RowName = "row";

    public const int MaxCopies = 100_000;

    /// <summary>The copies that a discipline's <c>repeat</c> asks for: a number of them, or one for each row of a CSV file.</summary>
    /// <param name="mayOpenFiles">False on a coordinator.</param>
    public static Copy[] Of(
        string name,
        Element? repeat,
        Declarations declarations,
        ErrorList errors,
        bool mayOpenFiles = true
    )
    {
        if (repeat is null)
            return [new Copy(name, null, 0)];
        if (errors.Scalar(repeat, "a number or a CSV file") is not { } text)
            return [];
        var table =
            !Path.HasExtension(text.Value) || !char.IsLetter(Path.GetExtension(text.Value)[1])
                ? Table.Numbered(declarations.Whole(text, "repeat", 1, MaxCopies))
            : mayOpenFiles ? Load(text, errors)
            : Refuse(text, "a coordinator opens no files; give the number of rows instead", errors);
        return [.. Enumerable.Range(0, table.Rows).Select(row => new Copy($"{name}[{row + 1}]", table, row))];
    }

    /// <summary>A discipline's name without its copy's number.</summary>
    public static string Group(string name) => name.Split('[')[0];

    private static Table Load(Scalar file, ErrorList errors)
    {
        try
        {
            return Table.Read(
                SourceText.Load(
                    Path.Combine(Path.GetDirectoryName(file.Location.File) ?? "", file.Value.Replace('\\', '/'))
                ),
                MaxCopies
            );
        }
        catch (InputException error)
        {
            return Refuse(file, error.Message, errors);
        }
    }

    private static Table Refuse(Scalar text, string message, ErrorList errors)
    {
        errors.Add(text.Location, message);
        return Table.Numbered(0);
    }
}
