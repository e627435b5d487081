//! Removes from checked Sax the polymorphism that is worth removing, and plans the rest.
//!
//! 1. [`specialise`] keeps what the roots reach, and copies procs per instance within a budget.
//! 2. [`closures`] says what each closure captures and which tags go where, by way of `saxc-bitmap`.
//! 3. [`stack_plan`] says what goes on the value stack and where it is popped, by way of `saxc-modes`.

#![forbid(unsafe_code)]

mod closures;

mod specialise;
mod stack;
mod walk;

pub use closures::{ClosurePlan, Tag, TagArgument, closures};
pub use saxc_modes::{Freedom, Group, Groups, Mark, Place};
pub use specialise::{Options, Specialised, specialise};
pub use stack::{Grouping, Promoted, StackPlan, promote, promoted_stack_plan, stack_plan};
