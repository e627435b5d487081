//! Runs one Sax program in every [`Way`], through the real binary, against what its comments expect.
//!
//! | Comment | Meaning |
//! |---|---|
//! | `// flags: --all` | More flags for every run. |
//! | `// stack: 64K` | The stack that the interpreter and Wasmtime give it. |
//! | `// skip: interpret, copying stress (why)` | Leaves out each way that has all the tags of a group. |
//! | `// only: rc optimised (why)` | Leaves out all the other ways. |
//! | `// stats(rc O0): reuses >= 10` | A bound (`==`, `<=` or `>=`) in the ways that have these tags. |
//! | `// stats: reuses >= 10` | The same as `stats(rc default)`. |
//! | `// status: 3`, `// stdout: line`, `// stderr: line` | The outcome. Blessing rewrites these. |
//!
//! A program that is rejected (status 1) never reaches a back end, so it runs only once.

mod case;
mod process;
mod ways;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use case::Case;
pub use process::{Outcome, finish, saxc};
pub use ways::MODELS;
use ways::Way;

/// Names a C compiler and its flags. If it is set, only the ways through C are run, with that compiler.
const COMPILER_VARIABLE: &str = "SAXC_TEST_CC";

/// Tests a generated program, which must print `stdout`.
#[track_caller]
pub fn expect(text: &str, stdout: &str) {
    let mut case = Case::parse(text).unwrap();
    case.expected.stdout = stdout.to_owned();
    let failures = run_case("generated.sax", text, &case, None);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Tests a file, in the ways of one memory model or of all. Returns what went wrong.
pub fn test_file(path: &Path, model: Option<&str>, bless: bool) -> Vec<String> {
    let name = path.file_name().unwrap().to_str().unwrap();
    let mut text = fs::read_to_string(path).unwrap();
    let mut case = match Case::parse(&text) {
        Ok(case) => case,
        Err(mistake) => return vec![mistake],
    };
    let reference = ways(&case, model).next();
    if bless && let Some(way) = reference {
        let folder = folder_with(name, &text);
        case.expected = run(&way, &case, folder.path(), name).without_details().0;
        text = case::with_outcome(&text, &case.expected);
        fs::write(path, &text).unwrap();
    }
    run_case(name, &text, &case, model)
}

/// A fresh folder that holds one file.
pub fn folder_with(name: &str, content: impl AsRef<[u8]>) -> tempfile::TempDir {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    folder
}

fn ways(case: &Case, model: Option<&str>) -> impl Iterator<Item = Way> {
    let of_model = move |way: &Way| model.is_none_or(|model| way.has(model) || way.has("interpret"));
    let only_c = env::var_os(COMPILER_VARIABLE).is_some();
    ways::all().into_iter().filter(of_model).filter(move |way| case.runs_in(way) && (!only_c || way.has("c")))
}

fn run_case(name: &str, text: &str, case: &Case, model: Option<&str>) -> Vec<String> {
    let folder = folder_with(name, text);
    let count = if case.expected.status == Some(1) { 1 } else { usize::MAX };
    let mut ways_by_complaint = BTreeMap::<String, String>::new();
    let is_partial_too = model.is_none_or(|model| model == "rc") && env::var_os(COMPILER_VARIABLE).is_none();
    let all = env::var_os("SAXC_TEST_EVERY_PASS").is_some();
    let partial = ways::with_a_pass_off(name, all).chain(ways::for_size(name, all));
    for way in ways(case, model).chain(partial.filter(|way| is_partial_too && case.runs_in(way))).take(count)
    {
        if let Err(complaint) = case.judge(&way, run(&way, case, folder.path(), name)) {
            *ways_by_complaint.entry(complaint).or_default() += &format!("[{}] ", way.flags.join(" "));
        }
    }
    ways_by_complaint.into_iter().map(|(complaint, ways)| ways + &complaint).collect()
}

fn run(way: &Way, case: &Case, folder: &Path, name: &str) -> Outcome {
    let flags = way.flags.iter().copied().chain(case.flags.iter().map(String::as_str));
    if !way.has("c") {
        let stack = case.stack.iter().flat_map(|size| ["--max-stack", size]);
        return finish(saxc(folder).args(["run", name]).args(flags).args(stack));
    }
    let built = finish(saxc(folder).args(["build", name, "-o", "program.c"]).args(flags));
    if built.status != Some(0) {
        return built;
    }
    let usual = if way.has("O0") { "cc -O0" } else { "cc -O1" };
    let compiler = env::var(COMPILER_VARIABLE).unwrap_or_else(|_| usual.into());
    let mut words = compiler.split(' ');
    let compiled = finish(
        Command::new(words.next().unwrap())
            .current_dir(folder)
            .args(words)
            .args(["-std=c11", "-Wall", "-Werror"])
            .args(["program.c", "-o", "program", "-pthread", "-lm"]),
    );
    if compiled.status != Some(0) {
        return compiled;
    }
    finish(&mut Command::new(folder.join("program")))
}
