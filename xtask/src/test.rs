//! `cargo xtask test`: a front for the harness that `cargo test` runs.

use crate::{Result, tools};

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
}

impl Test {
    pub fn run(&self) -> Result {
        let settings = [
            ("SAXC_TEST_FILTER", self.filter.as_deref()),
            ("SAXC_TEST_BLESS", self.bless.then_some("1")),
            ("SAXC_TEST_MEMORY", self.memory.as_deref()),
        ];
        let mut cargo = tools::cargo();
        cargo.args(["test", "--workspace", "--test", "cli", "--", "end_to_end::", "--nocapture"]);
        cargo.envs(settings.into_iter().filter_map(|(name, value)| Some((name, value?))));
        if cargo.status()?.success() { Ok(()) } else { Err("the end-to-end tests failed".into()) }
    }
}
