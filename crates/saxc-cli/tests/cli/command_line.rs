//! Subcommands, flags, files and exit statuses.

use std::fs;
use std::path::Path;
use std::process::Stdio;

use crate::harness::{Outcome, finish, folder_with, saxc};

const ANSWER: &str = "proc main (d : int) = write d 42";
const ILL_TYPED: &str = "proc main (d : int) = write d ()";

fn run(folder: impl AsRef<Path>, line: &str) -> Outcome {
    finish(saxc(folder.as_ref()).args(line.split_whitespace()))
}

#[track_caller]
fn assert_stops(outcome: Outcome, status: i32, message: &str) {
    let is_expected = outcome.status == Some(status) && outcome.stderr.contains(message);
    assert!(is_expected && outcome.stdout.is_empty(), "expected {status} and {message:?}: {outcome:?}");
}

fn names(folder: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn wrong_usage_is_status_2() {
    let folder = folder_with("a.sax", ANSWER);
    for (line, message) in [
        ("", "Usage"),
        ("compile a.sax", "compile"),
        ("check", "FILE"),
        ("build a.sax", "--output"),
        ("run a.sax --memory arc", "rc, copying, wasm-gc"),
        ("run a.sax --emit asm", "lir, wat"),
        ("run a.sax --max-memory lots", "a size"),
        ("run a.sax --timeout 0", "a positive number"),
        ("run a.sax --gc-stress", "`copying`"),
        ("run a.sax --interpret --stats", "`--stats` needs compiled code"),
        ("run a.sax --interpret --memory copying --gc-stress", "`--gc-stress` needs compiled code"),
        ("build a.sax -o a.c --target c --memory wasm-gc", "needs the target `wasm`"),
        ("build a.sax -o ./a.sax --emit ast", "would overwrite the source"),
    ] {
        assert_stops(run(&folder, line), 2, message);
    }
    assert_eq!(names(&folder), ["a.sax"]);
}

#[test]
fn an_unreadable_file_is_status_1() {
    let folder = folder_with("a.sax", ANSWER);
    for command in ["check", "run", "build -o a.wasm"] {
        assert_stops(run(&folder, &format!("{command} missing.sax")), 1, "cannot read missing.sax");
        assert_stops(run(&folder, &format!("{command} .")), 1, "cannot read .");
    }
}

#[test]
fn check_goes_on_to_every_file() {
    let folder = folder_with("good.sax", ANSWER);
    fs::write(folder.path().join("bad.sax"), ILL_TYPED).unwrap();
    assert_eq!(run(&folder, "check good.sax good.sax"), Outcome::success(""));
    for message in ["cannot read missing.sax", "bad.sax:1:"] {
        assert_stops(run(&folder, "check missing.sax bad.sax good.sax"), 1, message);
    }
}

#[test]
fn a_failed_build_leaves_the_old_output() {
    let folder = folder_with("a.sax", ILL_TYPED);
    fs::write(folder.path().join("out"), "old").unwrap();
    assert_stops(run(&folder, "build a.sax -o out"), 1, "a.sax:1:");
    assert_stops(run(&folder, "build a.sax -o missing/out --emit ast"), 1, "cannot write missing/out");
    assert_eq!(fs::read(folder.path().join("out")).unwrap(), b"old");
    assert_eq!(names(&folder), ["a.sax", "out"]);
}

#[test]
fn an_empty_file_prints_nothing() {
    let folder = folder_with("a.sax", "");
    for line in ["check a.sax", "run a.sax --interpret", "run a.sax", "build a.sax -o a.wasm", "run a.wasm"] {
        let outcome = run(&folder, line);
        assert_eq!((outcome.status, &*outcome.stdout), (Some(0), ""), "{line}");
        assert_eq!(outcome.stderr.is_empty(), !line.starts_with("run a.sax"), "{line}");
    }
}

#[test]
fn a_built_module_runs_under_any_name() {
    let folder = folder_with("a.sax", ANSWER);
    assert_eq!(run(&folder, "build a.sax -o a.txt"), Outcome::success(""));
    assert_eq!(run(&folder, "run a.txt"), Outcome::success("value main = 42\n"));
    assert_stops(run(&folder, "check a.txt"), 1, "a.txt is a Wasm module");
    assert_eq!(names(&folder), ["a.sax", "a.txt"]);
}

#[test]
fn a_module_honours_only_the_flags_that_it_was_built_with() {
    let folder = folder_with("a.sax", ANSWER);
    run(&folder, "build a.sax -o plain.wasm");
    run(&folder, "build a.sax -o counted.wasm --stats");
    assert_stops(run(&folder, "run plain.wasm --stats"), 2, "built without `--stats`");
    assert_stops(run(&folder, "run counted.wasm --gc-stress"), 2, "built without `--gc-stress`");
    assert_stops(run(&folder, "run plain.wasm --interpret"), 2, "needs Sax source");

    let counted = run(&folder, "run counted.wasm --stats");
    assert_eq!(counted, run(&folder, "run a.sax --stats"));
    let counters = "heap_allocs reuses live_cells array_copies stack_peak_bytes collections memory_bytes";
    assert!(counted.stderr.split('"').skip(1).step_by(2).eq(counters.split(' ')), "{counted:?}");
    assert_eq!(counted.stderr.lines().count(), 1);
}

#[test]
fn optimising_for_size_gives_a_smaller_module_that_does_the_same() {
    let folder = folder_with("a.sax", include_str!("../e2e/core/reverse_in_place.sax"));
    let [fast, small] = ["-O1", "-Os"].map(|level| {
        run(&folder, &format!("build a.sax {level} -o a.wasm"));
        fs::read(folder.path().join("a.wasm")).unwrap().len()
    });
    assert!(small < fast * 9 / 10, "{small} bytes against {fast}");
    assert_eq!(run(&folder, "run a.wasm -Os"), run(&folder, "run a.sax"));
    assert_eq!(run(&folder, "run a.sax -O2").status, Some(2));
}

#[test]
fn modules_are_small_and_reproducible() {
    let listrev = include_str!("../e2e/core/reverse_in_place.sax");
    for (text, limit) in [(ANSWER, 1024), (listrev, 4096)] {
        let folder = folder_with("a.sax", text);
        let [first, second] = [(); 2].map(|()| {
            run(&folder, "build a.sax -o a.wasm");
            fs::read(folder.path().join("a.wasm")).unwrap()
        });
        assert!(first.len() < limit, "{} bytes", first.len());
        assert_eq!(first, second);
    }
}

#[test]
fn every_stage_can_be_listed_by_every_subcommand() {
    let folder = folder_with("a.sax", include_str!("../e2e/core/reverse_in_place.sax"));
    for stage in saxc::Stage::ALL {
        let listing = run(&folder, &format!("check a.sax --emit {stage}"));
        assert_eq!((listing.status, &*listing.stderr), (Some(0), ""), "{stage}");
        assert_eq!(run(&folder, &format!("run a.sax --emit {stage}")), listing);
        assert_eq!(run(&folder, &format!("build a.sax --emit {stage}")), listing);
        assert_eq!(run(&folder, &format!("build a.sax --emit {stage} -o out")), Outcome::success(""));
        assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), listing.stdout);
    }
}

