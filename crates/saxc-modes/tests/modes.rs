//! Plans against the machine, deep programs, and bad descriptions.

use std::cell::Cell;

use arbitrary::Unstructured;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use saxc_modes::*;

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 2000,
        ..Default::default()
    })
}

#[test]
fn promotions_are_safe() {
    let returning_runs = Cell::new(0);
    let result = runner(4000).run(&prop::collection::vec(any::<u8>(), 700), |bytes| {
        let seen = fuzzing::promotions_are_safe(&mut Unstructured::new(&bytes))?;
        returning_runs.set(returning_runs.get() + u32::from(seen.promoted_results > 0));
        Ok(())
    });
    result.unwrap();
    assert!(returning_runs.get() >= 30, "few runs return stack data: {returning_runs:?}");
}

#[test]
fn plans_are_safe() {
    let runs = Cell::new([0; 5]);
    let result = runner(20_000).run(&prop::collection::vec(any::<u8>(), 700), |bytes| {
        let seen = fuzzing::plans_are_safe(&mut Unstructured::new(&bytes))?;
        let seen = [
            seen.inferred_cells,
            seen.stack_stores,
            seen.popping_tail_calls,
            seen.pops_below_entry,
            seen.popping_handlers,
        ];
        runs.set(std::array::from_fn(|index| runs.get()[index] + u32::from(seen[index] > 0)));
        Ok(())
    });
    result.unwrap();
    assert!(runs.get().iter().all(|&runs| runs >= 5), "the generator misses a feature: {runs:?}");
}

/// One function, or several with no parameters, whose node `n` is `command(n)`.
struct Described<F> {
    size: Size,
    command: F,
}

impl<F: Fn(u32) -> Command<Class>> Program for Described<F> {
    type Qualifier = Class;

    fn size(&self) -> Size {
        self.size
    }

    fn signature(&self, function: Function) -> Signature<Class> {
        Signature { parameters: Vec::new(), result: Class::First, body: Node(function.0) }
    }

    fn command(&self, node: Node) -> Command<Class> {
        (self.command)(node.0)
    }

    fn class(&self, qualifier: Class) -> Class {
        qualifier
    }

    fn fits(&self, lower: Class, upper: Class) -> bool {
        lower == Class::First || lower == upper
    }
}

fn bind(var: u32, qualifier: Class, writer: u32, rest: u32) -> Command<Class> {
    let binder = Binder { var: Var(var), qualifier, is_scalar: false };
    Command::Let { binder, writer: Node(writer), rest: Node(rest) }
}

const DEPTH: u32 = 100_000;

#[test]
fn deeply_nested_lets() {
    // Node `n` binds variable `n`, which its rest, node `DEPTH + 1 + n`, wraps in a cell.
    let command = |n: u32| match n.checked_sub(DEPTH + 1) {
        None if n < DEPTH => bind(n, Class::First, n + 1, DEPTH + 1 + n),
        None | Some(0) => Command::Primitive(Vec::new()),
        Some(var) => {
            let fields = vec![Operand { var: Var(var), limit: None }];
            Command::Make { fields, storage: Storage::Inferable, updates: None }
        }
    };
    let program = Described { size: Size { functions: 1, variables: DEPTH, nodes: 2 * DEPTH + 1 }, command };
    assert_eq!(check(&program), Ok(Vec::new()));
    let plan = plan(&program, Options::inferring(true)).unwrap();
    assert_eq!(plan.place(Node(2 * DEPTH)), Place::Inferred);
    assert!(!plan.pops(Node(1)) && plan.pops(Node(DEPTH + 1)) && !plan.leaves_data(Function(0)));
}

#[test]
fn deeply_nested_closures() {
    let command = |n: u32| match n {
        0 => bind(0, Class::Second, DEPTH, DEPTH + 1),
        DEPTH => Command::Make { fields: Vec::new(), storage: Storage::Fixed, updates: None },
        _ if n == DEPTH - 1 => Command::Primitive(vec![Var(0)]),
        _ => Command::Closure { methods: vec![Function(n % (DEPTH + 1) + 1)], storage: Storage::Fixed },
    };
    let program = Described { size: Size { functions: DEPTH, variables: 1, nodes: DEPTH + 2 }, command };
    let escape = check(&program).unwrap()[0];
    assert_eq!((escape.origin, escape.at), (Origin::Node(Node(DEPTH)), Node(DEPTH - 1)));
    assert_eq!(escape.route, Route::Capture { closure: Node(DEPTH + 1) });
}

#[test]
fn bad_descriptions_are_errors() {
    let size = Size { functions: 1, variables: 1, nodes: 3 };
    let error = |command: fn(u32) -> Command<Class>| {
        plan(&Described { size, command }, Options::default()).unwrap_err()
    };
    assert_eq!(error(|_| Command::Move(Var(0))), Error::Unbound(Var(0)));
    assert_eq!(error(|_| bind(0, Class::First, 0, 1)), Error::BadNode(Node(0)));
    assert_eq!(error(|_| bind(0, Class::First, 1, 2)), Error::BadBinder(Var(0)));
    assert_eq!(error(|_| Command::Thunk(Function(0))), Error::BadFunction(Function(0)));
    let either = |n| if n == 0 { bind(0, Class::Either, 1, 2) } else { Command::Primitive(Vec::new()) };
    assert_eq!(error(either), Error::Unresolved(Node(1)));
}
