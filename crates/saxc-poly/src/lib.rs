//! Removes from checked Sax the polymorphism that is worth removing, and plans the rest.
//!
//! 1. [`specialise`] keeps what the roots reach, and copies procs per instance within a budget.
//! 2. [`closures`] says what each closure captures and which tags go where, by way of `saxc-bitmap`.

#![forbid(unsafe_code)]

mod closures;

mod specialise;
mod walk;

pub use closures::{ClosurePlan, Tag, TagArgument, closures};
pub use specialise::{Options, Specialised, specialise};
