//! The instruction set. An instruction is an opcode and its operands, 32 bits each.
//!
//! Below, `d` is the register written, `a`, `b` and `c` are registers read, `k` is a sign-extended value, `K` a
//! value in two halves, `n` a count, `i` an index, `h` the low half of a header, and `to` a distance in words
//! from the opcode.
//!
//! # Frames
//!
//! Registers count from the frame pointer, arguments first, and the return address is just below it. Every call
//! that returns ends with `d shift`: where the result goes, and how far the frame pointer moved.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Opcode {
    /// Ends the run; the outermost frame returns here.
    Halt,
    /// `d a`
    Move,
    /// `d k`
    Load,
    /// `d K`
    LoadWide,
    /// `d i`
    Global,
    /// `i a`
    SetGlobal,

    /// `a (d i)..`, for one to four fields.
    Field,
    Field2,
    Field3,
    Field4,
    /// `d a i`, with `i` the number of a label.
    Select,
    /// `d a n`: follows `n` links from a closure.
    Outer,
    /// `a b i`
    SetField,
    /// `d h a..`, for one to four fields.
    New1,
    New2,
    New3,
    New4,
    /// `d h n a..`
    New,
    /// `d h a`
    Retag,
    /// `d to n a..`
    Closure,
    /// `d a`
    Length,
    /// `d a b`, as are all the operations on two numbers.
    GetByte,
    GetElement,
    /// `d a b c`; `d` is not written.
    SetElement,

    Add,
    /// `d a k`
    AddConst,
    Subtract,
    Multiply,
    /// `d a`
    Abs,
    Div,
    Mod,
    /// `d a n`, for a positive divisor `n`.
    DivConst,
    ModConst,
    Quot,
    Rem,
    /// `d a K K`
    Within,
    WordAdd,
    WordSubtract,
    WordMultiply,
    WordDiv,
    WordMod,
    And,
    /// `d a K`
    AndConst,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    WordShiftRight,
    /// `d a n`, for `n` below 64.
    ShiftLeftConst,
    ShiftRightConst,
    WordShiftRightConst,
    RealAdd,
    RealSubtract,
    RealMultiply,
    RealDivide,
    /// `d a`, as are the next three.
    RealNegate,
    RealAbs,
    RealSqrt,
    RealFromInt,
    /// `d i a b c`, with `i` the number of a primitive.
    Primitive,
    /// `d i a b c`, with `i` the number of a row operation.
    Row,

    /// `to`
    Jump,
    /// `to d a`
    MoveJump,
    /// `to a b`, as are the next five.
    IfSame,
    IfNotSame,
    IfLess,
    IfLessEqual,
    IfBelow,
    IfBelowEqual,
    /// `to a k`, as are the next three.
    IfSameConst,
    IfNotSameConst,
    IfLessConst,
    IfGreaterConst,
    /// `to a b n`, as are the next four: they jump if the outcome is `n`.
    IfEqual,
    IfStringLess,
    IfRealLess,
    IfRealLessEqual,
    IfRealEqual,
    /// `to a`
    IfObject,
    IfNotObject,
    /// `to a n i`: jumps if the rank of `a`, which is at most `n`, is `i`.
    IfRank,
    IfNotRank,
    /// `d a n`
    Rank,
    /// `a n to..`, with a target for each rank up to `n`.
    RankTable,
    /// `a K n to..`, with a target for each of `n` values from `K`, then one for the rest.
    Table,
    /// `a n to (K to)..`, with the default and then `n` sorted cases.
    Search,

    /// `to a.. d shift`, for one to four arguments.
    Call1,
    Call2,
    Call3,
    Call4,
    /// `to n a.. d shift`
    Call,
    /// `to a..`, for one to four arguments.
    TailCall1,
    TailCall2,
    TailCall3,
    TailCall4,
    /// `to n shift a..`; the arguments pass through the registers from `shift`.
    TailCall,
    /// `a b d shift`: calls the closure `a`, which receives `b` and then itself.
    Apply,
    /// `a b`
    TailApply,
    /// `a b c d shift`: `Apply` on a pair, which is not built if the function starts by spreading it.
    ApplyPair,
    /// `a b c`
    TailApplyPair,
    /// `n`: replaces the record in the first register by its `n` fields, moving the closure after them.
    Spread,
    /// `a`
    Return,
    /// `k`
    ReturnConst,

    /// [Superinstructions](super::fusion), with the operands of their first half. After a test, `Then` is the instruction
    /// that it jumps to, and `Else` the next one.
    FieldThenField,
    FieldThenIfNotSameConst,
    Field2ThenIfEqual,
    LoadWideThenIfSame,
    LoadWideThenRaise,
    New2ThenReturn,
    IfNotSameConstThenField2,
    IfObjectThenField2,
    IfNotObjectElseField2,
    IfNotRankThenField2,
    IfNotRankElseField2,

    /// `to d`: pushes a handler, which receives the exception in `d`.
    Try,
    EndTry,
    /// `a`
    Raise,
    /// `a`, keeping the place where it was raised before.
    Reraise,
}
