//! Plans the spills and restores of a shadow stack over your own control-flow graph.
//!
//! Implement [`Function`], call [`plan()`], and insert the [`Edit`]s. [`check()`] shows independently that
//! no stale reference is used. [`may_collect`] finds the functions that can reach the collector.

#![forbid(unsafe_code)]

mod call_graph;
mod check;
mod client;
mod error;
mod flow;
#[cfg(any(test, feature = "fuzzing"))]
pub mod fuzzing;
mod graph;
mod loops;
mod place;
mod plan;
mod slots;

pub use call_graph::may_collect;
pub use check::check;
pub use client::{Block, BlockWriter, Function, Kind, Local, Width};
pub use error::Error;
pub use plan::{Edit, Plan, Site, Slot};

type Sets = saxc_graph::Sets<Local>;

/// Which optimisations to make. By default, all. Dead references are never spilled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Never spill a local all of whose definitions are [`Kind::Static`].
    pub static_nodes: bool,
    /// Spill only around calls that may collect, and not around a [`Kind::Call`]. All the functions of a
    /// program must agree on this.
    pub only_collecting_calls: bool,
    /// Do not store a value that its slot already holds, and store it before a loop that keeps it.
    pub spill_once: bool,
    /// Load a value when it is next needed, and not after each call.
    pub lazy_restore: bool,
}

impl Options {
    /// Every live reference is spilled before every call, and restored after it.
    pub const NONE: Self =
        Self { static_nodes: false, only_collecting_calls: false, spill_once: false, lazy_restore: false };
}

impl Default for Options {
    fn default() -> Self {
        Self { static_nodes: true, only_collecting_calls: true, spill_once: true, lazy_restore: true }
    }
}

/// Plans the shadow stack of one function. Do this after inlining, which removes calls.
///
/// # Errors
///
/// If the function names a block or a local that it does not have.
pub fn plan(function: &impl Function, options: Options) -> Result<Plan, Error> {
    let mut graph = graph::Graph::read(function)?;
    if !options.only_collecting_calls {
        graph.insts.iter_mut().filter(|inst| inst.kind == Kind::Call).for_each(|i| i.kind = Kind::Collect);
    }
    if graph.mentions.is_empty() || !graph.insts.iter().any(graph::Inst::may_collect) {
        return Ok(Plan::default());
    }
    let mut sets = Sets::new();
    let flow = flow::Flow::new(&graph, &mut sets, options);
    let placement = place::run(&graph, &flow, &mut sets, options);
    Ok(slots::assign(&graph, placement, sets))
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Manual;
