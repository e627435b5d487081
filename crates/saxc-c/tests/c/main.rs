//! Every program here is compiled by `cc` with warnings as errors, and run.

mod blocks;
#[path = "../../../saxc-lir/tests/lir/generate.rs"]
mod generate;
mod hosting;
#[path = "../../../saxc-lir/tests/lir/interpret.rs"]
mod interpret;
mod numbers;
mod programs;

use std::fs;
use std::process::{Command, Output};

use saxc_c::{CBackend, COutput};
use saxc_lir::{Backend, Library, Module, runtime};
use tempfile::TempDir;

const SANITIZED: &[&str] = &["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

fn library(source: &str) -> Library {
    let mut library = Library::new();
    let print = "fn print(address: i32, length: i32) { put_bytes(address, length); put_byte('\\n'); }";
    for source in [runtime::OUTPUT, runtime::NUMBERS, runtime::BLOCKS, print, source] {
        library.add_source("test.lir", source).unwrap();
    }
    library
}

/// Links and exports these functions of `source`.
fn link(source: &str, exports: &[&str]) -> Module {
    let (mut library, mut module) = (library(source), Module::new());
    for &name in exports {
        let func = library.func(&mut module, name).unwrap();
        module.export_func(name, func);
    }
    module
}

fn emit(module: Module) -> COutput {
    CBackend::default().emit(module).unwrap()
}

struct Executable(TempDir);

impl Executable {
    /// `host` is C that is linked with the program, and can include `program.h`.
    fn build(program: &COutput, host: &str, flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in
            [("program.c", &program.source[..]), ("program.h", &program.header), ("host.c", host)]
        {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let mut cc = Command::new("cc");
        cc.args([
            "-std=c11",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-pthread",
            "program.c",
            "host.c",
            "-o",
            "program",
        ]);
        let output = cc.args(flags).current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Executable(folder)
    }

    fn command(&self) -> Command {
        Command::new(self.0.path().join("program"))
    }

    /// The exit status, standard output and standard error.
    fn run(&self) -> (i32, String, String) {
        let Output { status, stdout, stderr } = self.command().output().unwrap();
        (status.code().unwrap_or(-1), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
    }

    /// The standard output of a run that must succeed.
    fn output(&self) -> String {
        let (status, stdout, stderr) = self.run();
        assert_eq!((status, &stderr[..]), (0, ""));
        stdout
    }
}

/// Builds the `_start` of `source`.
fn program(source: &str, flags: &[&str]) -> Executable {
    Executable::build(&emit(link(source, &["_start"])), "", flags)
}
