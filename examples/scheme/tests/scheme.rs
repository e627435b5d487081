//! Compiles and runs Scheme programs, and holds the tutorial to the source.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use saxc::{Error, Memory, Options, Sources};
use saxc_runner::{Input, Runner};

/// Standard output and then standard error, or the compiler's message.
fn run_with(text: &str, input: &str, options: Options) -> String {
    let mut sources = Sources::new();
    let file = sources.add("test.scm", text);
    let module = match mini_scheme::compile(&sources, file, options) {
        Ok(module) => module,
        Err(Error::Rejected(mistakes)) => return sources.render(&mistakes[0]),
        Err(error) => panic!("{error}"),
    };
    let runner = Runner::new().stack_bytes(1 << 20).stdin(Input::Bytes(input.as_bytes().into()));
    let seen = runner.capture(&module);
    assert_eq!(seen.status, if seen.stderr.is_empty() { 0 } else { 3 });
    String::from_utf8([seen.stdout, seen.stderr].concat()).unwrap()
}

fn run(text: &str) -> String {
    run_with(text, "", Options::new().check_heap(true))
}

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// Checks what each expression displays, or the parts of the error that it raises.
fn check(definitions: &str, cases: &[(&str, &str)]) {
    let mut text = format!(
        "{definitions}
         (define (try thunk)
           (display (guard (e ((error-object? e) (cons (error-object-message e) (error-object-irritants e))))
                      (thunk)))
           (newline))"
    );
    text.extend(cases.iter().map(|(expression, _)| format!("(try (lambda () {expression}))")));
    let expected: Vec<&str> = cases.iter().map(|case| case.1).collect();
    assert_eq!(run(&text).lines().collect::<Vec<_>>(), expected);
}

#[test]
fn the_benchmarks_at_a_small_size() {
    for (name, expression, expected) in [
        ("fib", "(fib 20)", "6765"),
        ("tak", "(tak 18 12 6)", "7"),
        ("nqueens", "(queens 8)", "92"),
        ("sort", "(sort < (random-list 5 1))", "(1 149 11249 38044 57305)"),
    ] {
        let text = read(&format!("../bench/scheme/{name}.scm"));
        let (definitions, _) = text.split_once("(display").unwrap();
        assert_eq!(run(&format!("{definitions} (display {expression})")), expected);
    }
}

#[test]
fn forms_and_values() {
    check(
        "(define (length xs) 'mine)",
        &[
            ("'(1 \"a\" b #t () (2 . 3))", "(1 a b #t () (2 . 3))"),
            ("(list (+) (+ 1 2 3) (- 5) (- 9 1 2) (quotient -7 2) (remainder -7 2))", "(0 6 -5 6 -3 -1)"),
            ("(list (and) (or) (and 1 2) (or #f 3) (if '() 1 2) (cond (#f 1) (4)))", "(#t #f 2 3 1 4)"),
            ("(let ((x 1)) (let ((x 2) (y x)) (let* ((x (+ x y)) (x (* x x))) x)))", "9"),
            ("(let ((+ -) (if list)) (if (+ 5 3) 0))", "(2 0)"),
            ("(length '(1))", "mine"),
            ("(list ((lambda (a . b) b) 1 2 3) ((lambda all all)) (apply + '(1 2)))", "((2 3) () 3)"),
            (
                "(list (eq? 'a 'a) (eq? '() '()) (eq? 1 2) (equal? '(1 \"a\") (list 1 \"a\")))",
                "(#t #t #f #t)",
            ),
            ("(let ((v (make-vector 2 0))) (vector-set! v 1 'x) v)", "#(0 x)"),
            ("(map string->number '(\"-12\" \"\" \"-\" \"1x\"))", "(-12 #f #f #f)"),
        ],
    );
}

#[test]
fn closures_share_what_is_assigned() {
    let text = "(define (counter n) (lambda () (set! n (+ n 1)) n))
                (define a (counter 0))
                (define b (counter 10))
                (define (f) 1)
                (define (g) (f))
                (a) (b) (set! f a)
                (display (list (g) (b) (a)))";
    for memory in [Memory::Rc, Memory::Copying, Memory::WasmGc] {
        assert_eq!(run_with(text, "", Options::new().memory(memory)), "(2 12 3)");
    }
}

#[test]
fn tail_calls_need_no_stack() {
    let text = "(define (bounce f n) (cond ((= n 0) 'done) (else (and #t (f f (- n 1))))))
                (define (retry n) (guard (e ((> e 0) (retry (- e 1))) (else e)) (raise n)))
                (display (letrec ((even? (lambda (n) (or (= n 0) (odd? (- n 1)))))
                                  (odd? (lambda (n) (and (> n 0) (even? (- n 1))))))
                           (list (even? 200001) (bounce bounce 200000) (retry 200000))))";
    for optimise in [true, false] {
        assert_eq!(run_with(text, "", Options::new().optimise(optimise)), "(#f done 0)");
    }
    assert!(run("(define (f n) (cons (f n) (f n))) (display (f 1))").starts_with("error: stack exhausted"));
}

