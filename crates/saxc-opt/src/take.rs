//! Moves an element out of an array when it is about to be replaced, so that updating an inner
//! array, or any other element, finds it unique.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{Block, Cfg, Function, Op, Rep, Value};

/// A read that a later update of the same array and index could be paired with.
struct Read {
    block: Block,
    index: usize,
    /// The array without the element, once an update has asked for it.
    emptied: Option<Value>,
}

pub(crate) fn move_out_elements(function: &mut Function) {
    if !function.insts().any(|inst| matches!(inst.op, Op::ArraySet(_))) {
        return;
    }
    let cfg = Cfg::new(function);
    let loops = cfg.loops();
    let mut reads: FxHashMap<(Value, Value), Read> = FxHashMap::default();
    for block in cfg.preorder() {
        for index in 0..function.blocks[block].insts.len() {
            let inst = &function.blocks[block].insts[index];
            let holds_cells =
                || inst.results.iter().any(|&r| matches!(function.rep(r), Rep::Ptr(_) | Rep::Any(_)));
            match inst.op {
                Op::ArrayGet if holds_cells() => {
                    reads.insert((inst.args[0], inst.args[1]), Read { block, index, emptied: None });
                }
                Op::ArraySet(_) => {
                    let array = inst.args[0];
                    let Some(read) = reads.get_mut(&(array, inst.args[1])) else { continue };
                    if cfg.dominates(read.block, block) && loops[read.block.index()] == loops[block.index()] {
                        let emptied = *read.emptied.get_or_insert_with(|| {
                            let emptied = function.new_value(function.rep(array));
                            let get = &mut function.blocks[read.block].insts[read.index];
                            get.op = Op::ArrayTake;
                            get.results.insert(0, emptied);
                            emptied
                        });
                        function.blocks[block].insts[index].args[0] = emptied;
                    }
                }
                _ => {}
            }
        }
    }
}
