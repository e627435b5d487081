//! Each `NAME.ml`, after `check.ml`, must print `NAME.out`, which is what OCaml prints.

use std::fs;
use std::path::Path;
use std::process::Command;

/// The two widths of `int` run under different memory models, which costs less than every pair would.
fn check(driver: &str, memories: [&str; 2]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/library");
    let expected = fs::read_to_string(folder.join(driver).with_extension("out")).unwrap();
    for (int, memory) in ["32", "63"].into_iter().zip(memories) {
        let scratch = tempfile::tempdir().unwrap();
        let run = Command::new(env!("CARGO_BIN_EXE_mini-ml"))
            .current_dir(&scratch)
            .args(["run", "--int", int, "--memory", memory, "--dir", "."])
            .args(["check", driver].map(|name| folder.join(name).with_extension("ml")))
            .output()
            .unwrap();
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
        assert_eq!(String::from_utf8_lossy(&run.stdout), expected, "--int {int} --memory {memory}");
    }
}

#[test]
fn channels() {
    check("channels", ["rc", "copying"]);
}

#[test]
fn lists() {
    check("lists", ["wasm-gc", "rc"]);
}

#[test]
fn numbers() {
    check("numbers", ["copying", "rc"]);
}

#[test]
fn pretty() {
    check("pretty", ["rc", "wasm-gc"]);
}

#[test]
fn recent() {
    check("recent", ["rc", "copying"]);
}

#[test]
fn scanning() {
    check("scanning", ["wasm-gc", "rc"]);
}

#[test]
fn tables() {
    check("tables", ["copying", "rc"]);
}

#[test]
fn text() {
    check("text", ["rc", "wasm-gc"]);
}

#[test]
fn views() {
    check("views", ["rc", "copying"]);
}
