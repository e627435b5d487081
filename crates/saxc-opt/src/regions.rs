//! Removes pops of the value stack that can find nothing to pop, as when the stack closure that
//! they were for has been optimised away.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{Cfg, Function, Inst, Op};

/// `pushes` says, by function, whether a call may push. Returns whether anything changed.
pub(crate) fn remove_idle_pops(function: &mut Function, pushes: &[bool]) -> bool {
    if !function.insts().any(|inst| inst.op == Op::Pop) {
        return false;
    }
    let may_push =
        |inst: &Inst| inst.op.pushes() || matches!(inst.op, Op::Call(callee) if pushes[callee.index()]);
    let cfg = Cfg::new(function);
    let mut pushes_before = vec![0];
    for &block in cfg.order() {
        let here = function.blocks[block].insts.iter().filter(|inst| may_push(inst)).count();
        pushes_before.push(pushes_before[pushes_before.len() - 1] + here);
    }
    // A path from a mark to its pop stays between the two in this order, unless it goes round a
    // loop; so the header of a loop that pushes counts as a push.
    let mut count = 0;
    let mut count_at_mark = FxHashMap::default();
    let mut changed = false;
    for (rank, &block) in cfg.order().iter().enumerate() {
        count += usize::from(cfg.predecessors(block).iter().any(|&latch| {
            cfg.is_back_edge(latch, block) && pushes_before[cfg.rank(latch) + 1] > pushes_before[rank]
        }));
        function.blocks[block].insts.retain(|inst| {
            count += usize::from(may_push(inst));
            if inst.op == Op::Mark {
                count_at_mark.insert(inst.results[0], count);
            }
            let idle = inst.op == Op::Pop && count_at_mark.get(&inst.args[0]) == Some(&count);
            changed |= idle;
            !idle
        });
    }
    changed
}
