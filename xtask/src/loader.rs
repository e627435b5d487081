//! `cargo xtask loader`: what `saxc build --loader` writes, under `tsc` and Node, and modules under Node's WASI.

use std::fs;
use std::process::Command;

use crate::{Result, tools};

const LIBRARY: &str = "crates/saxc-cli/tests/cli/hosting/library.sax";
const TYPESCRIPT: &str = "typescript@5.9";

#[derive(clap::Args)]
pub struct Loader {}

impl Loader {
    pub fn run(&self) -> Result {
        let (saxc, scratch) = (tools::build("saxc", false)?, tools::Scratch::new()?);
        let run = |command: &mut Command| -> Result {
            let succeeded = command.current_dir(&scratch.0).status()?.success();
            if succeeded { Ok(()) } else { Err(format!("{command:?} failed").into()) }
        };
        let build = |flags: &[&str]| {
            let library = tools::workspace().join(LIBRARY);
            run(Command::new(&saxc)
                .arg("build")
                .arg(library)
                .args(["-o", "library.wasm", "--loader"])
                .args(flags))
        };
        build(&[])?;
        fs::write(scratch.0.join("host.mts"), include_str!("loader.mts"))?;
        let tsc = ["tsc", "--strict", "--target", "es2022", "--module", "nodenext", "host.mts"];
        run(Command::new("npx").args(["--yes", "--package", TYPESCRIPT, "--"]).args(tsc))?;
        println!("ok: the declarations");

        run(Command::new("node").args(["host.mjs", "high"]))?;
        println!("ok: rc");
        // Node 20 has no Wasm GC, so `cargo xtask web` covers that model.
        build(&["--memory", "copying"])?;
        run(Command::new("node").arg("host.mjs"))?;
        println!("ok: copying");

        let hosts = tools::workspace().join("xtask/src/loader/hosts.mjs");
        let given = [hosts, saxc.clone(), tools::build("mini-ml", false)?, tools::workspace().into()];
        run(Command::new("node").args(["--no-warnings", "--test-reporter=spec"]).args(given))
    }
}
