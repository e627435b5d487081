//! With `--int 63`, each `ocaml/NAME.ml` must print `NAME.out`, which is what ocamlopt's build of it prints.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::programs::sources;

pub const PROGRAMS: &str = "tests/ocaml";

struct Case {
    /// Relative to `folder`, since a program can print the name of its file.
    files: Vec<String>,
    folder: std::path::PathBuf,
    input: Stdio,
    output: String,
}

fn cases() -> Vec<Case> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(PROGRAMS);
    let single = |path: std::path::PathBuf| Case {
        files: vec![path.file_name().unwrap().to_str().unwrap().into()],
        folder: root.clone(),
        input: File::open(path.with_extension("input")).map_or_else(|_| Stdio::null(), Stdio::from),
        output: fs::read_to_string(path.with_extension("out")).unwrap(),
    };
    let read = |name| fs::read_to_string(root.join("files").join(name)).unwrap();
    let files = read("files").split_whitespace().map(String::from).collect();
    let several = Case { files, folder: root.join("files"), input: Stdio::null(), output: read("expected") };
    sources(PROGRAMS).into_iter().map(single).chain([several]).collect()
}

fn mini_ml(case: &Case, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mini-ml"));
    command.current_dir(&case.folder).args(args).args(["--int", "63"]).args(&case.files);
    command
}

fn check(mut command: Command, case: Case) {
    let run = command.stdin(case.input).output().unwrap();
    assert!(run.status.success(), "{:?}: {}", case.files, String::from_utf8_lossy(&run.stderr));
    assert_eq!(String::from_utf8_lossy(&run.stdout), case.output, "{:?}", case.files);
}

fn check_under(memory: &str) {
    for case in cases() {
        check(mini_ml(&case, &["run", "--memory", memory]), case);
    }
}

#[test]
fn with_reference_counts() {
    check_under("rc");
}

#[test]
fn with_the_copying_collector() {
    check_under("copying");
}

#[test]
fn with_the_engines_collector() {
    check_under("wasm-gc");
}

#[test]
fn as_c() {
    let scratch = tempfile::tempdir().unwrap();
    let (source, program) = (scratch.path().join("a.c"), scratch.path().join("a"));
    for case in cases() {
        assert!(
            mini_ml(&case, &["build", "--target", "c", "-o", source.to_str().unwrap()])
                .status()
                .unwrap()
                .success()
        );
        assert!(
            Command::new("cc")
                .arg(&source)
                .arg("-o")
                .arg(&program)
                .args(["-lm", "-pthread"])
                .status()
                .unwrap()
                .success()
        );
        check(Command::new(&program), case);
    }
}
