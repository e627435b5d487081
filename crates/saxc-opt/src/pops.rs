//! Removes pops of the value stack that can find nothing to pop, as when the stack closure that
//! they were for has been optimised away.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_graph::Loops;
use saxc_mir::{Cfg, Function, Inst, Op};

use crate::Context;

pub(crate) fn remove_idle_pops(function: &mut Function, context: &Context<'_>) -> bool {
    if !function.insts().any(|inst| inst.op == Op::Pop) {
        return false;
    }
    let may_push = |inst: &Inst| {
        inst.op.pushes() || inst.op.callee().is_some_and(|callee| context.functions[callee].effects.pushes)
    };
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    // In this order the blocks of a loop stand together.
    let mut pushes_before = vec![0];
    for &block in loops.order() {
        let here = function.blocks[block].insts.iter().filter(|inst| may_push(inst)).count();
        pushes_before.push(pushes_before[pushes_before.len() - 1] + here);
    }
    // A path from a mark to its pop stays between the two, unless it goes round a loop; so the header of a loop
    // that pushes counts as a push.
    let (mut count, mut count_at_mark, mut changed) = (0, FxHashMap::default(), false);
    for &block in loops.order() {
        let inside = loops.range(block);
        count +=
            usize::from(cfg.is_loop_header(block) && pushes_before[inside.end] > pushes_before[inside.start]);
        function.blocks[block].insts.retain(|inst| {
            count += usize::from(may_push(inst));
            if inst.op == Op::Mark {
                count_at_mark.insert(inst.results[0].index(), count);
            }
            let is_idle = inst.op == Op::Pop && count_at_mark.get(&inst.args[0].index()) == Some(&count);
            changed |= is_idle;
            !is_idle
        });
    }
    changed
}
