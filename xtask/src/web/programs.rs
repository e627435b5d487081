//! Builds programs for `wasm-gc`, and compares what they print in the browser with what they should.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::browser::Site;
use crate::{Result, tools};

const END_TO_END: &str = "crates/saxc-cli/tests/e2e";

/// The end-to-end tests that recurse deeply on purpose.
const NEED_A_DEEP_STACK: &[&str] = &["core/deep_recursion.sax"];

struct Case {
    path: PathBuf,
    text: String,
    flags: Vec<String>,
    /// As `command.mjs` reports it.
    outcome: String,
}

impl Case {
    /// An end-to-end test, unless it is rejected, is not for this model, or needs a cap on the engine's heap.
    fn from_comments(path: PathBuf) -> Result<Option<Self>> {
        let text = tools::read(&path)?;
        let values = |key: &str| -> Vec<&str> {
            let lines = text
                .lines()
                .filter_map(|line| line.strip_prefix("// ")?.strip_prefix(key)?.strip_prefix(':'));
            lines.map(|value| value.strip_prefix(' ').unwrap_or(value)).collect()
        };
        let selects_us = |groups: &&str| {
            let mut groups = groups.split('(').next().unwrap_or_default().split(',');
            groups.any(|tags| {
                tags.split_whitespace().all(|it| ["wasm-gc", "wasm", "optimised", "default"].contains(&it))
            })
        };
        let (only, status) = (values("only"), values("status").pop().unwrap_or("0"));
        let flags: Vec<String> =
            values("flags").iter().flat_map(|line| line.split(' ')).map(String::from).collect();
        let is_for_us =
            !values("skip").iter().any(selects_us) && (only.is_empty() || only.iter().any(selects_us));
        if !is_for_us || status == "1" || flags.iter().any(|flag| flag == "--max-memory") {
            return Ok(None);
        }
        let joined = |lines: Vec<&str>| lines.iter().map(|it| format!("{it}\n")).collect::<String>();
        // A warning is from `saxc run`, and not from the module.
        let errors = values("stderr").into_iter().filter(|line| !line.starts_with("warning: ")).collect();
        let (stdout, stderr) = (joined(values("stdout")), joined(errors));
        let outcome = format!("status {status}\nstdout:\n{stdout}stderr:\n{stderr}");
        Ok(Some(Self { path, text, flags, outcome }))
    }
}

fn cases() -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for group in fs::read_dir(tools::workspace().join(END_TO_END))? {
        for path in tools::files(&group?.path(), "sax")? {
            cases.extend(Case::from_comments(path)?);
        }
    }
    Ok(cases)
}

pub fn check(saxc: &Path, site: &Site) -> Result {
    let cases = cases()?;
    let mut jobs = Vec::new();
    for (number, case) in cases.iter().enumerate() {
        let job = format!(
            "{number}-{}",
            tools::stem(&case.path).replace(|c: char| !c.is_ascii_alphanumeric(), "_")
        );
        let source = site.root.join(format!("{job}.sax"));
        fs::write(&source, &case.text)?;
        let mut build = Command::new(saxc);
        build.arg("build").arg(&source).args(["--memory", "wasm-gc", "--loader"]).args(&case.flags);
        tools::output(build.arg("-o").arg(source.with_extension("wasm")))?;
        jobs.push(job);
    }
    if jobs.is_empty() {
        return Err("there are no programs to run".into());
    }
    let (mut passed, mut failed) = (0, 0);
    for (case, found) in cases.iter().zip(site.run(include_str!("command.mjs"), &jobs)?) {
        let path = case.path.display();
        if found == case.outcome {
            passed += 1;
        } else if found.ends_with("error: stack exhausted\n")
            && NEED_A_DEEP_STACK.iter().any(|it| case.path.ends_with(it))
        {
            println!("skipped {path}: it needs more stack than a browser has");
        } else {
            failed += 1;
            println!("FAILED {path}\n--- expected\n{:.500}--- found\n{found:.500}", case.outcome);
        }
    }
    println!("{passed} programs passed under wasm-gc, and {failed} failed");
    if failed == 0 { Ok(()) } else { Err("the browser disagrees".into()) }
}
