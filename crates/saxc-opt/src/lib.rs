//! The optimiser: inlining, known constructors and closures, and recursion as loops.
//!
//! Each [`Pass`] assumes a module that passes [`saxc_mir::verify`], and keeps it so. None reorders or drops an
//! effect, or makes a tail call on a cycle into an ordinary one. Each is linear in the function that it works on,
//! and runs a bounded number of times. `schedule.rs` lists them in order.

#![forbid(unsafe_code)]

mod appends;
mod closures;
mod contents;
mod dead_code;
mod driver;
mod endless;
mod fold;
mod guards;
mod identity;
mod idle_walks;
mod inline;
mod late_calls;
mod late_raises;
mod lengths;
mod live_ctors;
mod loads;
mod merge;
mod orphans;
mod pass;
mod pops;
mod promises;
mod recursion;
mod schedule;
mod searches;
mod simplify;
mod sink;
mod splice;
mod take;
mod thread;
mod tidy;
mod unroll;

use saxc_mir::{FuncId, Function, Module, VerifyError};

use crate::driver::{Context, Driver};
pub use crate::pass::Pass;
pub use crate::promises::Promises;

/// How to optimise.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The passes that do not run.
    pub skipped: Vec<Pass>,
    /// Whether to inline only where that should leave less code, or where a promise may rest on it.
    pub favour_size: bool,
    /// The pass after which to take a copy of each function.
    pub watched: Option<Pass>,
    /// Whether to verify each function after each pass.
    pub verify: bool,
    /// What to do with the functions that make promises.
    pub promises: Promises,
    /// Where to note the calls through which code is inlined, if anywhere.
    pub inlinings: Option<std::sync::Arc<saxc_mir::Inlinings>>,
}

/// What the optimiser did.
#[derive(Debug, Default)]
pub struct Report {
    /// Each function, each time that the watched pass was done with it.
    pub snapshots: Vec<(FuncId, Function)>,
    /// The passes that said that they changed something.
    pub fired: Vec<Pass>,
}

/// A pass has broken a rule of MIR.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the pass `{pass}` broke a rule of MIR {error}")]
pub struct Broken {
    /// The pass at fault.
    pub pass: Pass,
    /// The rule and the place.
    pub error: VerifyError,
}

/// Optimises every function that the module's roots reach.
///
/// # Errors
///
/// Only with [`Settings::verify`], and only through a fault in the compiler.
pub fn optimise(module: &mut Module, settings: &Settings) -> Result<Report, Broken> {
    let mut driver = Driver::new(module, settings);
    for phase in schedule::SCHEDULE {
        driver.phase(phase);
    }
    driver.finish()
}

/// Runs just these passes, each once over the whole module.
///
/// # Errors
///
/// As for [`optimise`].
pub fn run_passes(module: &mut Module, passes: &[Pass], settings: &Settings) -> Result<Report, Broken> {
    let mut driver = Driver::new(module, settings);
    for &pass in passes {
        driver.alone(pass);
    }
    driver.finish()
}
