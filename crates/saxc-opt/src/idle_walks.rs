//! Empties a function without results that only walks down a parameter, as `drop` does once its type is shared.
//! Immutable cells form no cycles, so the walk would end.

use rustc_hash::FxHashSet;
use saxc_mir::{Cfg, FuncId, Function, Inst, Op, Terminator, Values};

/// How many parameters to try.
const MOST_TRIED: usize = 12;

pub(crate) fn skip_idle_walk(function: &mut Function, id: FuncId) -> bool {
    let is_idle = |inst: &Inst| matches!(inst.op, Op::Project(_) | Op::Prim(_)) || inst.op == Op::Call(id);
    if !function.results.is_empty() || function.blocks.len() == 1 || !function.insts().all(is_idle) {
        return false;
    }
    let cfg = Cfg::new(function);
    let descends = |position: usize| {
        let param = function.params()[position];
        let mut parts = FxHashSet::default();
        cfg.order().iter().map(|&block| &function.blocks[block]).all(|block| {
            block.insts.iter().all(|inst| {
                if matches!(inst.op, Op::Project(_))
                    && (inst.args[0] == param || parts.contains(&inst.args[0]))
                {
                    parts.extend(inst.results.iter().copied());
                }
                inst.op != Op::Call(id) || parts.contains(&inst.args[position])
            }) && match &block.end {
                Terminator::TailCall(callee, args) => *callee == id && parts.contains(&args[position]),
                Terminator::Dispatch(..) | Terminator::Unreachable => false,
                _ => true,
            }
        })
    };
    let opaque = function.has_opaque_params();
    let tags_stay = function.tags.iter().all(|tag| function.params().contains(&tag.1));
    let is_idle =
        !cfg.has_loop() && !opaque && tags_stay && (0..function.params().len().min(MOST_TRIED)).any(descends);
    if is_idle {
        let entry = &mut function.blocks[Function::ENTRY];
        (entry.insts, entry.end) = (Vec::new(), Terminator::Return(Values::new()));
        let entry = std::mem::take(entry);
        function.blocks.clear();
        function.blocks.push(entry);
    }
    is_idle
}
