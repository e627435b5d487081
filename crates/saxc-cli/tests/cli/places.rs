//! `-g` and `--profile`.

use std::fs;

use crate::harness::{Outcome, finish, folder_with, saxc};

const INDEX: &str = include_str!("places/index.sax");
const RAISE: &str = include_str!("places/raise.sax");

const WAYS: [&[&str]; 4] = [&[], &["-O0"], &["--memory", "copying"], &["--memory", "wasm-gc"]];

fn run(name: &str, text: &str, flags: &[&str]) -> Outcome {
    finish(saxc(folder_with(name, text).path()).args(["run", name]).args(flags))
}

fn failure(stderr: &str) -> Outcome {
    Outcome { status: Some(3), stdout: String::new(), stderr: stderr.to_owned() }
}

#[test]
fn a_failure_is_followed_by_its_place_and_the_calls_around_it() {
    for way in WAYS {
        let outcome = run("index.sax", INDEX, &[way, &["-g"]].concat());
        assert_eq!(outcome, failure(include_str!("places/index.err")), "{way:?}");
    }
}

#[test]
fn an_uncaught_exception_shows_where_it_was_first_raised() {
    for way in WAYS {
        let outcome = run("raise.sax", RAISE, &[way, &["-g"]].concat());
        assert_eq!(outcome, failure(include_str!("places/raise.err")), "{way:?}");
    }
}

#[test]
fn a_failure_shows_its_own_place_unless_the_trace_of_an_exception_was_kept() {
    let text = "@exception type exn = @shared +{'stop : 1}
proc main (d : 1) =
  cut u : 1 { cut v : 1 write v () cut e : exn write e 'stop(v) call _raise_ u e }
  @catch e { cut w : 1 KEEP
    cut s : string write s \"given up\" call _abort_ d s }
  write d ()";
    for (keep, place) in [("write w ()", "5:39"), ("call _keep_trace_ w", "3:65")] {
        let outcome = run("p.sax", &text.replace("KEEP", keep), &["-g"]);
        assert_eq!(outcome, failure(&format!("error: given up\n  in main at p.sax:{place}\n")));
    }
}

#[test]
fn an_exit_is_no_failure() {
    let text = "proc main (d : 1) = cut n : int write n 3 call _exit_ d n";
    assert_eq!(run("p.sax", text, &["-g"]), failure(""));
}

#[test]
fn two_like_failures_in_one_proc_keep_their_own_places() {
    let text = "proc main (d : int) =
  cut s : string write s \"\\x01\" cut zero : int write zero 0 cut t : string call _opaque_ t s
  cut first : int call _string_get_ first t zero
  call _string_get_ d t first";
    assert_eq!(run("p.sax", text, &["-g"]), failure("error: index out of bounds\n  in main at p.sax:4:3\n"));
}

#[test]
fn a_built_module_has_its_places_and_a_source_map() {
    let folder = folder_with("index.sax", INDEX);
    let folder = folder.path();
    assert_eq!(finish(saxc(folder).args(["build", "-g", "index.sax", "-o", "a.wasm"])), Outcome::success(""));
    assert_eq!(finish(saxc(folder).args(["run", "a.wasm"])), failure(include_str!("places/index.err")));
    assert!(
        fs::read(folder.join("a.wasm"))
            .unwrap()
            .windows(27)
            .any(|it| it == b"sourceMappingURL\x0aa.wasm.map")
    );
    assert!(
        fs::read_to_string(folder.join("a.wasm.map"))
            .unwrap()
            .starts_with(r#"{"version":3,"sources":["index.sax"]"#)
    );
}

#[test]
fn c_has_the_lines_of_the_source_and_the_trace_of_an_exception() {
    let folder = folder_with("raise.sax", RAISE);
    let folder = folder.path();
    assert_eq!(
        finish(saxc(folder).args(["build", "-g", "raise.sax", "--target=c", "-o", "a.c"])),
        Outcome::success("")
    );
    assert!(fs::read_to_string(folder.join("a.c")).unwrap().contains("#line 7 \"raise.sax\"\n"));
    let mut cc = std::process::Command::new("cc");
    assert_eq!(
        finish(cc.current_dir(folder).args(["-Wall", "-Werror", "a.c", "-pthread", "-lm"])),
        Outcome::success("")
    );
    assert_eq!(
        finish(&mut std::process::Command::new(folder.join("a.out"))),
        failure(include_str!("places/raise.err"))
    );
}

#[test]
fn a_profile_lists_the_heaviest_place_first() {
    let outcome = run("heap.sax", include_str!("places/heap.sax"), &["--profile"]);
    let rows: Vec<Vec<&str>> = outcome.stderr.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows[0], ["allocations", "bytes", "reuses", "count", "ops", "place"]);
    assert_eq!((rows[1][0], rows[1][7]), ("1", "heap.sax:33:3"));
    assert_eq!(rows[2], ["100", "1600", "0", "0", "in", "build", "at", "heap.sax:14:5"]);
    assert_eq!((rows[3][0], rows[3][2], rows[3][5]), ("0", "100", "double"));
    assert_eq!(rows.last().map(|all| (all[0], all[2])), Some(("101", "100")));
}
