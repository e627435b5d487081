//! Input, files, arguments, the environment and the clock, in the interpreter, in Wasmtime and in C.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use saxc_runner::{Input, Runner};

use crate::harness::{Outcome, finish, folder_with, saxc};

const COPY: &str = include_str!("system/copy.sax");
const TOUR: &str = include_str!("system/tour.sax");

const WAYS: [&[&str]; 5] = [
    &["--interpret"],
    &["--check-heap"],
    &["-O0"],
    &["--memory", "copying", "--gc-stress"],
    &["--memory", "wasm-gc"],
];

fn compile(text: &str) -> Vec<u8> {
    saxc::compile(&saxc::parse(text, saxc::FileId(0)).unwrap(), &saxc::Options::new()).unwrap().bytes
}

/// Builds `program.sax` as C, and returns the command that runs it.
pub fn native(folder: &Path, cc_flags: &[&str]) -> Command {
    let built = finish(saxc(folder).args(["build", "program.sax", "--target", "c", "-o", "program.c"]));
    assert_eq!(built, Outcome::success(""));
    let mut cc = Command::new("cc");
    cc.current_dir(folder).args(["-Wall", "-Werror", "program.c", "-o", "program", "-pthread", "-lm"]);
    assert_eq!(finish(cc.args(cc_flags)), Outcome::success(""));
    let mut command = Command::new(folder.join("program"));
    command.current_dir(folder);
    command
}

#[test]
fn every_builtin_does_the_same_everywhere() {
    let folder = folder_with("program.sax", TOUR);
    let folder = folder.path();
    fs::write(folder.join("input"), "what came in\n").unwrap();
    let check = |command: &mut Command| {
        command.args(["one", "--two words"]).env_clear().env("COLOUR", "dark=blue");
        let output = command.stdin(File::open(folder.join("input")).unwrap()).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "to the errors\n", "{command:?}");
        assert_eq!(String::from_utf8_lossy(&output.stdout), include_str!("system/tour.out"), "{command:?}");
    };
    for way in WAYS {
        let grants = ["--dir", ".", "--env", "COLOUR=red", "--env", "COLOUR", "--env", "UNSET", "--"];
        check(saxc(folder).args(["run", "program.sax"]).args(way).args(grants));
    }
    check(&mut native(folder, &["-std=c11"]));
}

#[test]
fn a_run_sees_nothing_that_it_was_not_given() {
    let text = "proc main (d : int * int) =
        cut args : int call _arg_count_ args cut variables : int call _env_count_ variables write d (args, variables)
        proc past (d : string) = cut one : int write one 1 call _arg_ d one";
    let folder = folder_with("program.sax", text);
    for way in &WAYS[..2] {
        let outcome =
            finish(saxc(folder.path()).args(["run", "program.sax", "--all"]).args(*way).env("SECRET", "1"));
        assert_eq!(
            (&*outcome.stdout, &*outcome.stderr),
            ("value main = (1, 0)\n", "error: index out of bounds\n")
        );
    }
}

#[cfg(unix)]
#[test]
fn a_path_outside_the_given_folders_is_an_error_that_the_program_can_handle() {
    let folder = folder_with("program.sax", COPY);
    let root = folder.path();
    let content: Vec<u8> = (0..250_000_u32).map(|n| (n % 251) as u8).collect();
    for name in ["data/inner", "data2"] {
        fs::create_dir_all(root.join(name)).unwrap();
    }
    for name in ["data/in", "data2/in", "outside"] {
        fs::write(root.join(name), &content).unwrap();
    }
    for (link, target) in
        [("data/near", "in"), ("data/far", "../outside"), ("data/up", ".."), ("data/new", "../made")]
    {
        std::os::unix::fs::symlink(target, root.join(link)).unwrap();
    }
    let absolute = root.join("data").display().to_string();
    let inside = format!("{absolute}/in");
    let cases: [(&[&str], &str, &str, i32); 16] = [
        (&["data"], "data/in", "./data//out", 250_000),
        (&["./data/"], "data/inner/../near", "data/out", 250_000),
        (&[".", "data/inner"], "outside", "data/out", 250_000),
        (&[&absolute, "data"], &inside, "data/out", 250_000),
        (&["data"], "data/none", "data/out", -44),
        (&["data"], "data", "data/out", -31),
        (&[], "data/in", "data/out", -76),
        (&["data"], "outside", "data/out", -76),
        (&["data"], "data2/in", "data/out", -76),
        (&["."], &inside, "data/out", -76),
        (&["data"], "data/../outside", "data/out", -76),
        (&["data"], "data/far", "data/out", -76),
        (&["data"], "data/up/outside", "data/out", -76),
        (&["data"], "data/in", "data/../made", -76),
        (&["data"], "data/in", "data/new", -76),
        (&["data", "data/inner"], "data/inner/../in", "data/out", -76),
    ];
    assert_eq!(finish(saxc(root).args(["build", "program.sax", "-o", "program.wasm"])).status, Some(0));
    for (index, (dirs, source, target, result)) in cases.into_iter().enumerate() {
        let mut ways = vec![&["program.sax", "--interpret"][..], &["program.wasm"]];
        ways.extend((index == 0).then_some(&["program.sax", "--memory", "wasm-gc"][..]));
        for way in ways {
            let _ = fs::remove_file(root.join("data/out"));
            let dirs = dirs.iter().flat_map(|dir| ["--dir", dir]);
            let outcome = finish(saxc(root).arg("run").args(way).args(dirs).args(["--", source, target]));
            assert_eq!(
                outcome,
                Outcome::success(&format!("value main = {result}\n")),
                "{source} {target} {way:?}"
            );
            assert!(result < 0 || fs::read(root.join("data/out")).unwrap() == content);
            assert!(!root.join("made").exists());
        }
    }
}

