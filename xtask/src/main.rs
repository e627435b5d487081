//! Development tasks, run as `cargo xtask TASK`.
//!
//! They drive the `saxc` binary, and ask Cargo for the whole workspace when they build it. Features then
//! resolve as they do for `cargo test --workspace`, so Wasmtime is compiled once per profile.

mod bench;
mod conform;
mod generate;
mod loader;
mod ml_generate;
mod ml_sources;
mod ocaml;
mod package;
mod scale;
mod stopwatch;
mod test;
mod tools;
mod web;

use std::process::ExitCode;

use clap::Parser;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the `.sax` files under crates/saxc-cli/tests/e2e
    Test(test::Test),
    /// Check that every `.sax` file in a folder prints its `.val` file
    Conform(conform::Conform),
    /// Compare the interpreter and compiled code on generated programs
    #[command(disable_help_flag = true)]
    Generate(generate::Generate),
    /// Compare mini-ml and ocamlopt on generated programs
    MlGenerate(ml_generate::MlGenerate),
    /// Compile eight files of OCaml's own library with mini-ml, and compare with ocamlopt
    MlSources(ml_sources::MlSources),
    /// Time the benchmarks beside native OCaml
    Bench(bench::Bench),
    /// Check the JavaScript loader under Node, and its declarations under tsc
    Loader(loader::Loader),
    /// Check the web example, and `wasm-gc` builds of the tests, in headless Chromium
    Web(web::Web),
    /// Install saxc from its packages and from git, and depend on it, outside the checkout
    Package(package::Package),
    /// Check that time and memory grow in step with the size of a program
    Scale(scale::Scale),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Test(task) => task.run(),
        Task::Conform(task) => task.run(),
        Task::Generate(task) => task.run(),
        Task::MlGenerate(task) => task.run(),
        Task::MlSources(task) => task.run(),
        Task::Bench(task) => task.run(),
        Task::Loader(task) => task.run(),
        Task::Web(task) => task.run(),
        Task::Package(task) => task.run(),
        Task::Scale(task) => task.run(),
    };
    if let Err(error) = result {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
