//! Each `programs/NAME.ml` must print `programs/NAME.out`, which is what ocamlopt's build of it prints.

use std::fs;
use std::path::{Path, PathBuf};

use saxc::{Limits, Options, Program};

pub fn sources() -> Vec<PathBuf> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ml"));
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

pub fn interpret(program: &Program) -> String {
    let mut output = Vec::new();
    saxc::interpret(program, &Options::new(), &Limits::default(), &mut output).unwrap();
    String::from_utf8(output).unwrap().strip_suffix("value main = ()\n").unwrap().to_string()
}

fn check_all(run: impl Fn(&Program) -> String) {
    for path in sources() {
        let program = mini_ml::translate(&fs::read_to_string(&path).unwrap()).unwrap();
        assert_eq!(
            run(&program),
            fs::read_to_string(path.with_extension("out")).unwrap(),
            "{}",
            path.display()
        );
    }
}

#[test]
fn in_the_interpreter() {
    check_all(interpret);
}

#[test]
fn printed_as_sax_and_read_back() {
    check_all(|program| interpret(&saxc::parse(&program.to_string(), saxc::FileId(0)).unwrap()));
}
