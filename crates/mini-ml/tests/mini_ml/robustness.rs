//! Long, deep and damaged programs.

use std::fs;

use mini_ml::{IntWidth, MAX_NESTING, Project};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::programs::{PROGRAMS, interpret, sources};

fn run(text: &str) -> String {
    interpret(&mini_ml::translate(text).unwrap())
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn long_programs_are_not_nested() {
    let n = 2 * MAX_NESTING;
    let expected = n.to_string();
    assert_eq!(run(&format!("print_int (List.length [{}])", "1;".repeat(n))), expected);
    assert_eq!(run(&format!("print_int (Array.length [|{}|])", "1;".repeat(n))), expected);
    assert_eq!(
        run(&format!("let r = ref 0 in {} print_int !r", "incr r; let _ = r in ".repeat(n))),
        expected
    );
    assert_eq!(
        run(&format!("let f x = x {} ;; print_int (f 0)", "let f x = f (x + 1)\n".repeat(n))),
        expected
    );
    let arms = each(n, |i| format!("| {i} -> {}", i + 1));
    assert_eq!(run(&format!("let f = function {arms} | _ -> 0;; print_int (f {})", n - 1)), expected);
    let guarded = each(n, |i| format!("| x when x = {i} -> x + 1"));
    assert_eq!(run(&format!("let f = function {guarded} | _ -> 0;; print_int (f {})", n - 1)), expected);
}

/// Programs that nest in each of the ways that the grammar allows.
fn nestings(n: usize) -> Vec<String> {
    let around =
        |before: &str, inner: &str, after: &str| format!("{}{inner}{}", before.repeat(n), after.repeat(n));
    let expressions = [
        around("(", "1", ")"),
        around("", "1", "+1"),
        around("1::", "[]", ""),
        around("succ (", "1", ")"),
        around("- ", "1", ""),
        around("if true then 1 else ", "2", ""),
        around("match 1 with 0 -> 0 | _ -> ", "1", ""),
        around("let x = ", "1", " in x"),
        around("let f () = ", "1", " in f ()"),
        around("for _ = 1 to 1 do ", "()", " done"),
        around("", "1", " |> succ"),
        format!("function {} -> 1", around("(", "x", ")")),
        format!("function [{}] -> 1", "_;".repeat(n)),
        format!("(1 : {})", around("(", "int", ")")),
        format!("([] : int{})", " list".repeat(n)),
    ];
    expressions.iter().map(|expression| format!("ignore ({expression})")).collect()
}

#[test]
fn nesting_up_to_the_limit_fits_the_stack() {
    for text in nestings(MAX_NESTING - 10) {
        match mini_ml::translate(&text) {
            Ok(program) => saxc::check(&program, &saxc::Options::new()).unwrap(),
            Err(error) => panic!("{text:.40}: {error}"),
        }
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for text in nestings(MAX_NESTING + 1).iter().chain([&"(".repeat(3_000_000)]) {
        let error = mini_ml::check(text).unwrap_err();
        assert!(error.message().contains("nested more than 10000 deep"), "{text:.40}: {error}");
    }
}

#[test]
fn exponential_programs_meet_a_limit() {
    let deep_types = format!("let f x = [x] {}", "let f x = f (f x) ".repeat(40));
    let many_instances =
        format!("let f x = ignore (x = x) {} ;; f 0", "let f x = f (x, 1); f (1., x) ".repeat(40));
    let twice = "module F (X : sig end) = struct module A = F (X) module B = F (X) end ";
    let many_modules = format!("module F (X : sig end) = struct end {}", twice.repeat(40));
    for text in [deep_types, many_instances, many_modules] {
        let error = mini_ml::translate(&text).unwrap_err();
        assert!(error.message().ends_with("mini-ml's limit"), "{error}");
    }
}

#[test]
fn patterns_do_not_multiply_the_code() {
    let size = |n: usize| {
        let row = |i| each(2 * n, |k| format!("{}, ", if k % n == i { "Some _" } else { "_" }));
        let diagonal = each(n, |i| format!("| {}() -> {i} ", row(i)));
        let alternatives = "(0 | 2), ".repeat(n);
        let text = format!("ignore (function {diagonal}); ignore (function {alternatives}() -> 1)");
        mini_ml::translate(&text).unwrap().to_string().lines().count()
    };
    // The patterns themselves grow fourfold.
    assert!(size(40) < 6 * size(20));
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// Whatever mini-ml accepts, saxc's checker must accept too.
    #[test]
    fn damaged_programs_are_refused_or_well_typed(file: Index, edits in prop::collection::vec(any::<(Index, Index, u8)>(), 1..3)) {
        let text = fs::read_to_string(file.get(&[sources(PROGRAMS), sources(crate::ocaml::PROGRAMS)].concat())).unwrap();
        let mut words: Vec<_> = text.split(' ').collect();
        for (at, other, kind) in edits {
            let (at, other) = (at.index(words.len()), *other.get(&words));
            match kind % 3 {
                0 => words[at] = other,
                1 => words.insert(at, other),
                _ => words[at] = &words[at][..words[at].floor_char_boundary(usize::from(kind) % 4)],
            }
        }
        let text = words.join(" ");
        match Project::new().int(IntWidth::Bits63).file("a.ml", &text).translate() {
            Ok(program) => saxc::check(&program, &saxc::Options::new()).unwrap(),
            Err(error) => prop_assert!(error.range().is_some_and(|range| text.get(range).is_some()), "{}", error),
        }
    }
}
