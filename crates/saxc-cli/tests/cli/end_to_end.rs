//! The `.sax` files under `tests/e2e`. `cargo xtask test` sets the variables that choose among them.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, thread};

use crate::harness;

#[test]
fn every_file_does_what_it_says() {
    let filter = env::var("SAXC_TEST_FILTER").unwrap_or_default();
    let model = env::var("SAXC_TEST_MEMORY").ok();
    let bless = env::var_os("SAXC_TEST_BLESS").is_some();
    assert!(model.as_deref().is_none_or(|model| harness::MODELS.contains(&model)), "unknown memory model");

    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/e2e");
    let name = |path: &Path| path.strip_prefix(&root).unwrap().display().to_string();
    let mut files: Vec<PathBuf> = entries(&root).flat_map(|folder| entries(&folder)).collect();
    files.retain(|path| name(path).contains(&filter));
    files.sort();
    assert!(!files.is_empty(), "no file's name contains `{filter}`");

    let (queue, failed) = (Mutex::new(files.iter()), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().next();
    let work = || {
        while let Some(path) = next() {
            let failures = harness::test_file(path, model.as_deref(), bless);
            if failures.is_empty() {
                println!("ok   {}", name(path));
            } else {
                println!("FAIL {}\n  {}", name(path), failures.join("\n  "));
                failed.lock().unwrap().push(name(path));
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let failed = failed.into_inner().unwrap();
    assert!(failed.is_empty(), "{} of {} files failed: {}", failed.len(), files.len(), failed.join(", "));
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}
