//! The `mini-ml` command, as a user meets it.

use std::fs;
use std::process::Command;

/// Runs the command in a folder that holds `a.ml`. Gives its status, output and errors.
pub fn mini_ml(source: impl AsRef<[u8]>, args: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.ml"), source).unwrap();
    let output =
        Command::new(env!("CARGO_BIN_EXE_mini-ml")).args(args).current_dir(&folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// The same text as different editors save it.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace("let ", "let\u{a0}").into(),
    ]
}

#[test]
fn errors_have_their_line_and_column_in_any_encoding() {
    for source in encodings("let a = 1\n(* é *) let b = a + true") {
        let (status, output, errors) = mini_ml(source, &["run", "a.ml"]);
        assert_eq!((status, &output[..]), (1, ""));
        assert!(errors.contains("a.ml:2:21") && errors.contains("has type `bool`"), "{errors}");
    }
}

#[test]
fn unreadable_files_and_wrong_usage() {
    for (args, status, message) in [
        (&["run", "missing.ml"][..], 1, "cannot read missing.ml"),
        (&["run", "."], 1, "cannot read ."),
        (&["run"], 2, "<FILE>"),
        (&["build", "a.ml"], 2, "--output"),
        (&["run", "a.ml", "--memory", "none"], 2, "copying"),
        (&["build", "a.ml", "-o", "./a.ml"], 2, "would overwrite the source"),
        (&["build", "a.ml", "-o", "a.c", "--target", "c", "--memory", "wasm-gc"], 2, "needs the target"),
    ] {
        let (found, _, errors) = mini_ml("", args);
        assert!(found == status && errors.contains(message), "{args:?}: {found} {errors}");
    }
}

#[test]
fn a_local_ref_needs_no_cell_and_a_fold_takes_both_arguments_at_once() {
    let source = "let r = ref 0 in for i = 1 to 9 do r := List.fold_left ( + ) !r [i] done; print_int !r";
    let (status, sax, _) = mini_ml(source, &["run", "a.ml", "--emit", "sax"]);
    assert_eq!(status, 0);
    let main: String = sax.split("proc ").filter(|proc| proc.starts_with("main")).collect();
    assert!(main.contains("int * int => int") && !main.contains("_cell_"), "{main}");
}

#[test]
fn a_program_prints_the_same_in_any_encoding() {
    for source in encodings("(* é *)\nlet main () = print_string \"a\nb\"\nlet () = main ()") {
        assert_eq!(mini_ml(source, &["run", "a.ml"]), (0, "a\nb".into(), String::new()));
    }
    assert_eq!(mini_ml("", &["run", "a.ml"]), (0, String::new(), String::new()));
}

#[test]
fn failures_keep_the_output_so_far() {
    for (expression, message) in [
        ("failwith \"no\"", "Failure(\"no\")"),
        ("assert (1 > 2)", "Assert_failure(\"a.ml\", 2, 0)"),
        ("match Some 1 with None -> ()", "Match_failure(\"a.ml\", 2, 0)"),
        ("print_int (1 / List.length [])", "Division_by_zero"),
        ("[| () |].(1)", "Invalid_argument(\"index out of bounds\")"),
        ("List.assoc 1 []", "Not_found"),
        ("ignore (compare succ succ)", "Invalid_argument(\"compare: functional value\")"),
        ("exit (raise Exit);; exception E", "Stdlib.Exit"),
        ("();; exception E of int * string * float list;; raise (E (1, \"s\", [1.]))", "A.E(1, \"s\", _)"),
    ] {
        let outcome = mini_ml(format!("print_string \"before\";\n{expression}"), &["run", "a.ml"]);
        assert_eq!(outcome, (3, "before".into(), format!("error: uncaught exception {message}\n")));
    }
}

#[test]
fn exit_and_standard_error() {
    for status in [0, 7] {
        let source = format!(
            "for i = 1 to 9 do print_int i; Printf.eprintf \"%d.\" i; if i = 2 then exit {status} done"
        );
        assert_eq!(mini_ml(source, &["run", "a.ml"]), (status, "12".into(), "1.2.".into()));
    }
}

#[test]
fn recursion_has_a_deep_stack() {
    let source = "let rec f n = if n = 0 then 0 else max n (f (n - 1)) in print_int (f 5_000_000)";
    assert_eq!(mini_ml(source, &["run", "a.ml"]).1, "5000000");
}

#[test]
fn a_built_module_runs_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wasm");
    fs::write(&path, "an older file").unwrap();
    assert_eq!(mini_ml("print_int 42", &["build", "a.ml", "-o", path.to_str().unwrap()]).0, 0);
    assert_eq!(saxc_runner::Runner::new().capture(&fs::read(path).unwrap()).stdout, b"42");
}

#[test]
fn stats_end_standard_error() {
    let (status, output, errors) =
        mini_ml("List.iter print_int (List.init 9 succ)", &["run", "a.ml", "--stats"]);
    assert_eq!((status, &output[..]), (0, "123456789"));
    assert!(errors.replace(' ', "").contains("\"live_cells\":0"), "{errors}");
}

#[test]
fn a_program_gets_its_arguments_variables_and_folders() {
    let source =
        "print_string (Sys.argv.(1) ^ Sys.getenv \"X\");; print_string (input_line (open_in \"a.ml\"))";
    let run = |grants: &[&str]| {
        mini_ml(source, &[&["run", "a.ml", "--env", "X=b"], grants, &["--", "-a"]].concat())
    };
    assert_eq!(run(&["--dir", "."]), (0, format!("-ab{source}"), String::new()));
    let (status, output, errors) = run(&[]);
    assert!(status == 3 && output == "-ab" && errors.contains("--dir"), "{errors}");
}

#[test]
fn an_interface_hides_and_its_errors_name_their_file() {
    let check = |interface: &str, main: &str| {
        let files = [("b.mli", interface), ("b.ml", "let shown = 1 let hidden = 2"), ("main.ml", main)];
        let project =
            files.into_iter().fold(mini_ml::Project::new(), |project, (path, text)| project.file(path, text));
        project.check().map_err(|error| error.file())
    };
    assert_eq!(check("val shown : int", "let x = B.shown"), Ok(()));
    assert_eq!(check("val shown : int", "let x = B.hidden"), Err(Some(2)));
    assert_eq!(check("val shown : bool", ""), Err(Some(1)));
    assert_eq!(check("val shown : unknown", ""), Err(Some(0)));
}
