//! Precise reference counting, with borrowing and reuse, planned over your own SSA IR.
//!
//! Implement [`Program`], call [`plan()`], and insert the [`Edit`]s. [`check()`] shows independently that
//! a plan balances on every path.

#![forbid(unsafe_code)]

mod body;
mod borrow;
mod check;
mod client;
mod error;
#[cfg(any(test, feature = "fuzzing"))]
pub mod fuzzing;
mod lenders;
mod liveness;
mod place;
mod plan;
mod read;
mod reuse;

pub use check::check;
pub use client::{Block, BlockWriter, Func, Program, SizeClass, Use, Value};
pub use error::{Error, ErrorKind};
pub use plan::{Edit, FunctionPlan, Plan, Site, Token};

/// Which optimisations to make. By default, all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Pass parameters of functions and blocks without a reference, where that saves counting.
    pub borrow: bool,
    /// Build new cells in the memory of dead ones.
    pub reuse: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { borrow: true, reuse: true }
    }
}

/// Plans the counting of a whole program.
///
/// # Errors
///
/// If the program does not have the shape that [`Program`] asks for.
pub fn plan(program: &impl Program, options: Options) -> Result<Plan, Error> {
    let bodies = read::program(program)?;
    let ownerships = borrow::infer(&bodies, options)?;
    let functions = bodies.iter().zip(&ownerships).map(|(body, ownership)| {
        if body.is_trivial() {
            return FunctionPlan::default();
        }
        let mut edits = place::edits(body, ownership, &bodies, &ownerships);
        let mut plan =
            if options.reuse { reuse::pair(body, ownership, &mut edits) } else { FunctionPlan::default() };
        (plan.sites, plan.edits) = place::finish(edits);
        plan.borrowed = ownership.borrowed_params(body);
        plan
    });
    Ok(Plan { functions: functions.collect() })
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Manual;
