//! Depth and limits. What each command and builtin means is tested end to end, in `saxc-cli`.

use std::sync::Arc;

use saxc_check::Dialect;
use saxc_core::FileId;
use saxc_interp::{Failure, Limits};

const PRELUDE: &str = "
    type bool = +{'false : 1, 'true : 1}
    type nat = +{'z : 1, 's : nat}
    proc zero (d : nat) = cut u : 1 write u () write d 'z(u)
    proc less (d : int) (n : int) = cut one : int write one 1 call _sub_ d n one";

fn run(text: &str, limit: impl FnOnce(&mut Limits)) -> Result<String, Failure> {
    let syntax = saxc_parse::parse(&format!("{PRELUDE} {text}"), FileId(0)).unwrap();
    let program = saxc_check::check(&syntax, Dialect::Default).unwrap();
    let (mut limits, mut output) = (Limits::default(), Vec::new());
    limit(&mut limits);
    saxc_interp::run(&program, &program.entry_points(false), &limits, &mut output)?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn a_value_a_million_deep_is_built_by_recursion_and_printed() {
    let text = "
        proc unary (d : nat) (n : int) =
          cut done : bool call _eqz_ done n
          read done {
          | 'true(u) => call zero d
          | 'false(u) => cut m : int call less m n cut x : nat call unary x m write d 's(x) }
        proc main (d : nat) = cut n : int write n 1000000 call unary d n";
    assert!(run(text, |_| ()).unwrap() == format!("value main = {}'z ()\n", "'s ".repeat(1_000_000)));
}

#[test]
fn a_loop_through_fresh_closures_runs_in_constant_space() {
    let text = "
        proc spin (d : int) (unused : int => int) (n : int) =
          cut done : bool call _eqz_ done n
          read done {
          | 'true(u) => id d n
          | 'false(u) =>
            cut f : int => int write f { | (x, r) => call less r n }
            cut g : int => int write g { | (x, r) => cut m : int read => f (x, m) call spin r f m }
            read => g (n, d) }
        proc main (d : int) =
          cut n : int write n 200000 cut f : int => int write f { | (x, r) => id r x } call spin d f n";
    let output = run(text, |limits| (limits.memory_bytes, limits.stack_bytes) = (4096, 1024));
    assert_eq!(output.unwrap(), "value main = 0\n");
}

#[test]
fn endless_programs_stop_at_their_limits() {
    let recursion = "proc main (d : int) = cut n : int call main n call less d n";
    assert!(matches!(run(recursion, |limits| limits.stack_bytes = 1 << 20), Err(Failure::StackExhausted)));

    let allocation = "
        proc grow (d : nat) (n : nat) = cut m : nat write m 's(n) call grow d m
        proc main (d : nat) = cut n : nat call zero n call grow d n";
    assert!(matches!(run(allocation, |limits| limits.memory_bytes = 1 << 20), Err(Failure::OutOfMemory)));

    let spin = "proc main (d : int) = call main d";
    assert!(matches!(run(spin, |limits| limits.steps = 1000), Err(Failure::OutOfSteps)));
    let raised = Some(Arc::new(true.into()));
    assert!(matches!(run(spin, |limits| limits.interrupt = raised), Err(Failure::Interrupted)));
}
