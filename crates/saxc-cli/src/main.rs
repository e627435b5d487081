//! The `saxc` command.

mod command;

use std::process::ExitCode;

use clap::Parser;

/// Compiling makes many small allocations, and with the system's allocator they take a fifth of its time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    command::Command::parse().execute().unwrap_or_else(|stop| stop.report()).into()
}
