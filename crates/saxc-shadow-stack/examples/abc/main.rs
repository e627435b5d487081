//! A client of `saxc-shadow-stack`: a small stack machine in the manner of Clean's ABC, after van Gemert,
//! "Efficient WebAssembly GC Integration for a Functional Graph IR Language".
//!
//! The A stack holds references and the B stack integers. Each place on the A stack becomes a local, which
//! the collector cannot see. Running this shows what each optimisation saves on a program like the
//! thesis's `astack`.

mod code;
mod machine;

use code::Op::*;
use code::{Procedure, compile};
use machine::{Fault, Machine};
use saxc_shadow_stack::Options;

const COUNT_DOWN: usize = 0;
const SUM: usize = 1;
const ASTACK: usize = 2;

fn program() -> Vec<Procedure> {
    // n -> [n, ..., 1]
    let count_down =
        vec![PushB(0), JmpZero(7), PushB(0), AddI(-1), Jsr(COUNT_DOWN), Cons, Rtn, PopB, Nil, Rtn];
    // total, list -> total plus the list's elements. This cannot reach the collector.
    let sum = vec![JmpNil(4), Uncons, Add, Jmp(0), PopA, Rtn];
    // Keeps an empty list and four others across calls that each need only one of them.
    let mut astack = vec![Nil];
    astack.extend((1..=4).flat_map(|n| [PushI(n), Jsr(COUNT_DOWN)]));
    astack.push(PushI(0));
    astack.extend((0..4).flat_map(|depth| [PushA(depth), PushI(100), Cons, Jsr(SUM)]));
    astack.extend([Jsr(SUM); 5]);
    astack.push(Rtn);
    vec![
        Procedure { a_params: 0, a_results: 1, ops: count_down },
        Procedure { a_params: 1, a_results: 0, ops: sum },
        Procedure { a_params: 0, a_results: 0, ops: astack },
    ]
}

/// Returns the result, and how many spills and restores were executed.
fn run(options: Options) -> Result<(i64, usize), Fault> {
    let program = program();
    let compiled = compile(&program, options);
    Machine::new(&compiled).run(ASTACK)
}

/// No optimisation, and then one more at a time.
fn ladder() -> [(&'static str, Options); 5] {
    let steps: [(_, fn(&mut Options)); 5] = [
        ("everything at every call", |_| {}),
        ("static nodes", |options| options.static_nodes = true),
        ("only collecting calls", |options| options.only_collecting_calls = true),
        ("spill once", |options| options.spill_once = true),
        ("lazy restore", |options| options.lazy_restore = true),
    ];
    let mut options = Options::NONE;
    steps.map(|(name, enable)| {
        enable(&mut options);
        (name, options)
    })
}

fn main() -> Result<(), Fault> {
    for (name, options) in ladder() {
        let (result, moves) = run(options)?;
        println!("{name:24}  result {result}, {moves} spills and restores");
    }
    Ok(())
}

#[test]
fn each_optimisation_keeps_the_result_and_saves_moves() {
    let runs = ladder().map(|(_, options)| run(options).unwrap());
    assert!(runs.iter().all(|&(result, _)| result == 4 * 100 + 2 * (1 + 3 + 6 + 10)), "{runs:?}");
    assert!(runs.is_sorted_by(|before, after| before.1 > after.1), "{runs:?}");
}

#[test]
fn without_a_plan_references_go_stale() {
    let program = program();
    let mut compiled = compile(&program, Options::default());
    compiled[ASTACK].plan = saxc_shadow_stack::Plan::default();
    assert_eq!(Machine::new(&compiled).run(ASTACK), Err(Fault::StaleReference));
}
