//! Finds the reads of a row that need not mark it as shared.
//!
//! Without counts, an array remembers for good that it has had a second reference, so reading `m[i][j]` would make
//! the next update of that row a copy. But the second reference does no harm if it is only read through, and is
//! gone before any such array is updated. Nor does it if the row is first moved out of `m`, which leaves it the only
//! one. The search is bounded, and giving up costs a copy.

use saxc_mir::{Block, Function, Inst, Op, Rep, Terminator, Value};
use smallvec::{SmallVec, smallvec};

/// How many instructions to follow a reference through.
const MOST_STEPS: usize = 200;

enum Verdict {
    /// The reference is given up, marked or made the only one.
    Ends,
    GoesOn,
    Harmful,
}

/// Whether `row`, a result of the `ArrayGet` at this place, is such a reference.
pub(super) fn is_glance(function: &Function, block: Block, index: usize, row: Value) -> bool {
    let get = &function.blocks[block].insts[index];
    let mut pending: SmallVec<[(Block, usize); 4]> = smallvec![(block, index + 1)];
    let mut seen: SmallVec<[Block; 8]> = SmallVec::new();
    let mut steps = 0;
    'paths: while let Some((block, first)) = pending.pop() {
        let data = &function.blocks[block];
        for position in first..data.insts.len() {
            steps += 1;
            match judge(function, get, row, &data.insts[position..]) {
                Verdict::Ends => continue 'paths,
                Verdict::GoesOn if steps < MOST_STEPS => {}
                Verdict::GoesOn | Verdict::Harmful => return false,
            }
        }
        let stays =
            matches!(data.end, Terminator::Jump(..) | Terminator::Switch(..) | Terminator::Unreachable);
        if !stays || data.end.args().contains(&row) {
            return false;
        }
        for next in data.end.successors() {
            steps += 1;
            if steps >= MOST_STEPS {
                return false;
            }
            if !seen.contains(&next) {
                seen.push(next);
                pending.push((next, 0));
            }
        }
    }
    true
}

/// What the first of `insts` means for `row`, which came from `get`.
fn judge(function: &Function, get: &Inst, row: Value, insts: &[Inst]) -> Verdict {
    let inst = &insts[0];
    let uses_row = inst.args.contains(&row);
    match inst.op {
        Op::Retain | Op::Release if uses_row => Verdict::Ends,
        // Only one of two reads could take over from a move.
        Op::ArrayGet if inst.args == get.args => Verdict::Harmful,
        Op::ArrayGet | Op::Length => Verdict::GoesOn,
        Op::ArrayTake if inst.args == get.args => {
            let moved = get.results.iter().position(|&result| result == row).map(|at| inst.results[at + 1]);
            let mut releases = insts[1..].iter().take(MOST_STEPS).take_while(|next| next.op == Op::Release);
            if releases.any(|release| Some(release.args[0]) == moved) {
                Verdict::Ends
            } else {
                Verdict::Harmful
            }
        }
        Op::ArraySet(_) if may_be_one(function.rep(inst.args[0]), function.rep(row)) => Verdict::Harmful,
        Op::Call(_) | Op::Import(_) | Op::Host(_) => Verdict::Harmful,
        _ if uses_row => Verdict::Harmful,
        _ => Verdict::GoesOn,
    }
}

fn may_be_one(a: Rep, b: Rep) -> bool {
    !matches!((a, b), (Rep::Ptr(a), Rep::Ptr(b)) if a != b)
}
