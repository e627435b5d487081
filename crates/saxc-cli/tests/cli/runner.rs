//! The runner, on modules written as text.

use std::time::Duration;

use saxc_cli::Runner;

const WASI: &str = r#"
    (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
    (memory (export "memory") 1)
    (data (i32.const 0) "\00\00\00\00\00\00\00\00\18\00\00\00\03\00\00\00\ff\ff\00\00\02\00\00\00hi\n")"#;

fn run(runner: Runner, fields: &str) -> (u8, String, String) {
    let captured = runner.capture(&wat::parse_str(format!("(module {fields})")).unwrap());
    (
        captured.status,
        String::from_utf8(captured.stdout).unwrap(),
        String::from_utf8(captured.stderr).unwrap(),
    )
}

/// The exit status is the call's error number.
fn write([descriptor, vectors, count, written]: [i32; 4]) -> (u8, String, String) {
    let arguments =
        format!("(i32.const {descriptor}) (i32.const {vectors}) (i32.const {count}) (i32.const {written})");
    run(Runner::new(), &format!(r#"{WASI} (func (export "_start") (call $exit (call $write {arguments})))"#))
}

fn stopped(status: u8, message: &str) -> (u8, String, String) {
    (status, String::new(), format!("error: {message}\n"))
}

#[test]
fn output_goes_to_the_two_sinks_and_nowhere_else() {
    assert_eq!(write([1, 0, 2, 64]), (0, "hi\n".into(), String::new()));
    assert_eq!(write([2, 8, 1, 64]), (0, String::new(), "hi\n".into()));
    assert_eq!(write([3, 8, 1, 64]), (8, String::new(), String::new()));
}

#[test]
fn addresses_outside_memory_are_refused() {
    for arguments in [[1, 16, 1, 64], [1, -4, 1, 64], [1, 8, -1, 64], [1, 8, 1, 65534]] {
        assert_eq!(write(arguments), (21, String::new(), String::new()));
    }
}

#[test]
fn a_missing_or_mistyped_import_is_named() {
    let accept = r#"(import "wasi_snapshot_preview1" "sock_accept" (func))"#;
    let message = "missing import `sock_accept` of module `wasi_snapshot_preview1`";
    assert_eq!(run(Runner::new(), accept), stopped(3, message));
    let exit = r#"(import "wasi_snapshot_preview1" "proc_exit" (func (param i64)))"#;
    let message = "the import `proc_exit` must have the type (type (func (param i32)))";
    assert_eq!(run(Runner::new(), exit), stopped(3, message));
}

#[test]
fn a_module_needs_something_to_run() {
    assert_eq!(run(Runner::new(), ""), stopped(1, "the module has no `_start` function to run"));
    assert_eq!(Runner::new().capture(b"\0asm\x01\0\0\0\xff").status, 1);
}

#[test]
fn endless_recursion_names_the_proc() {
    let dive = r#"(func $dive (export "_start") (call $dive))"#;
    assert_eq!(run(Runner::new(), dive), stopped(3, "stack exhausted\n  in dive"));
}

#[test]
fn a_trap_names_the_callers_too() {
    let fields = r#"(func $inner unreachable) (func $outer (export "_start") (call $inner))"#;
    let message = "wasm trap: wasm `unreachable` instruction executed\n  in inner\n  in outer";
    assert_eq!(run(Runner::new(), fields), stopped(3, message));
}

#[test]
fn a_timeout_stops_loops_and_tail_calls() {
    for body in ["(loop (br 0))", "(return_call $spin)"] {
        let runner = Runner::new().timeout(Some(Duration::from_nanos(1)));
        let spin = format!(r#"(func $spin (export "_start") {body})"#);
        assert_eq!(run(runner, &spin), stopped(3, "time limit exceeded\n  in spin"));
    }
}

#[test]
fn a_full_gc_heap_is_out_of_memory() {
    let fields = r#"
        (type $link (struct (field (ref null $link))))
        (func $hoard (export "_start") (local $chain (ref null $link))
          (loop (local.set $chain (struct.new $link (local.get $chain))) (br 0)))"#;
    assert_eq!(run(Runner::new().max_memory(Some(4 << 20)), fields), stopped(3, "out of memory\n  in hoard"));
}
