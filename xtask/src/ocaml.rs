//! What the tasks that set mini-ml beside OCaml share.

use std::path::{self, PathBuf};
use std::process::Command;

use crate::{Result, tools};

/// Which build of mini-ml to try.
#[derive(clap::Args)]
pub struct MiniMl {
    /// Use a release build, which is faster but does not verify its passes
    #[arg(long)]
    release: bool,
    /// Use this binary, and build none
    #[arg(long, value_name = "PATH", conflicts_with = "release")]
    mini_ml: Option<PathBuf>,
}

impl MiniMl {
    pub fn path(&self) -> Result<PathBuf> {
        match &self.mini_ml {
            Some(path) => Ok(path::absolute(path)?),
            None => tools::build("mini-ml", self.release),
        }
    }
}

/// With its warnings off.
pub fn ocamlopt() -> Result<Command> {
    tools::require("ocamlopt", "ocaml-nox")?;
    let mut ocamlopt = Command::new("ocamlopt");
    ocamlopt.args(["-w", "-a"]);
    Ok(ocamlopt)
}

/// Describes the first line at which mini-ml's output departs from OCaml's.
pub fn difference(expected: &str, actual: &str) -> Option<String> {
    let (mut expected, mut actual) = (expected.split('\n'), actual.split('\n'));
    for number in 1.. {
        match (expected.next(), actual.next()) {
            (None, None) => break,
            (ocaml, ours) if ocaml == ours => {}
            (ocaml, ours) => {
                let [ocaml, ours] = [ocaml, ours].map(|line| line.unwrap_or("(the output has ended)"));
                return Some(format!("line {number} differs:\n  ocamlopt: {ocaml}\n  mini-ml:  {ours}"));
            }
        }
    }
    None
}

#[test]
fn differences_are_found() {
    assert_eq!(difference("a\nb\n", "a\nb\n"), None);
    assert!(difference("a\nb\n", "a\nc\n").is_some_and(|text| text.starts_with("line 2")));
    assert!(difference("a\n", "a").is_some());
    assert!(difference("a\n", "a\n\n").is_some());
}
