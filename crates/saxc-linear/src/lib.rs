//! Checks that every linear variable is used exactly once on every path, in any tree-shaped IR.
//!
//! Implement [`Program`] by describing each node as a list of [`Steps`], and call [`check`]. The check
//! knows nothing of types: tell it about the linear variables only. `examples/linear_lambda.rs` is a
//! whole client.
//!
//! It needs no native stack, and takes O(n log n) time at worst, however many variables are live across
//! however many branches.

#![forbid(unsafe_code)]

mod check;
#[cfg(any(test, feature = "fuzzing"))]
pub mod fuzzing;
mod steps;

use std::hash::Hash;

pub use check::check;
pub use steps::Steps;

/// A client's IR.
pub trait Program {
    /// A piece of code. Nodes must form a tree.
    type Node: Copy;
    /// A linear variable. Each binder must have its own.
    type Var: Copy + Eq + Hash;
    /// The place of one use, which errors hand back.
    type Use: Copy;

    /// Lists what `node` does, in the order in which it runs.
    fn describe(&self, node: Self::Node, steps: &mut Steps<Self>);
}

/// How a variable breaks the rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault<Node, Use> {
    /// It is bound, but never used.
    Unused,
    /// It is used twice on one path.
    UsedTwice {
        /// The earlier use.
        first: Use,
        /// The later use.
        second: Use,
    },
    /// One alternative of a choice uses it, and another does not.
    Forgotten {
        /// A use in one alternative.
        used: Use,
        /// The alternative that has none.
        branch: Node,
    },
    /// Code that may run any number of times uses it, but does not bind it.
    Captured {
        /// The use.
        used: Use,
        /// The node that was given to [`Steps::repeat`].
        by: Node,
    },
    /// It is used outside its scope.
    Unbound {
        /// The use.
        used: Use,
    },
}

/// A variable that is not used exactly once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error<Node, Var, Use> {
    /// The variable.
    pub var: Var,
    /// What is wrong with it.
    pub fault: Fault<Node, Use>,
}

/// The [`Error`] of a given [`Program`].
pub type ErrorOf<P> = Error<<P as Program>::Node, <P as Program>::Var, <P as Program>::Use>;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Manual;
