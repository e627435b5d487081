//! What can be wrong with a function or a plan.

use crate::{Block, Local, Site};

/// A fault in a function, or in a plan for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The function names a block beyond its count of blocks.
    #[error("block {} is out of range", .0.0)]
    UnknownBlock(Block),
    /// The function or the plan names a local that is out of range, or the plan one that is no reference.
    #[error("local {} is not one of the function's references", .0.0)]
    UnknownLocal(Local),
    /// A call graph names a function beyond its count of functions.
    #[error("function {0} is out of range")]
    UnknownFunction(u32),
    /// The plan lets a local be read after the collector may have moved what it refers to.
    #[error("block {}, instruction {}: local {} may be stale", .0.block.0, .0.index, .1.0)]
    StaleLocal(Site, Local),
    /// The plan restores a local from a slot that may not hold it, or shows that slot to the collector.
    #[error("block {}, instruction {}: the slot of local {} may be stale", .0.block.0, .0.index, .1.0)]
    StaleSlot(Site, Local),
    /// The plan puts a local outside the frame, or in more than one place.
    #[error("local {} has no slot of its own in the frame", .0.0)]
    BadSlot(Local),
}
