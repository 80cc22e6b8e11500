using System.Text;
using Parley.Shared.Expressions;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>
/// The names that a problem's files declare, by the form that lookalike spellings share. An expression may spell a name in any of those
/// ways, and results keep the declared one.
/// </summary>
internal sealed class NameSpellings
{
    private readonly HashSet<string> _declared = [];
    private readonly Dictionary<string, string> _byPlainForm = [];

    /// <summary>Takes in the keys of a file, and the items of its lists of shared variables and outputs.</summary>
    public void Learn(Element element, bool isList = false)
    {
        foreach (var (key, value) in (element as Mapping)?.Entries ?? [])
        {
            Learn(key.Value);
            if (key.Value != "inputs")
                Learn(value, isList: key.Value is "shared" or "outputs");
        }

        foreach (var item in isList && element is Sequence list ? list.Items : [])
        {
            if (item is Scalar name)
                Learn(name.Value);
            else
                Learn(item);
        }
    }

    public void Learn(string name)
    {
        if (!Ascii.IsValid(name) && _declared.Add(name))
            _byPlainForm.TryAdd(Lookalikes.Plain(name), name);
    }

    /// <summary>A name as it was declared.</summary>
    public string Declared(string name)
    {
        if (Ascii.IsValid(name) || _declared.Contains(name))
            return name;
        var plain = Lookalikes.Plain(name);
        return _byPlainForm.GetValueOrDefault(plain, Ascii.IsValid(plain) ? plain : name);
    }
}
