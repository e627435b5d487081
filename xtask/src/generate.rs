//! `cargo xtask generate`: a front for `saxc-differential`.

use std::process::Command;

use crate::{Result, tools};

#[derive(clap::Args)]
pub struct Generate {
    /// Its arguments, which `--help` lists
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<String>,
}

impl Generate {
    pub fn run(&self) -> Result {
        // Only a debug build runs the verifiers and checkers between the passes.
        let tool = tools::build("saxc-differential", false)?;
        let status = Command::new(tool).args(&self.arguments).status()?;
        if status.success() { Ok(()) } else { Err(format!("the run ended with {status}").into()) }
    }
}
