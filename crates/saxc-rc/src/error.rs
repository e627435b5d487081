//! What can be wrong with a program or a plan.

use crate::{Block, Func, Site, Token, Value};

/// A fault in a program, or in a plan for it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("function {}, block {}, instruction {}: {kind}", func.0, site.block.0, site.index)]
#[non_exhaustive]
pub struct Error {
    /// The function at fault.
    pub func: Func,
    /// The instruction at or just before which the fault shows.
    pub site: Site,
    /// What is wrong.
    pub kind: ErrorKind,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A function, block, value or token has a number beyond the count of such things.
    #[error("a number is out of range")]
    OutOfRange,
    /// The block does not have exactly one terminator, at its end.
    #[error("a block must end with its only terminator")]
    Terminator,
    /// The target is the entry block, or is a branch's and has parameters or another predecessor.
    #[error("the edge to block {} needs a block of its own", .0.0)]
    UnsplitEdge(Block),
    /// A loop can be entered at more than one block.
    #[error("the control flow is irreducible")]
    Irreducible,
    /// A jump or call has the wrong number of arguments.
    #[error("the arguments do not match the parameters")]
    Arity,
    /// The value is defined twice, or used where its definition does not dominate.
    #[error("value {} is not in SSA form", .0.0)]
    NotSsa(Value),
    /// An `open` takes a counted cell apart.
    #[error("value {} is counted, so it cannot be opened", .0.0)]
    OpensCounted(Value),
    /// The plan uses a value that nothing keeps alive.
    #[error("value {} may have been freed", .0.0)]
    Dangling(Value),
    /// The plan gives up a reference that it does not hold.
    #[error("no reference to value {} is held", .0.0)]
    NotOwned(Value),
    /// The plan leaves the function with a reference, or holds it on only some paths into a block.
    #[error("the references to value {} do not balance", .0.0)]
    Unbalanced(Value),
    /// The plan borrows a parameter that its lender does not cover, or one of a pinned function.
    #[error("parameter {} cannot be borrowed", .0.0)]
    BadBorrow(Value),
    /// The plan unpacks a cell with a projection that does not fit it.
    #[error("value {} is unpacked with the wrong projection or fields", .0.0)]
    BadUnpack(Value),
    /// The token is not used exactly once, or does not fit where it is used.
    #[error("token {} is not used exactly once, at its size", .0.0)]
    BadToken(Token),
}