#[test]
fn only_polymorphic_code_lists_tags_and_bitmaps() {
    let listing = |text| run(folder_with("a.sax", text), "check a.sax -O0 --emit closures").stdout;
    let polymorphic = listing(include_str!("../e2e/poly/instances.sax"));
    assert!(polymorphic.contains("takes tags <a>") && polymorphic.contains("bitmap ["), "{polymorphic}");
    let monomorphic = listing(include_str!("../e2e/core/reverse_in_place.sax"));
    assert!(monomorphic.contains("proc reverse"), "{monomorphic}");
    assert!(!monomorphic.contains("tag") && !monomorphic.contains("bitmap"), "{monomorphic}");
}

#[test]
fn exports_get_a_header_or_a_loader() {
    let folder = folder_with("a.sax", "@export proc double (d : int) (n : int) = call _add_ d n n");
    assert_eq!(run(&folder, "build a.sax -o a.c --target c"), Outcome::success(""));
    assert_eq!(run(&folder, "build a.sax -o a.wasm --loader"), Outcome::success(""));
    assert_eq!(names(&folder), ["a.c", "a.d.mts", "a.h", "a.mjs", "a.sax", "a.wasm"]);
}

#[test]
fn explain_lists_findings_by_position() {
    let folder = folder_with(
        "a.sax",
        "@export proc show (d : 1) (n : int) =\n  cut s : string call _show_ s n\n  call _print_ d s",
    );
    let listing = run(&folder, "explain a.sax").stdout;
    assert!(listing.starts_with("a.sax:2:18: allocation: heap\n"), "{listing}");
}

