//! Storage modes over any IR: values of any size that live on a stack, and can be returned.
//!
//! A *second-class* value may live on the stack. A function that returns one does not pop, and the next
//! *first-class* result frees it all at once. The method is from Xhebraj, Bračevac, Wei and Rompf, "What If
//! We Don't Pop the Stack? The Return of 2nd-Class Values" (ECOOP 2022).
//!
//! The client implements [`Program`]. Then [`check`] finds the values that could outlive their place on the
//! stack, and [`plan`] says what is allocated there, and where to mark and pop. Before that, [`promote`] finds
//! the values that can be second class though they were not declared so.

#![forbid(unsafe_code)]

mod age;
mod check;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod graph;
mod infer;
mod plan;
mod program;
mod promote;
mod tree;

pub use age::Origin;
pub use check::{Escape, Route, check};
pub use plan::{Mark, Options, Place, Plan, plan};
pub use program::{
    Arm, Binder, Class, Command, Error, Function, Node, Operand, Program, Signature, Size, Storage, Var,
};
pub use promote::{Freedom, Group, Groups, promote};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Manual;
