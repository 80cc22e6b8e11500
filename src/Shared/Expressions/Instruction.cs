namespace Parley.Shared.Expressions;

/// <summary>An operation on two slots of a <see cref="Tape"/>, packed into eight bytes.</summary>
internal readonly record struct Instruction
{
    /// <summary>Enough for <see cref="ExpressionGraph.MaxNodes"/>, and leaves six bits for the operation.</summary>
    private const int SlotBits = 29;

    private const ulong SlotMask = (1UL << SlotBits) - 1;

    private readonly ulong _bits;

    public Instruction(Operation operation, int left, int right) =>
        _bits = ((ulong)operation << (2 * SlotBits)) | ((ulong)(uint)left << SlotBits) | (uint)right;

    public Operation Operation => (Operation)(_bits >> (2 * SlotBits));

    public int Left => (int)((_bits >> SlotBits) & SlotMask);

    public int Right => (int)(_bits & SlotMask);
}
