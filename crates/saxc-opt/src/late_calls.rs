//! Moves a recursive call past a test that does not need its results, into each side of the test.
//!
//! A filter or a partition is often written to recurse first and to choose afterwards. With the call next to
//! the constructor that takes its result, it can become a loop.

use rustc_hash::FxHashMap;
use saxc_mir::{Block, FuncId, Function, Op, Terminator, Value};

/// The most sides that get a copy of the call.
const MOST_SIDES: usize = 4;

pub(crate) fn delay_recursive_calls(function: &mut Function, id: FuncId) -> bool {
    let mut changed = false;
    for block in function.blocks.keys() {
        let Some(index) = movable_call(function, block, id) else { continue };
        let call = function.blocks[block].insts.remove(index);
        for side in function.blocks[block].end.successors().collect::<Vec<_>>() {
            let mut copy = call.clone();
            copy.results = call.results.iter().map(|&result| function.value_like(result)).collect();
            let renamed: FxHashMap<Value, Value> =
                call.results.iter().copied().zip(copy.results.iter().copied()).collect();
            let data = &mut function.blocks[side];
            data.map_uses(|value| renamed.get(&value).copied().unwrap_or(value));
            data.insts.insert(0, copy);
        }
        changed = true;
    }
    changed
}

/// The index of a call of `id` after which the block only computes its test, and every side only builds a result.
fn movable_call(function: &Function, block: Block, id: FuncId) -> Option<usize> {
    let data = &function.blocks[block];
    let Terminator::Switch(scrutinee, cases) = &data.end else { return None };
    let index = data.insts.iter().rposition(|inst| !matches!(inst.op, Op::Prim(_)))?;
    let call = Some(&data.insts[index]).filter(|inst| inst.op == Op::Call(id))?;
    let mut test = data.insts[index + 1..].iter().flat_map(|inst| &inst.args).chain([scrutinee]);
    let only_builds = |side: Block| {
        let side = &function.blocks[side];
        matches!(side.end, Terminator::Return(_))
            && side.insts.iter().all(|inst| matches!(inst.op, Op::Prim(_) | Op::Construct(..)))
    };
    (cases.len() <= MOST_SIDES
        && cases.iter().all(|case| only_builds(case.1))
        && !test.any(|value| call.results.contains(value)))
    .then_some(index)
}
