//! `cargo xtask test`: a front for the harness that `cargo test` runs.

use std::process::Command;

use crate::{Result, tools};

const SANITISED: &str = "-O2 -fsanitize=address,undefined -fno-sanitize-recover=all";

#[derive(clap::Args)]
pub struct Test {
    /// Only the files whose paths contain this
    filter: Option<String>,
    /// Record in each file what it does now; read the difference before you commit it
    #[arg(long)]
    bless: bool,
    /// Only this memory model, and the interpreter
    #[arg(long, value_parser = tools::MEMORY_MODELS)]
    memory: Option<String>,
    /// Run each file without each pass in turn, and not only without two
    #[arg(long)]
    every_pass: bool,
    /// Only the C target, compiled by this compiler at `-O2` under the address and undefined-behaviour sanitisers
    #[arg(long, value_name = "COMPILER", conflicts_with = "bless")]
    sanitise: Option<String>,
}

impl Test {
    pub fn run(&self) -> Result {
        if let Some(compiler) = &self.sanitise {
            tools::output(Command::new(compiler).arg("--version"))
                .map_err(|error| format!("{error}; Debian has gcc, and clang with libclang-rt-dev"))?;
        }
        let compiler = self.sanitise.as_ref().map(|compiler| format!("{compiler} {SANITISED}"));
        let settings = [
            ("SAXC_TEST_CC", compiler.as_deref()),
            ("SAXC_TEST_FILTER", self.filter.as_deref()),
            ("SAXC_TEST_BLESS", self.bless.then_some("1")),
            ("SAXC_TEST_EVERY_PASS", self.every_pass.then_some("1")),
            ("SAXC_TEST_MEMORY", self.memory.as_deref()),
        ];
        let mut cargo = tools::cargo();
        cargo.args(["test", "--workspace", "--test", "cli", "--", "end_to_end::", "--nocapture"]);
        cargo.envs(settings.into_iter().filter_map(|(name, value)| Some((name, value?))));
        if cargo.status()?.success() { Ok(()) } else { Err("the end-to-end tests failed".into()) }
    }
}