#[test]
fn errors_can_be_caught() {
    check(
        "",
        &[
            ("(car 1)", "(expected pair, got 1)"),
            ("(+ 1 'a)", "(expected integer, got a)"),
            ("(5 1)", "(expected procedure, got 5)"),
            ("(car 1 2)", "(wrong number of arguments: (1 2))"),
            ("((lambda (x) x))", "(wrong number of arguments: ())"),
            ("(quotient 1 0)", "(division by zero)"),
            ("(* 65536 65536)", "(integer overflow)"),
            ("(quotient -2147483648 -1)", "(integer overflow)"),
            ("(vector-ref (make-vector 1 0) 1)", "(out of range: 1)"),
            ("(define a b) (define b 1) a", "(b is used before its definition)"),
            ("(guard (e ((number? e) (+ e 1))) (guard (e ((string? e) e)) (raise 1)))", "2"),
            ("(guard (e ((guard (f (#t #f)) (raise 1)) 0)) (error \"outer\" 2))", "(outer 2)"),
        ],
    );
}

#[test]
fn an_uncaught_error_has_its_places() {
    let text = "(define (check n)\n  (if (< n 0) (error \"negative:\" n \"n\") n))\n(display (check 1))\n\
                (guard (e ((number? e) e))\n  (display (check -1)))";
    let expected =
        "1error: negative: -1 \"n\"\n  in main.check at test.scm:2:15\n  in main at test.scm:5:12\n";
    assert!(run(text).starts_with(expected), "{}", run(text));
    assert!(run("(raise 'up)").starts_with("error: uncaught exception: up\n  in main at test.scm:1:1"));
}

#[test]
fn input_comes_in_lines() {
    let text = "(let next ((sum 0))
                  (let ((line (read-line)))
                    (if (eof-object? line) (display sum) (next (+ sum (or (string->number line) 0))))))";
    assert_eq!(run_with(text, &format!("{}\n-7", "1234\n".repeat(1000)), Options::new()), "1233993");
}

#[test]
fn mistakes_are_pointed_out() {
    for (text, message, column) in [
        ("(display (+ 1 2)", "this `(` is never closed", 1),
        ("1)", "unexpected `)`", 2),
        ("'", "expected an expression", 2),
        ("\"é", "this string is never closed", 1),
        ("\"\\q\"", "only the escapes", 1),
        ("(+ 2147483648)", "expected an integer of 32 bits", 4),
        ("#\\a", "no such syntax", 1),
        ("(display x)", "`x` is not defined", 10),
        ("()", "a call needs a procedure", 1),
        ("(if)", "malformed `if`", 1),
        ("(lambda (x x) x)", "`x` is defined twice", 12),
        ("(lambda (1) 1)", "expected a name", 10),
        ("(lambda (x))", "a procedure needs a body", 1),
        ("(let ((x)) x)", "expected `(name value)`", 7),
        ("(define x)", "expected `(define name value)`", 1),
        ("(+ (define x 1))", "not a definition", 4),
        ("(set! car 1)", "cannot be assigned", 7),
        ("(cond ())", "expected `(test expression ...)`", 7),
        ("'(1 . 2 3)", "expected a name", 5),
        ("'(. 1)", "expected a name", 3),
        (&"(".repeat(100_000), "nested more than 1000 deep", 1002),
    ] {
        let found = run(text);
        assert!(found.contains(message) && found.contains(&format!("test.scm:1:{column}\n")), "{found}");
    }
}

#[test]
fn the_deepest_nesting_compiles() {
    assert_eq!(run(&format!("(display {}1{})", "(let () ".repeat(998), ")".repeat(998))), "1");
}

#[test]
fn the_command_runs_a_file_or_writes_its_module() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    fs::write(folder.join("hello.scm"), "\u{feff}; A greeting.\r\n(display \"hello\")").unwrap();
    let command = |args: &[&str]| {
        let output = Command::new(env!("CARGO_BIN_EXE_mini-scheme")).current_dir(folder).args(args).output();
        let Output { status, stdout, stderr } = output.unwrap();
        format!("{}: {}", status.code().unwrap(), String::from_utf8([stdout, stderr].concat()).unwrap())
    };
    assert_eq!(command(&["hello.scm"]), "0: hello");
    assert_eq!(command(&["hello.scm", "hello.wasm"]), "0: ");
    assert_eq!(Runner::new().capture(&fs::read(folder.join("hello.wasm")).unwrap()).stdout, b"hello");
    assert!(command(&["absent.scm"]).starts_with("1: error: cannot read absent.scm"));
    assert!(command(&[]).starts_with("1: usage"));
}

fn sources() -> Vec<String> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap();
    folder.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect()
}

#[test]
fn it_is_as_small_as_the_tutorial_says() {
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//") && !line.starts_with(';');
    let lines = sources().concat().lines().map(str::trim).filter(is_code).count();
    assert!(lines < 800, "{lines}");
}

/// Plain `rust` blocks are documentation tests. A `console` block is the output of the Scheme before it.
#[test]
fn the_tutorial_quotes_the_source_and_shows_real_output() {
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (source, tutorial) = (words(&sources().concat()), read("../../docs/tutorial.md"));
    let blocks: Vec<_> =
        tutorial.split("```").skip(1).step_by(2).flat_map(|it| it.split_once('\n')).collect();
    assert!(blocks.len() > 10);
    for (index, &(language, code)) in blocks.iter().enumerate() {
        match (language, blocks.get(index + 1)) {
            ("scheme", Some(("console", output))) => assert_eq!(run(code).trim_end(), output.trim_end()),
            ("rust,ignore" | "sax" | "scheme", _) => assert!(source.contains(&words(code)), "{code}"),
            _ => {}
        }
    }
}
