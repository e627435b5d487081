//! Stack code: what the stages between LIR and bytes work on.

use saxc_lir::{Block, Func, GcType, Local, Op, Operand, Place, Signature, Type};

/// Whether a conditional branch is likely to be taken, if that is known.
pub(crate) type Hint = Option<bool>;

/// What a `br` names: the scope that ends just before a block, or the loop that starts with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Before(Block),
    Loop(Block),
}

/// A Wasm instruction, with locals, labels and functions not yet numbered.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Code {
    /// The start of a block's code; this and `Leave` are marks for `slots`, and take no bytes.
    Enter(Block),
    /// The point where a block's terminator acts.
    Leave(Block),
    /// The place of the code that follows, which takes no bytes either.
    Place(Option<Place>),
    Push(Operand),
    Set(Local),
    Drop,
    /// With the type of its first argument, which picks among overloads.
    Op(Op, Type),
    Cast(GcType),
    /// Casts, and keeps a copy in the function's one local of that type.
    CastAndKeep(GcType),
    PushKept(GcType),
    /// `block` or `loop`.
    Open(Label),
    If(Hint),
    Else,
    End,
    Br(Label),
    BrIf(Label, Hint),
    BrTable(Box<[Label]>),
    Return,
    ReturnCall(Func),
    ReturnCallRef(Signature),
    Unreachable,
}
