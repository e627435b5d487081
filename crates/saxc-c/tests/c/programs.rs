//! Whole programs: their meaning, their stack, and how they end.

use std::process::Stdio;

use saxc_c::CBackend;
use saxc_lir::{Backend, Builder, Module};

use crate::{Executable, SANITIZED, emit, generate, interpret, library, link, program};

#[test]
fn random_programs_do_what_the_interpreter_does() {
    let (mut library, mut module) =
        (library("fn show(n: i64) { print(format_i64(n)); flush(); }"), Module::new());
    let mains: Vec<_> = (0..30).map(|seed| generate::add_program(&mut module, seed)).collect();
    let expected: String =
        mains.iter().map(|&main| format!("{}\n", interpret::run(&module, main)[0] as i64)).collect();
    let start = module.declare_func("start", &[], &[]);
    let mut b = Builder::new(&mut module, start);
    for main in mains {
        let hash = b.call0(main)[0];
        library.call(&mut b, "show", &[hash.into()]).unwrap();
    }
    b.ret0();
    b.finish();
    module.export_func("_start", start);
    let output = emit(module);
    for flags in [&["-O2"][..], &["-O0", "-fsanitize=undefined", "-fno-sanitize-recover=all"]] {
        assert_eq!(Executable::build(&output, "", flags).output(), expected);
    }
}

#[test]
fn the_text_form_means_what_it_says() {
    let source = r#"
        global calls: i32 = 10;
        const WIDE = 1 << 40;
        fn noisy(x: i32) -> i32 { calls += 1; return x; }
        fn show(n: i32) { put_bytes(format_i32(n)); put_byte(' '); }
        inline fn sort(a: i32, b: i32) -> (i32, i32) { if a < b { return a, b; } return b, a; }
        fn _start() {
            show(noisy(0) && noisy(1) || !(noisy(0) || noisy(0)));
            show(calls);
            show(noisy(1) + 2 * 3 << 1 & 0xf | 16);
            show(noisy(-8) >>u 28 == 15 && noisy(-8) / 2 == -4 && noisy(-1) >u 1);
            show(wrap(WIDE >> noisy(38)));
            let a, b = sort(noisy(9), 4);
            a, b = b, a;
            show(a - b);
            loop {
                a -= 1;
                if a & 1 { continue; } else if a == 2 { break; }
                let a = -a;
                show(a);
            }
            let text, length = "a\"\\\n\t\x01\x7f~";
            while length { put_escaped_byte(load8(text)); text += 1; length -= 1; }
            flush();
        }"#;
    assert_eq!(program(source, &[]).output(), r#"1 13 30 1 4 5 -8 -6 -4 a\"\\\n\t\x01\x7f~"#);
}

/// Without tail calls, these rounds would need well over the 1 GiB of stack.
#[test]
fn tail_calls_take_no_stack_without_optimisation() {
    let source = "
        fn even(n: i32, x: f64) -> (i32, f64) { if !n { return 1, x; } become odd(x + 1, n - 1); }
        fn odd(x: f64, n: i32) -> (i32, f64) { if !n { become done(x); } become even(n - 1, x); }
        fn done(x: f64) -> (i32, f64) { return 0, x; }
        fn swap(n: i32, a: i32, b: i32) -> i32 { if !n { return a; } become swap(n - 1, b, a); }
        fn _start() {
            let is_even, half = even(50_000_001, 0);
            print(format_i32(is_even));
            print(format_f64(half));
            print(format_i32(swap(50_000_001, 1, 2)));
            flush();
        }";
    assert_eq!(program(source, &["-O0"]).output(), "0\n25000001.0\n2\n");
}

#[test]
fn a_huge_function_and_a_huge_cycle_are_split() {
    let steps = "if n & 1 { sum += 3; }".repeat(3000);
    let source = format!(
        "fn count(n: i32, sum: i32) -> i32 {{
            if n == 50 {{ sum += count(1, 0); }}
            {steps}
            if n {{ become count(n - 1, sum); }}
            return sum;
        }}
        fn _start() {{ print(format_i32(count(100, 0))); flush(); }}"
    );
    let output = emit(link(&source, &["_start"]));
    assert!(output.source.contains("parts[member]"));
    assert_eq!(Executable::build(&output, "", &["-O0"]).output(), format!("{}\n", 51 * 9000));
}

#[test]
fn an_exhausted_stack_is_reported() {
    let source =
        "fn deep(n: i32) { deep(n + 1); store32(8, n); } fn _start() { put_bytes(\"so far\"); deep(0); }";
    let output =
        CBackend::default().with_flush_export("flush").emit(link(source, &["_start", "flush"])).unwrap();
    let outcome = Executable::build(&output, "", SANITIZED).run();
    assert_eq!(outcome, (3, "so far".into(), "error: stack exhausted\n".into()));
}

#[test]
fn a_failure_follows_the_output_before_it() {
    let outcome = program("fn _start() { put_bytes(\"so far\"); fail(\"no luck\"); }", SANITIZED).run();
    assert_eq!(outcome, (3, "so far".into(), "error: no luck\n".into()));
}

#[test]
fn a_failed_write_ends_the_program_but_a_closed_pipe_is_no_error() {
    let endless = program("fn _start() { loop { put_byte('y'); } }", &[]);
    let mut child = endless.command().stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(0));

    let read_only = std::fs::File::open(endless.0.path().join("host.c")).unwrap();
    assert_eq!(endless.command().stdout(read_only).status().unwrap().code(), Some(3));
}

#[test]
fn references_are_refused() {
    let error = CBackend::default().emit(link("fn f(r: ref) {}", &["f"])).unwrap_err();
    assert_eq!(error.to_string(), "`f` uses Wasm GC references, which C does not have");
}
