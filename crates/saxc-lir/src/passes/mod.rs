//! Passes from LIR to LIR. Each takes a valid module and leaves a valid module that does the same.
//!
//! The back ends run [`simplify`] and [`fit_limits`] themselves. The others are for the client to choose: by name,
//! as a [`Pass`], or all in order, as a [`Schedule`].

mod cache_globals;
mod chase;
mod control;
mod cut;
mod forward;
mod limits;
mod look_ahead;
mod pin;
mod preserve;
mod resume;
mod schedule;
mod select;
mod share;
mod simplify;
mod split;
mod stride;
mod wide;

pub use limits::{Limits, fit_limits};
pub use pin::pin_global;
pub use resume::resume_loops;
pub use schedule::{Pass, Schedule};
pub use share::share_functions;

use crate::{Func, Module};

/// Gives one function every [`Pass`]. It looks at no other body, so it can run as soon as this one is built.
pub fn optimise(module: &mut Module, func: Func) {
    for &pass in Pass::ALL {
        pass.run(module, func);
    }
}

/// Propagates copies and constants, and removes dead code, unreachable blocks and needless jumps.
pub fn simplify(module: &mut Module) {
    run_everywhere(module, &[Pass::Propagate]);
}

/// Turns each branch whose two sides are a few copies, cheap operations and matching stores, and then meet, into
/// selects.
pub fn branches_to_selects(module: &mut Module) {
    run_everywhere(module, &[Pass::Select]);
}

/// Keeps globals in locals through call-free loops and straight runs, and removes redundant loads and stores.
///
/// Globals are written back before every call, return and `unreachable`. Cold calls do not end a run.
pub fn forward_memory(module: &mut Module) {
    run_everywhere(module, &[Pass::Propagate, Pass::CacheGlobals, Pass::Forward]);
}

fn run_everywhere(module: &mut Module, passes: &[Pass]) {
    for func in module.funcs.keys() {
        for pass in passes {
            pass.run(module, func);
        }
    }
}
