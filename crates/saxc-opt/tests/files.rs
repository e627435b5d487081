//! The file tests in `tests/passes`.
//!
//! A file names its passes in a line `// passes: NAME...`. They must change each function whose name starts with
//! `fire`, and none whose name starts with `keep`. After the line `// becomes:` stand the functions that changed or
//! are new. `SAXC_TEST_BLESS=1` writes that part afresh; read the difference before you commit it.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

use saxc_mir::{Export, Module};
use saxc_opt::{Pass, Settings};

const DIVIDER: &str = "// becomes:\n";

fn module(text: &str) -> Module {
    let mut module = saxc_mir::text::parse(text).unwrap_or_else(|error| panic!("{error}"));
    for (function, code) in &module.functions {
        if code.name.starts_with("fire") || code.name.starts_with("keep") {
            module.exports.push(Export { name: code.name.clone(), function });
        }
    }
    module.infer_effects();
    saxc_mir::verify(&module).unwrap_or_else(|error| panic!("{error}"));
    module
}

fn functions(module: &Module) -> BTreeMap<String, String> {
    let text = module.to_string();
    let name = |function: &str| function[..function.find('(').unwrap()].to_owned();
    text.split("\nfn ").skip(1).map(|function| (name(function), format!("fn {function}"))).collect()
}

fn passes(text: &str) -> Vec<Pass> {
    let names =
        text.lines().find_map(|line| line.strip_prefix("// passes: ")).expect("the file names its passes");
    names.split(' ').map(|name| *Pass::ALL.iter().find(|pass| pass.name() == name).expect(name)).collect()
}

fn check(path: &Path) -> Result<(), String> {
    let text = fs::read_to_string(path).unwrap();
    let (source, expected) = text.split_once(DIVIDER).unwrap_or((&text, ""));
    let mut module = module(source);
    let before = functions(&module);
    let settings = Settings { verify: true, ..Settings::default() };
    saxc_opt::run_passes(&mut module, &passes(source), &settings).map_err(|error| error.to_string())?;
    saxc_mir::verify(&module).map_err(|error| error.to_string())?;

    let mut found = String::new();
    for (name, function) in functions(&module) {
        let has_changed = before.get(&name) != Some(&function);
        if name.starts_with(if has_changed { "keep" } else { "fire" }) && before.contains_key(&name) {
            return Err(format!("`{name}` does not do as its name says:\n{function}"));
        }
        found.extend(has_changed.then(|| format!("\n{function}")));
    }
    if env::var_os("SAXC_TEST_BLESS").is_some() {
        fs::write(path, format!("{}\n\n{DIVIDER}{found}", source.trim_end())).unwrap();
    } else if found != expected {
        return Err(format!("it becomes:{found}"));
    }
    Ok(())
}

fn folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/passes"))
}

#[test]
fn every_file_does_what_it_says() {
    let paths = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let failures: Vec<String> =
        paths.filter_map(|path| Some(format!("{}: {}", path.display(), check(&path).err()?))).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_pass_has_a_file_where_it_must_fire_and_must_not() {
    for pass in Pass::ALL {
        let text = fs::read_to_string(folder().join(format!("{pass}.mir"))).unwrap_or_default();
        assert!(text.contains("\nfn fire") && text.contains("\nfn keep"), "{pass}");
        assert!(passes(&text).contains(pass), "{pass}");
    }
}
