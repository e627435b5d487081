//! Each `programs/NAME.ml` must print `programs/NAME.out`, which is what ocamlopt's build of it prints.

use std::fs;
use std::path::{Path, PathBuf};

use saxc::{Limits, Memory, Options, Program};
use saxc_runner::Runner;

pub const PROGRAMS: &str = "tests/programs";

pub fn sources(folder: &str) -> Vec<PathBuf> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ml"));
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

pub fn interpret(program: &Program) -> String {
    let mut output = Vec::new();
    saxc::interpret(program, &Options::new().print_values(false), &Limits::default(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

fn check_all(folder: &str, run: impl Fn(&str) -> String) {
    for path in sources(folder) {
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(run(&text), fs::read_to_string(path.with_extension("out")).unwrap(), "{}", path.display());
    }
}

fn check_compiled(folder: &str, options: Options) {
    let options = options.print_values(false);
    check_all(folder, |text| {
        let module = saxc::compile(&mini_ml::translate(text).unwrap(), &options).unwrap();
        let run = Runner::new().capture(&module.bytes);
        assert_eq!(run.status, 0, "{}", String::from_utf8_lossy(&run.stderr));
        String::from_utf8(run.stdout).unwrap()
    });
}

#[test]
fn printed_as_sax_and_interpreted() {
    check_all(PROGRAMS, |text| {
        interpret(&saxc::parse(&mini_ml::translate(text).unwrap().to_string(), saxc::FileId(0)).unwrap())
    });
}

#[test]
fn unoptimised() {
    check_compiled(PROGRAMS, Options::new().optimise(false));
}

#[test]
fn with_reference_counts() {
    check_compiled(PROGRAMS, Options::new().memory(Memory::Rc));
}

#[test]
fn with_the_copying_collector() {
    check_compiled(PROGRAMS, Options::new().memory(Memory::Copying));
}

#[test]
fn with_the_engines_collector() {
    check_compiled(PROGRAMS, Options::new().memory(Memory::WasmGc));
}

#[test]
fn the_examples() {
    check_compiled("../../examples/ml", Options::new());
}
