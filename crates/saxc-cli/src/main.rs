//! The `saxc` command.

mod command;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    command::Command::parse().execute().unwrap_or_else(|stop| stop.report()).into()
}