#[test]
fn explain_lists_what_costs_nothing_only_on_request() {
    let folder =
        folder_with("a.sax", "proc main (d : +{'a : 1, 'b : 1}) = cut u : 1 write u () write d 'a(u)");
    assert_eq!(run(&folder, "explain a.sax").stdout, "");
    assert!(run(&folder, "explain a.sax --every-site").stdout.contains("allocation: none"));
}

#[test]
fn a_broken_promise_rejects_the_program_however_it_is_run() {
    let folder = folder_with("a.sax", "@no_alloc proc show (d : string) (n : int) = call _show_ d n");
    for line in ["check a.sax", "run a.sax --interpret", "run a.sax -O0 --memory copying"] {
        assert_stops(run(&folder, line), 1, "`show` promises `@no_alloc`");
    }
}

#[test]
fn a_missing_import_is_named() {
    let folder = folder_with(
        "a.sax",
        r#"@import("clock", "now") proc now (d : int) proc main (d : int) = call now d"#,
    );
    for line in ["run a.sax --interpret", "run a.sax"] {
        assert_stops(run(&folder, line), 3, "import `now` of module `clock`");
    }
}

#[test]
fn a_timeout_is_status_3() {
    let folder = folder_with("a.sax", "proc main (d : int) = call main d");
    for line in ["run a.sax --timeout 0.01 --interpret", "run a.sax --timeout 0.01"] {
        assert_stops(run(&folder, line), 3, "error: time limit exceeded\n");
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_printer_quietly() {
    let text = r#"proc main (d : 1) = cut s : string write s "y\n" cut u : 1 call _print_ u s call main d"#;
    let folder = folder_with("a.sax", text);
    for flags in [&["--interpret"][..], &[]] {
        let mut command = saxc(folder.path());
        command.args(["run", "a.sax", "--timeout", "60"]).args(flags);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]), "{flags:?}");
    }
}

#[test]
fn a_run_with_nothing_to_do_says_why() {
    for (text, reason) in [
        ("", "it defines no proc"),
        ("proc main (d : int) (n : int) = id d n", "`main` has parameters besides its destination"),
        ("proc main[a] (d : 1) = write d ()", "`main` has type or mode parameters"),
        ("@export proc f (d : 1) (u : 1) = id d u", "it has exports and no `main`, so it is a library"),
        (
            "proc f (d : 1) (u : 1) = id d u",
            "it has no `main`, and no other proc that takes only a destination",
        ),
    ] {
        let folder = folder_with("p.sax", text);
        for way in ["-O1", "--interpret"] {
            let stderr = format!("warning: p.sax has nothing to run: {reason}\n");
            let outcome = finish(saxc(folder.path()).args(["run", "p.sax", way]));
            assert_eq!(outcome, Outcome { stderr, ..Outcome::success("") });
        }
    }
}

#[test]
fn output_outlives_a_full_heap() {
    let folder = folder_with(
        "a.sax",
        r#"type list = @shared +{'nil : 1, 'cons : int * list}
        proc grow (d : int) (l : list) =
          cut n : int write n 1 cut p : int * list write p (n, l) cut m : list write m 'cons(p)
          cut m : list call _opaque_ m m call grow d m
        proc main (d : int) =
          cut s : string write s "before" cut u : 1 call _print_ u s cut l : list write l 'nil(u) call grow d l"#,
    );
    for model in ["rc", "copying", "wasm-gc"] {
        let outcome = run(&folder, &format!("run a.sax --memory {model} --max-memory 20M"));
        assert!(outcome.stdout == "before" && outcome.stderr.contains("out of memory"), "{outcome:?}");
    }
}

#[test]
fn a_loop_over_linear_data_compiles_without_the_simplifier() {
    let folder = folder_with("a.sax", include_str!("../e2e/core/equirecursive.sax"));
    assert_eq!(run(&folder, "run a.sax --skip-pass simplify"), run(&folder, "run a.sax"));
}
