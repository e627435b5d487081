//! Runs the modules that saxc makes, in an embedded Wasmtime.
//!
//! This is the engine behind `saxc run`, for other compilers that want a `run` command of their own.
//!
//! ```no_run
//! # let module: Vec<u8> = Vec::new();
//! use std::io::{stderr, stdout};
//!
//! let status = saxc_runner::Runner::new().run(&module, stdout(), stderr()).unwrap_or_else(|error| {
//!     eprintln!("error: {error}");
//!     error.exit_status()
//! });
//! std::process::exit(status.into());
//! ```

mod runner;

pub use runner::{Captured, CodeCache, Input, Outcome, Patient, RunError, Runner, System, expect_source};
