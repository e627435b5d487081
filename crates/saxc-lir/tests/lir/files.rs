//! Runs the files in `tests/passes`.
//!
//! A file starts with `// fires: PASS` or `// idle: PASS`, which says whether that pass changes the function `f`.
//! A line `// after: PASS..` names passes to run first. If the pass fires, the text after `// expect:` is what `f`
//! becomes; `SAXC_TEST_BLESS=1` writes it. The file's `main` must return the same before and after.

use std::path::Path;
use std::{env, fs};

use saxc_lir::passes::Pass;
use saxc_lir::{Library, Module};

use crate::interpret::run;

const EXPECT: &str = "// expect:\n";

fn passes_after(source: &str, label: &str) -> Vec<Pass> {
    let names = source.lines().filter_map(|line| line.strip_prefix(label)).flat_map(str::split_whitespace);
    names.map(|name| Pass::named(name).unwrap_or_else(|| panic!("no pass is named `{name}`"))).collect()
}

fn listing(module: &Module) -> String {
    let text = module.to_string();
    let lines =
        text.lines().skip_while(|line| !line.starts_with("fn f#")).take_while(|line| !line.is_empty());
    lines.map(|line| format!("// {line}\n")).collect()
}

/// Returns the pass under test, and whether it fired.
fn check(path: &Path) -> (Pass, bool) {
    let (name, text) = (path.display(), fs::read_to_string(path).unwrap());
    let (source, expected) = text.split_once(EXPECT).unwrap_or((&text, ""));
    let (pass, must_fire) =
        match (&passes_after(source, "// fires:")[..], &passes_after(source, "// idle:")[..]) {
            (&[pass], []) => (pass, true),
            ([], &[pass]) => (pass, false),
            _ => panic!("{name} must name one pass that fires or is idle"),
        };
    let (mut library, mut module) = (Library::new(), Module::new());
    library.add_source(&name.to_string(), source).unwrap();
    let [f, main] = ["f", "main"].map(|name| library.func(&mut module, name).unwrap());
    let result = run(&module, main);

    for earlier in passes_after(source, "// after:") {
        earlier.run(&mut module, f);
    }
    let before = listing(&module);
    pass.run(&mut module, f);
    let after = listing(&module);
    module.verify().unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(run(&module, main), result, "{name} gives another result:\n{after}");
    assert_eq!(before != after, must_fire, "{name}, before and after:\n{before}\n{after}");
    if must_fire && env::var_os("SAXC_TEST_BLESS").is_some() {
        fs::write(path, format!("{}\n\n{EXPECT}{after}", source.trim_end())).unwrap();
    } else if must_fire {
        assert!(after == expected, "{name} now gives:\n{after}");
    }
    (pass, must_fire)
}

#[test]
fn each_file_meets_its_expectation() {
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes")).unwrap();
    let seen: Vec<_> = files.map(|file| check(&file.unwrap().path())).collect();
    for &pass in Pass::ALL {
        assert!(
            seen.contains(&(pass, true)) && seen.contains(&(pass, false)),
            "`{pass}` needs both kinds of file"
        );
    }
}
