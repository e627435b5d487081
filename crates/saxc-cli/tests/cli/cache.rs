//! The cache of machine code.

#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use saxc_runner::{CodeCache, Runner};

use crate::harness::{finish, folder_with, saxc};

/// A module that exits with `status`, and has `padding` bytes of data.
fn module(status: u8, padding: usize) -> Vec<u8> {
    let text = format!(
        r#"(module (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
             (memory (export "memory") 1) (data (i32.const 0) "{}")
             (func (export "_start") (call $exit (i32.const {status}))))"#,
        "x".repeat(padding)
    );
    wat::parse_str(text).unwrap()
}

fn run(cache: &CodeCache, status: u8) {
    let outcome = Runner::new().cache(Some(cache.clone())).capture(&module(status, 5000));
    assert_eq!((outcome.status, outcome.stderr), (status, Vec::new()));
}

fn files(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

/// Runs a module that is new to the cache, and returns its entry.
fn add(cache: &CodeCache, folder: &Path, status: u8) -> PathBuf {
    let before = files(folder);
    run(cache, status);
    let mut added = files(folder);
    added.retain(|path| !before.contains(path));
    assert_eq!(added.len(), 1);
    added.remove(0)
}

/// An entry that is made again is another file.
fn identity(entry: &Path) -> u64 {
    fs::metadata(entry).unwrap().ino()
}

#[test]
fn code_is_reused_only_for_the_same_module_and_settings() {
    let folder = tempfile::tempdir().unwrap();
    let cache = CodeCache::new(folder.path());
    let entry = add(&cache, folder.path(), 7);
    let first = identity(&entry);
    run(&cache, 7);
    assert_eq!(identity(&entry), first);
    add(&cache, folder.path(), 8);

    let runner = Runner::new().cache(Some(cache));
    assert_eq!(runner.capture(&module(9, 10)).status, 9);
    assert_eq!(runner.capture(&module(9, 5000)[..4500]).status, 1);
    assert_eq!(files(folder.path()).len(), 2, "neither a tiny module nor an invalid one is kept");
    assert_eq!(runner.timeout(Some(Duration::from_secs(100))).capture(&module(7, 5000)).status, 7);
    assert_eq!(files(folder.path()).len(), 3, "a time limit needs other code");
}

#[test]
fn an_entry_that_cannot_be_trusted_is_made_again() {
    let folder = tempfile::tempdir().unwrap();
    let cache = CodeCache::new(folder.path());
    let [entry, other] = [7, 8].map(|status| add(&cache, folder.path(), status));
    let good = fs::read(&entry).unwrap();
    let mut flipped = good.clone();
    flipped[good.len() / 2] ^= 1;
    for bad in [&[], &good[..20], &good[..good.len() - 1], &flipped, &fs::read(other).unwrap()] {
        fs::write(&entry, bad).unwrap();
        run(&cache, 7);
        assert!(fs::read(&entry).unwrap() == good);
    }
    fs::set_permissions(&entry, Permissions::from_mode(0o666)).unwrap();
    run(&cache, 7);
    assert_eq!(fs::metadata(&entry).unwrap().mode() & 0o777, 0o600);
}

#[test]
fn a_folder_that_cannot_be_written_does_no_harm() {
    let folder = folder_with("file", "");
    run(&CodeCache::new(folder.path().join("file/cache")), 7);
    fs::set_permissions(&folder, Permissions::from_mode(0o500)).unwrap();
    run(&CodeCache::new(folder.path()), 7);
    fs::set_permissions(&folder, Permissions::from_mode(0o700)).unwrap();
}

#[test]
fn the_entry_that_was_used_longest_ago_makes_room() {
    let folder = folder_with("notes", vec![0; 1 << 20]);
    let cache = CodeCache::new(folder.path());
    let [older, newer] = [7, 8].map(|status| add(&cache, folder.path(), status));
    for (entry, seconds) in [(&older, 1), (&newer, 2)] {
        let time = SystemTime::UNIX_EPOCH + Duration::from_secs(seconds);
        File::open(entry).unwrap().set_modified(time).unwrap();
    }
    let cache = cache.max_bytes(fs::metadata(&older).unwrap().len() * 5 / 2);
    run(&cache, 7);
    add(&cache, folder.path(), 9);
    assert!(older.exists() && !newer.exists() && folder.path().join("notes").exists());
    run(&cache.max_bytes(100), 10);
    assert_eq!(files(folder.path()).len(), 3);
}

#[test]
fn the_environment_says_where_the_cache_is() {
    for (chosen, xdg, expected) in [
        (None, None, Some("home/.cache/saxc")),
        (None, Some("xdg"), Some("xdg/saxc")),
        (Some("mine"), Some("xdg"), Some("mine")),
        (Some("off"), Some("xdg"), None),
        (Some(""), None, None),
    ] {
        let folder = folder_with("a.wasm", module(7, 5000));
        let root = folder.path();
        let mut command = saxc(root);
        command.args(["run", "a.wasm"]).env("HOME", root.join("home"));
        command.env_remove("SAXC_CACHE_DIR").envs(chosen.map(|it| ("SAXC_CACHE_DIR", it)));
        command.env_remove("XDG_CACHE_HOME").envs(xdg.map(|it| ("XDG_CACHE_HOME", root.join(it))));
        assert_eq!(finish(&mut command).status, Some(7));
        assert_eq!(files(root).len(), 1 + usize::from(expected.is_some()));
        assert!(expected.is_none_or(|cache| files(&root.join(cache)).len() == 1));
    }
}
