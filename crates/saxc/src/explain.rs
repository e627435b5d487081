//! What a program's code costs, by place in its source.

mod copies;
mod survey;

use std::fmt;

pub(crate) use survey::{Survey, remarks};

use crate::Span;

/// One fact about the code that a command was compiled to. `Display` shows its [`Finding`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Remark {
    /// The command. One that was inlined or specialised can have a different fate in each copy.
    pub span: Span,
    /// What became of it.
    pub finding: Finding,
}

/// What a [`Remark`] says.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Finding {
    /// The command makes a pair, an alternative, a closure, a cell, an array or a string.
    Allocation(Placement),
    /// A count changes just before the command.
    #[non_exhaustive]
    Count {
        /// How it changes.
        operation: CountOperation,
        /// The type of the value, or one that shares its layout.
        ty: String,
    },
    /// The command updates an array, and copies it first unless it has the only reference.
    ArrayMayCopy(CopyReason),
    /// The command is a call that can lead back to its caller, and has not become a loop.
    #[non_exhaustive]
    RecursiveCall {
        /// What it calls.
        callee: String,
        /// Whether it is a tail call, and so needs no stack.
        is_tail: bool,
    },
    /// The command gives a value a second holder, and so is the reason why the cells of a type have counts.
    #[non_exhaustive]
    Sharing {
        /// The type, or one that shares its layout. The value is of this type, or can hold one.
        ty: String,
    },
}

/// Where a new value goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Placement {
    /// It has no cell: it is in locals or inside its parent, or is never made.
    None,
    /// It is made before the program runs.
    Static,
    /// In the cell of a linear value that has just been read.
    Reused,
    /// In the cell of a shared value that has just been read, if nothing else holds that; or else on the heap.
    ReusedIfUnique,
    /// On the value stack.
    Stack,
    /// On the heap.
    Heap,
}

/// What happens to a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CountOperation {
    /// It goes up.
    Retain,
    /// It goes down, and the value is freed at zero.
    Release,
    /// A cell is traded for its fields, which changes counts only if the cell has other holders.
    Unpack,
}

/// Why something else may hold an array that is updated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CopyReason {
    /// This proc makes a second reference to it.
    UsedAgain,
    /// It may be on the value stack, and the result must not be.
    OnStack,
    /// It is read out of another value.
    Contained,
    /// It is the result of a call.
    Returned,
    /// It is a parameter.
    Parameter,
}

impl Finding {
    /// Whether it is about a value that needs no cell to be found for it while the program runs.
    pub fn is_free(&self) -> bool {
        matches!(self, Self::Allocation(Placement::None | Placement::Static | Placement::Reused))
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.finding.fmt(f)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Allocation(placement) => f.write_str(match placement {
                Placement::None => "allocation: none",
                Placement::Static => "allocation: static",
                Placement::Reused => "allocation: reused",
                Placement::ReusedIfUnique => "allocation: reused if the old cell is unique, or else heap",
                Placement::Stack => "allocation: stack",
                Placement::Heap => "allocation: heap",
            }),
            Self::Count { operation, ty } => match operation {
                CountOperation::Retain => write!(f, "count: retains `{ty}`"),
                CountOperation::Release => write!(f, "count: releases `{ty}`"),
                CountOperation::Unpack => write!(f, "count: trades `{ty}` for its fields"),
            },
            Self::Sharing { ty } => write!(f, "sharing: this is why `{ty}` is counted"),
            Self::ArrayMayCopy(reason) => f.write_str(match reason {
                CopyReason::UsedAgain => "array update: may copy, since the array has another use",
                CopyReason::OnStack => {
                    "array update: copies if the array is on the stack, or has another holder"
                }
                CopyReason::Contained => "array update: copies if the value that held the array still does",
                CopyReason::Returned => "array update: copies if the call that returned the array kept it",
                CopyReason::Parameter => "array update: copies if the caller still holds the array",
            }),
            Self::RecursiveCall { callee, is_tail: true } => {
                write!(f, "recursion: a tail call of `{callee}`, which needs no stack but is not a loop")
            }
            Self::RecursiveCall { callee, .. } => {
                write!(f, "recursion: a call of `{callee}`, which uses stack")
            }
        }
    }
}
