//! The checker accepts what the pass plans, and rejects each way of breaking that.

use std::cell::Cell;

use arbitrary::{Arbitrary, Unstructured};
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::Options;
use crate::fuzzing::{RandomFunction, check_random_function};

fn for_random_bytes(cases: u32, test: impl Fn(&mut Unstructured<'_>)) {
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 0..700), |bytes| {
        test(&mut Unstructured::new(&bytes));
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn accepts_every_plan() {
    for_random_bytes(10_000, |bytes| check_random_function(bytes).unwrap());
}

/// Expects a complaint wherever `damage` says that it did something to a plan.
fn rejects(damage: impl Fn(&mut Plan) -> Option<()>) {
    let tried = Cell::new(0);
    for_random_bytes(500, |bytes| {
        let function = RandomFunction::arbitrary(bytes).unwrap();
        let mut plan = crate::plan(&function, Options::default()).unwrap();
        if damage(&mut plan).is_some() {
            tried.set(tried.get() + 1);
            assert!(check(&function, &plan).is_err(), "{function:?}\n{plan:?}");
        }
    });
    assert!(tried.get() >= 50, "only {} plans were broken", tried.get());
}

/// The first call that has at least this many roots, and those roots.
fn call_with_roots(plan: &Plan, count: usize) -> Option<(usize, Vec<Local>)> {
    let roots = plan.calls.iter().map(|&(_, roots)| plan.sets.members(roots));
    roots.enumerate().find(|(_, roots)| roots.len() >= count)
}

fn remove_edits(plan: &mut Plan, is_lost: impl Fn(Edit) -> bool) {
    (plan.sites, plan.edits) = plan.edits().filter(|&(_, edit)| !is_lost(edit)).unzip();
}

#[test]
fn rejects_a_missed_spill() {
    rejects(|plan| {
        let victim = call_with_roots(plan, 1)?.1[0];
        remove_edits(plan, |edit| matches!(edit, Edit::Spill(local, _) if local == victim));
        Some(())
    });
}

#[test]
fn rejects_missed_restores() {
    rejects(|plan| {
        // Of this many roots, some are not static on the way to their next use.
        call_with_roots(plan, 5)?;
        remove_edits(plan, |edit| matches!(edit, Edit::Restore(..)));
        Some(())
    });
}

#[test]
fn rejects_a_root_that_is_hidden_from_the_collector() {
    rejects(|plan| {
        let (call, roots) = call_with_roots(plan, 1)?;
        plan.calls[call].1 = plan.sets.without_all(plan.calls[call].1, &roots[..1]);
        Some(())
    });
}

#[test]
fn rejects_two_roots_in_one_slot() {
    rejects(|plan| {
        let roots = call_with_roots(plan, 2)?.1;
        let shared = plan.slot(roots[0])?;
        plan.slots[roots[1].index()] = Some(shared);
        plan.frame_size += 1;
        for Edit::Spill(local, slot) | Edit::Restore(local, slot) in &mut plan.edits {
            *slot = if *local == roots[1] { shared } else { *slot };
        }
        Some(())
    });
}

#[test]
fn rejects_a_frame_that_is_too_small() {
    rejects(|plan| plan.frame_size.checked_sub(1).map(|size| plan.frame_size = size));
}
