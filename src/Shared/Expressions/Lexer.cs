using System.Globalization;

namespace Parley.Shared.Expressions;

internal enum Token
{
    End,
    Number,
    Name,
    Plus,
    Minus,
    Times,
    Over,
    Caret,
    Open,
    Close,
    OpenIndex,
    CloseIndex,
    Comma,
    Dots,
    AtMost,
    AtLeast,
    Equal,
}

/// <summary>Splits an expression into tokens, accepting Fortran's exponents and the symbols of a typeset paper.</summary>
internal sealed class Lexer(string text)
{
    private int _position;

    public Token Current { get; private set; }

    public int Offset { get; private set; }

    public double Number { get; private set; }

    /// <summary>Whether the token before the current one is a number made of digits alone.</summary>
    public bool FollowsWholeNumber { get; private set; }

    public string Text => text[Offset.._position];

    public bool IsWord(string word) => Current == Token.Name && text.AsSpan(Offset.._position).SequenceEqual(word);

    public static bool IsName(string name) => name.Length > 0 && StartsName(name[0]) && name.All(ContinuesName);

    public void Advance()
    {
        FollowsWholeNumber =
            Current == Token.Number && !text.AsSpan(Offset.._position).ContainsAnyExceptInRange('0', '9');
        while (char.IsWhiteSpace(Peek(0)) || Peek(0) is '\u200B' or '\uFEFF')
            _position++;
        Offset = _position;
        if (_position == text.Length)
            Current = Token.End;
        else if (char.IsAsciiDigit(Peek(0)) || (Peek(0) == '.' && char.IsAsciiDigit(Peek(1))))
            Current = ReadNumber();
        else if (StartsName(Peek(0)))
            Current = ReadName();
        else
            Current = ReadSymbol();
    }

    /// <summary>Whether the current token is a comma that touches a digit on both sides.</summary>
    public bool IsCommaBetweenDigits() =>
        Current == Token.Comma && Offset > 0 && char.IsAsciiDigit(text[Offset - 1]) && char.IsAsciiDigit(Peek(0));

    private bool IsInBrackets => text.AsSpan(0, Offset).Count('(') > text.AsSpan(0, Offset).Count(')');

    private static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    private static bool ContinuesName(char c) =>
        char.IsLetterOrDigit(c) || c == '_' || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    private char Peek(int ahead) => _position + ahead < text.Length ? text[_position + ahead] : '\0';

    private void SkipDigits()
    {
        while (char.IsAsciiDigit(Peek(0)))
            _position++;
    }

    private Token ReadNumber()
    {
        SkipDigits();
        if (Peek(0) == '.' && Peek(1) != '.')
        {
            _position++;
            SkipDigits();
        }

        var sign = Peek(1) is '+' or '-' or '−' ? 1 : 0;
        if (Peek(0) is 'e' or 'E' or 'd' or 'D' && char.IsAsciiDigit(Peek(1 + sign)))
        {
            _position += 1 + sign;
            SkipDigits();
        }

        var plain = Text.Replace('d', 'e').Replace('D', 'e').Replace('−', '-');
        Number = double.Parse(plain, NumberStyles.Float, CultureInfo.InvariantCulture);
        return double.IsFinite(Number) ? Token.Number : throw new SyntaxException(Offset, "this number is too large");
    }

    private Token ReadName()
    {
        while (ContinuesName(Peek(0)))
            _position++;
        return Token.Name;
    }

    private Token ReadSymbol()
    {
        var (token, length) = (Peek(0), Peek(1)) switch
        {
            ('*', '*') => (Token.Caret, 2),
            ('<', '=') => (Token.AtMost, 2),
            ('>', '=') => (Token.AtLeast, 2),
            ('=', '=') => (Token.Equal, 2),
            ('=', '<' or '>') => throw new SyntaxException(Offset, $"write '{Peek(1)}=' instead of '={Peek(1)}'"),
            ('+', _) => (Token.Plus, 1),
            ('-' or '−' or '–', _) => (Token.Minus, 1),
            ('*' or '×' or '·' or '⋅' or '∗', _) => (Token.Times, 1),
            ('/' or '÷', _) => (Token.Over, 1),
            ('^', _) => (Token.Caret, 1),
            ('(', _) => (Token.Open, 1),
            (')', _) => (Token.Close, 1),
            ('[', _) => (Token.OpenIndex, 1),
            (']', _) => (Token.CloseIndex, 1),
            ('.', '.') => (Token.Dots, 2),
            (',', _) => (Token.Comma, 1),
            ('≤' or '⩽', _) => (Token.AtMost, 1),
            ('≥' or '⩾', _) => (Token.AtLeast, 1),
            ('=', _) => (Token.Equal, 1),
            ('<' or '>', _) => throw new SyntaxException(
                Offset,
                IsInBrackets ? FunctionHints.Comparison : $"a strict inequality has no optimum; write '{Peek(0)}='"
            ),
            ('²' or '³', _) => throw new SyntaxException(
                Offset,
                $"write '^{(Peek(0) == '²' ? 2 : 3)}' instead of '{Peek(0)}'"
            ),
            var (c, _) when char.IsControl(c) || char.IsSurrogate(c) => throw new SyntaxException(
                Offset,
                $"unexpected character U+{(int)c:X4}"
            ),
            var (c, _) => throw new SyntaxException(Offset, $"unexpected character '{c}'"),
        };
        _position += length;
        return token;
    }
}
