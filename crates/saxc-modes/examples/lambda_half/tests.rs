//! The paper's examples, and its theorem 5 and corollary 7 on random programs.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use saxc_modes::{Options, Route};

use crate::elaborate::elaborate;
use crate::machine::{self, Run};
use crate::syntax::Qualifier::{self, First, Read, ReadWrite, Second};
use crate::syntax::{Definition, INT, Source, Term, Type, call, function, lambda, number, var};
use crate::{generate, increment_by, interpret};

fn escapes(main: Term) -> Vec<Route> {
    let program = elaborate(&Source { definitions: Vec::new(), main }).unwrap();
    saxc_modes::check(&program).unwrap().into_iter().map(|escape| escape.route).collect()
}

#[track_caller]
fn on_the_machine(source: &Source, infer: bool) -> Run {
    let program = elaborate(source).unwrap();
    assert_eq!(saxc_modes::check(&program).unwrap(), []);
    machine::run(&program, &saxc_modes::plan(&program, Options::inferring(infer)).unwrap()).unwrap()
}

/// Runs a program that must be accepted, and must mean the same in both semantics.
#[track_caller]
fn run(source: &Source, infer: bool) -> Run {
    let run = on_the_machine(source, infer);
    assert_eq!(run.value, interpret::run(source));
    run
}

#[track_caller]
fn run_term(main: Term) -> Run {
    run(&Source { definitions: Vec::new(), main }, false)
}

fn int_function(qualifier: Qualifier) -> Type {
    function(INT, INT).at(qualifier)
}

fn increment(qualifier: Qualifier) -> Term {
    lambda(qualifier, "i", INT, INT, var("i").plus(number(1)))
}

#[test]
fn section_2_1_a_first_class_function_cannot_capture_a_second_class_value() {
    let wrap = |qualifier| {
        increment(Second)
            .bind("f", lambda(qualifier, "x", INT, INT, var("f").apply(var("x"))).apply(number(1)))
    };
    assert!(matches!(escapes(wrap(First))[..], [Route::Capture { .. }]));
    assert_eq!(run_term(wrap(Second)).value, 2);
}

#[test]
fn section_2_2_a_second_class_value_is_returned_only_as_second_class() {
    let identity = |result| lambda(First, "f", int_function(Second), int_function(result), var("f"));
    let program = |result| identity(result).apply(increment(Second)).apply(number(1));
    assert_eq!(escapes(program(First)), [Route::Result]);
    assert_eq!(run_term(program(Second)).value, 2);

    // Run in spite of the check, the first shows what the rule is for.
    let fresh = lambda(First, "u", INT, int_function(First), increment(Second));
    let unsafe_program =
        elaborate(&Source { definitions: Vec::new(), main: fresh.apply(number(0)).apply(number(1)) })
            .unwrap();
    let plan = saxc_modes::plan(&unsafe_program, Options::default()).unwrap();
    assert_eq!(
        machine::run(&unsafe_program, &plan).unwrap_err(),
        "a value points above the top of the stack"
    );
}

#[test]
fn section_6_2_heap_is_a_subtype_of_stack_also_under_arrows() {
    let pass = |given, taken| {
        lambda(First, "f", int_function(taken), INT, var("f").apply(number(1))).apply(increment(given))
    };
    assert_eq!(run_term(pass(First, Second)).stack_closures, 0);
    assert_eq!(escapes(pass(Second, First)), [Route::Argument]);

    let liberal = function(int_function(Second), int_function(First));
    let strict = function(int_function(First), int_function(Second));
    assert!(liberal.is_subtype(&strict) && !strict.is_subtype(&liberal));
    let user = lambda(First, "g", strict, INT, var("g").apply(increment(First)).apply(number(1)));
    assert_eq!(
        run_term(user.apply(lambda(First, "f", int_function(Second), int_function(First), increment(First))))
            .value,
        2
    );
}

#[test]
fn figure_7_a_block_at_one_level_cannot_use_a_higher_capability() {
    let with_file = |block, capability| {
        let parallel = lambda(block, "a", INT, INT, var(capability).plus(var("a"))).apply(number(1));
        let writer = lambda(Second, "can_write", INT.at(ReadWrite), INT, parallel).apply(number(20));
        lambda(Second, "can_read", INT.at(Read), INT, writer).apply(number(10))
    };
    assert_eq!(run_term(with_file(Read, "can_read")).value, 11);
    assert!(matches!(escapes(with_file(Read, "can_write"))[..], [Route::Capture { .. }]));
    assert_eq!(run_term(with_file(Second, "can_write")).value, 21);
}

#[test]
fn section_6_5_a_closure_that_is_only_called_is_inferred() {
    let body = var("f").apply(var("f").apply(number(0)));
    let twice = Definition { name: "twice", parameter: ("f", int_function(First)), result: INT, body };
    let source = Source { definitions: vec![twice], main: call("twice", increment(First)).plus(number(1)) };
    assert_eq!([false, true].map(|infer| run(&source, infer).heap_closures), [1, 0]);
}

/// `loop(n) = if n == 0 then 0 else round`, from 10,000.
fn peak_of_loop(round: Term) -> usize {
    let body = var("n").if_zero(number(0), round);
    let definitions = vec![Definition { name: "loop", parameter: ("n", INT), result: INT, body }];
    let run = on_the_machine(&Source { definitions, main: call("loop", number(10_000)) }, false);
    assert!(run.stack_closures >= 10_000);
    run.peak
}

#[test]
fn sections_6_1_and_6_6_loops_run_in_constant_space() {
    let next = || call("loop", var("n").plus(number(-1)));
    assert_eq!(peak_of_loop(increment(Second).bind("garbage", next())), 1);

    let make = lambda(First, "n", INT, int_function(Second), lambda(Second, "u", INT, INT, next()));
    assert_eq!(peak_of_loop(make.apply(var("n")).apply(number(0))), 1);
}

#[test]
fn figure_10_returned_closures_may_depend_on_data_be_curried_and_recurse() {
    let choose = var("b").if_zero(increment(Second), lambda(Second, "v", INT, INT, var("v").plus(var("b"))));
    let cond = lambda(Second, "b", INT, int_function(Second), choose);
    let both = cond.bind("f", var("f").apply(number(0)).apply(var("f").apply(number(5)).apply(number(1))));
    assert_eq!((run_term(both.clone()).value, run_term(both).heap_closures), (7, 0));

    let curry = lambda(
        Second,
        "a",
        INT,
        int_function(Second),
        lambda(Second, "b", INT, INT, var("a").plus(var("b"))),
    );
    assert_eq!(run_term(curry.apply(number(10)).apply(number(2))).value, 12);

    let recursive = run(&increment_by(10), false);
    assert_eq!((recursive.value, recursive.peak, recursive.heap_closures), (12, 11, 0));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_semantics_agree_and_no_value_dangles(bytes in prop::collection::vec(any::<u8>(), 500)) {
        let source = generate::program(&bytes);
        prop_assert!(run(&source, true).heap_closures <= run(&source, false).heap_closures);
    }
}
