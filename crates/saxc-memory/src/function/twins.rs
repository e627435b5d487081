//! Finds the cases of a switch that do the same thing, so that no branch has to tell them apart.

use saxc_mir::{Block, Case, Function, Op, Rep, Terminator, Value};
use smallvec::SmallVec;

/// How many different cases each is compared with.
const MOST_KINDS: usize = 4;

/// The cases of a switch on `scrutinee`, with one block for all that only count and then jump or return, and alike.
pub(super) fn merge(
    function: &Function,
    scrutinee: Value,
    cases: &[(Case, Block)],
) -> SmallVec<[(Case, Block); 4]> {
    let is_bare = |block: Block| {
        function.blocks[block].insts.iter().all(|inst| matches!(inst.op, Op::Retain | Op::Release))
    };
    // The optimiser writes a constant for the scrutinee in a case that knows its bits.
    let is_scrutinee = |value: Value, case: Case| {
        let rep = function.rep(scrutinee);
        matches!(rep, Rep::Ptr(_))
            && function.rep(value) == rep
            && case.number().is_some_and(|number| function.as_bits(value) == Some(number.into()))
    };
    let can_stand_for = |kept: Block, (case, block): (Case, Block)| {
        let counts = |block: Block| function.blocks[block].insts.iter().map(|inst| (&inst.op, &inst.args));
        let counts_alike = counts(kept).eq(counts(block));
        let (kept, other) = (&function.blocks[kept].end, &function.blocks[block].end);
        let same_kind = match (kept, other) {
            (Terminator::Jump(a, _), Terminator::Jump(b, _)) => a == b,
            (Terminator::TailCall(a, _), Terminator::TailCall(b, _)) => a == b,
            (Terminator::Return(_), Terminator::Return(_)) => true,
            _ => false,
        };
        let mut args = kept.args().iter().zip(other.args());
        counts_alike && same_kind && args.all(|(&a, &b)| a == b || (a == scrutinee && is_scrutinee(b, case)))
    };

    let mut merged: SmallVec<[(Case, Block); 4]> = SmallVec::from_slice(cases);
    let mut by_index: SmallVec<[&mut (Case, Block); 4]> =
        merged.iter_mut().filter(|it| is_bare(it.1)).collect();
    // Cells come before immediates, since they are the cases that name the scrutinee.
    by_index.sort_unstable_by_key(|case| std::cmp::Reverse(case.0));
    let mut kinds: SmallVec<[Block; MOST_KINDS]> = SmallVec::new();
    for case in by_index {
        match kinds.iter().find(|&&kept| can_stand_for(kept, *case)) {
            Some(&kept) => case.1 = kept,
            None if kinds.len() < MOST_KINDS => kinds.push(case.1),
            None => {}
        }
    }
    merged
}