#[test]
fn the_runner_tells_which_paths_were_out_of_reach() {
    let folder = folder_with("in", "text");
    let (root, module) = (folder.path(), compile(COPY));
    let reach = |target: &Path| {
        let runner = Runner::new().dir(root).args([Path::new("copy"), &root.join("in"), target]);
        runner.capture(&module).out_of_reach
    };
    assert_eq!(reach(&root.join("out")), [] as [PathBuf; 0]);
    assert_eq!(reach(Path::new("elsewhere")), [Path::new("elsewhere")]);
    assert_eq!(reach(&root.join("../out")), [root.join("../out")]);

    let missing = Runner::new().dir(root.join("none")).capture(&module);
    assert!(missing.status == 1 && missing.stderr.starts_with(b"error: cannot open the folder"));
}

#[test]
fn a_module_imports_only_what_it_uses() {
    let imports = |body: &str| {
        let module = saxc_walrus::Parsed::new(&compile(&format!("@export proc f {body}"))).unwrap().module;
        module.imports.iter().map(|import| import.name.clone()).collect::<Vec<_>>()
    };
    assert_eq!(imports("(d : bytes) (n : int) = call _bytes_new_ d n n"), [] as [&str; 0]);
    assert_eq!(imports("(d : i64) = call _clock_ d"), ["clock_time_get"]);
    assert_eq!(imports("(d : int) = call _arg_count_ d"), ["args_sizes_get"]);
    assert_eq!(imports("(d : int) (b : bytes) (n : int) = call _read_ d b n n"), ["fd_read"]);
}

/// A non-blocking pipe that is full every other time, and takes three bytes when it is not.
#[derive(Clone, Default)]
struct Crowded(Arc<Mutex<(Vec<u8>, bool)>>);

impl Write for Crowded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (taken, is_full) = &mut *self.0.lock().unwrap();
        *is_full = !*is_full;
        if *is_full {
            Err(io::ErrorKind::WouldBlock.into())
        } else {
            taken.write(&bytes[..bytes.len().min(3)])
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn the_runner_waits_for_a_full_pipe() {
    let text = "proc main (d : string) =
        cut zero : int write zero 0 cut size : int write size 9 cut b : bytes call _bytes_new_ b size zero
        cut count : int call _read_ count b zero size call _string_of_bytes_ d b zero count";
    let (pipe, runner) = (Crowded::default(), Runner::new().stdin(Input::Bytes(b"patience"[..].into())));
    assert_eq!(runner.run(&compile(text), pipe.clone(), io::sink()), Ok(0));
    assert_eq!(pipe.0.lock().unwrap().0, b"value main = \"patience\"\n");
}

#[test]
fn the_time_limit_holds_while_a_module_waits_for_input() {
    let text = "proc main (d : int) =
        cut one : int write one 1 cut zero : int write zero 0 cut b : bytes call _bytes_new_ b one one
        call _read_ d b zero one";
    let folder = folder_with("program.sax", text);
    let (input, _kept_open) = io::pipe().unwrap();
    let output =
        saxc(folder.path()).args(["run", "program.sax", "--timeout", "0.1"]).stdin(input).output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(3), &b"error: time limit exceeded\n"[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_a_failure_with_a_message() {
    let text = r#"proc main (d : 1) =
        cut s : string write s "lost" cut u : 1 call _print_ u s cut zero : int write zero 0 call _exit_ d zero"#;
    let folder = folder_with("program.sax", text);
    let mut commands = vec![native(folder.path(), &["-std=c11"])];
    for way in &WAYS[..2] {
        commands.push(saxc(folder.path()));
        commands.last_mut().unwrap().args(["run", "program.sax"]).args(*way);
    }
    for mut command in commands {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let output = command.stdin(Stdio::null()).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(3), "{command:?}");
        assert!(output.stderr.starts_with(b"error: cannot write the output"), "{command:?}");
    }
}
