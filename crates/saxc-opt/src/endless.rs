//! Finds the code that neither returns nor stops the program.
//!
//! Such code ends only by using up the stack or the heap. Saving it either would turn a failure with a message into
//! a program that hangs, so no pass turns its calls into jumps, or drops what its loops build.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use saxc_mir::{Block, FuncId, Function, Module, Terminator};

use crate::Context;

/// Loops nested deeper than this are taken to end.
const SWEEPS: usize = 4;

/// A place in a function that a run can get to.
#[derive(Clone, Copy)]
struct Point {
    function: FuncId,
    block: Block,
    index: usize,
}

/// The functions in which every way out comes after a call of one of them.
pub(crate) fn find(module: &Module) -> EntitySet<FuncId> {
    let mut endless = EntitySet::new();
    endless.extend(module.functions.keys());
    let mut seen: Vec<EntitySet<Block>> = vec![EntitySet::new(); module.functions.len()];
    let mut waiting: SecondaryMap<FuncId, Vec<Point>> = SecondaryMap::new();
    let mut work: Vec<Point> = module
        .functions
        .keys()
        .map(|function| Point { function, block: Function::ENTRY, index: 0 })
        .collect();
    while let Some(point) = work.pop() {
        if !endless.contains(point.function) {
            continue;
        }
        let data = &module.functions[point.function].blocks[point.block];
        let callees =
            data.insts[point.index..].iter().map(|inst| inst.op.callee()).chain([data.end.callee()]);
        let blocked = callees
            .zip(point.index..)
            .find_map(|(callee, index)| Some((callee.filter(|&it| endless.contains(it))?, index)));
        if let Some((callee, index)) = blocked {
            waiting[callee].push(Point { index, ..point });
        } else if data.end.successor(0).is_none() {
            endless.remove(point.function);
            work.append(&mut waiting[point.function]);
        } else {
            let unseen = data.end.successors().filter(|&block| seen[point.function.index()].insert(block));
            work.extend(unseen.map(|block| Point { block, index: 0, ..point }));
        }
    }
    endless
}

/// Whether the function is endless, also if that has come to light only since it was simplified.
pub(crate) fn is_endless(function: &Function, context: &Context<'_>) -> bool {
    let never_returns = |callee: FuncId| callee == context.id || context.facts.endless.contains(callee);
    let (mut seen, mut work) = (EntitySet::new(), vec![Function::ENTRY]);
    while let Some(block) = work.pop() {
        let data = &function.blocks[block];
        let mut callees = data.insts.iter().filter_map(|inst| inst.op.callee()).chain(data.end.callee());
        if seen.insert(block) && !callees.any(never_returns) {
            if data.end.successor(0).is_none() {
                return false;
            }
            work.extend(data.end.successors());
        }
    }
    true
}

/// The blocks from which no path leaves the function. `order` has the reachable ones.
pub(crate) fn trapped_blocks(function: &Function, order: &[Block]) -> EntitySet<Block> {
    let mut trapped = EntitySet::new();
    if !function.may_loop() {
        return trapped;
    }
    trapped.extend(order.iter().copied());
    // A way out that goes round a loop first is found in the next sweep.
    for _ in 0..SWEEPS {
        let before = trapped.iter().count();
        for &block in order.iter().rev() {
            let end = &function.blocks[block].end;
            let leaves = !matches!(end, Terminator::Jump(..) | Terminator::Switch(..));
            if leaves || end.successors().any(|next| !trapped.contains(next)) {
                trapped.remove(block);
            }
        }
        if trapped.is_empty() || trapped.iter().count() == before {
            return trapped;
        }
    }
    EntitySet::new()
}
