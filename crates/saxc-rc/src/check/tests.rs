//! The checker accepts what the pass plans, and rejects each way of breaking that.

use std::cell::Cell;

use arbitrary::{Arbitrary, Unstructured};
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::Options;
use crate::fuzzing::{RandomProgram, check_random_program};

fn for_random_bytes(cases: u32, test: impl Fn(&mut Unstructured<'_>)) {
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 0..1200), |bytes| {
        test(&mut Unstructured::new(&bytes));
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn accepts_every_plan() {
    for_random_bytes(4000, |bytes| check_random_program(bytes).unwrap());
}

fn can_always_return(body: &Body) -> bool {
    let mut can_return = vec![false; body.blocks.len()];
    for block in (0..body.blocks.len()).flat_map(|_| (0..body.blocks.len()).rev()) {
        let leaves =
            matches!(body.ops[body.blocks[block].terminator()].kind, Kind::Return | Kind::TailCall(_));
        can_return[block] = leaves || body.successors(block).any(|target| can_return[target]);
    }
    !can_return.contains(&false)
}

/// Applies `damage` to each index of each function's plan, and expects a complaint wherever it says
/// that it did something. Functions that can stop or loop for ever are left out, since a leak may be
/// harmless there.
fn rejects(damage: impl Fn(&mut FunctionPlan, usize) -> Option<()>) {
    let tried = Cell::new(0);
    for_random_bytes(1500, |bytes| {
        let program = RandomProgram::arbitrary(bytes).unwrap();
        let plan = crate::plan(&program, Options::default()).unwrap();
        for (func, body) in read::program(&program).unwrap().iter().enumerate() {
            if !can_always_return(body) {
                continue;
            }
            for index in 0..12 {
                let mut broken = plan.clone();
                if damage(&mut broken.functions[func], index).is_some() {
                    tried.set(tried.get() + 1);
                    assert!(check(&program, &broken).is_err(), "{program:?}\n{broken:?}");
                }
            }
        }
    });
    assert!(tried.get() >= 10, "only {} plans were broken", tried.get());
}

#[test]
fn rejects_a_lost_edit() {
    rejects(|plan, index| {
        plan.edits.get(index)?;
        plan.edits.remove(index);
        plan.sites.remove(index);
        Some(())
    });
}

#[test]
fn rejects_a_doubled_edit() {
    rejects(|plan, index| {
        plan.edits.insert(index.min(plan.edits.len()), plan.edits.get(index)?.clone());
        plan.sites.insert(index, plan.sites[index]);
        Some(())
    });
}

#[test]
fn rejects_a_release_before_the_last_use() {
    rejects(|plan, index| {
        let (Edit::Release(_), site) = (plan.edits.get(index)?, plan.sites[index]) else { return None };
        let earlier = Site { index: site.index.checked_sub(1)?, ..site };
        // Only a release that follows no retain can neither rely on one nor be covered by a container.
        plan.edits[..index].iter().all(|edit| matches!(edit, Edit::Release(_))).then_some(())?;
        plan.sites[..index].iter().all(|&other| other <= earlier).then(|| plan.sites[index] = earlier)
    });
}

#[test]
fn rejects_the_wrong_fields() {
    rejects(|plan, index| {
        let Edit::Unpack { keep, .. } = plan.edits.get_mut(index)? else { return None };
        keep.first_mut().map(|is_kept| *is_kept ^= true)
    });
}

#[test]
fn rejects_a_lost_token() {
    rejects(|plan, index| (index < plan.tokens.len()).then(|| _ = plan.tokens.remove(index)));
}

#[test]
fn rejects_a_block_parameter_that_is_owned_but_was_only_lent() {
    rejects(|plan, index| {
        let is_local = matches!(plan.borrowed.get(index)?, (_, Lender::Local(_)));
        is_local.then(|| _ = plan.borrowed.remove(index))
    });
}
