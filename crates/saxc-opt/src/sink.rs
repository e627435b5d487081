//! Moves each allocation down to the branch that needs it, but never into a loop.

use cranelift_entity::EntityRef;
use saxc_mir::{Block, Cfg, Function, Inst, Op, Place, Terminator};

use crate::Context;

#[derive(Clone, Copy, Default)]
struct Uses {
    /// The lowest block above all that use the value.
    below: Option<Block>,
    /// Whether several blocks do, or one that may not consume it.
    scattered: bool,
    /// Whether some `Open` does no more than free it.
    freed: bool,
}

pub(crate) fn sink_allocations(function: &mut Function, context: &Context<'_>) {
    if function.blocks.len() == 1 || !function.insts().any(|inst| matches!(inst.op, Op::Construct(..))) {
        return;
    }
    let cfg = Cfg::new(function);
    let loops = cfg.loops();
    let mut uses = vec![Uses::default(); function.value_count()];
    let mut sunk_to: Vec<Option<Block>> = vec![None; function.value_count()];
    let mut arrivals: Vec<Vec<Inst>> = vec![Vec::new(); function.blocks.len()];
    let record = |uses: &mut Uses, block: Block, may_borrow: bool| {
        uses.scattered |= may_borrow || uses.below.is_some_and(|other| other != block);
        uses.below = Some(uses.below.map_or(block, |other| cfg.common_dominator(other, block)));
    };
    for &block in cfg.order().iter().rev() {
        let data = &mut function.blocks[block];
        let is_jump = matches!(data.end, Terminator::Jump(..));
        data.end.args().iter().for_each(|arg| record(&mut uses[arg.index()], block, is_jump));
        for inst in std::mem::take(&mut data.insts).into_iter().rev() {
            let mut home = block;
            if matches!(inst.op, Op::Open(_)) && inst.results.iter().all(|r| uses[r.index()].below.is_none())
            {
                uses[inst.args[0].index()].freed = true;
            } else {
                if let Op::Construct(_, Place::Heap) = inst.op
                    && let Uses { below: Some(target), scattered, freed } = uses[inst.results[0].index()]
                    // With one block that consumes it, no path through that block also frees it.
                    && !(scattered && freed)
                    && (loops[target.index()].is_none() || loops[target.index()] == loops[block.index()])
                {
                    home = target;
                    sunk_to[inst.results[0].index()] = Some(target).filter(|_| target != block);
                }
                let may_borrow = match inst.op {
                    Op::Call(callee) => callee == context.id || context.functions[callee].has_lent_params(),
                    _ => matches!(inst.op, Op::Project(_) | Op::Cast),
                };
                inst.args.iter().for_each(|arg| record(&mut uses[arg.index()], home, may_borrow));
            }
            if home == block { data.insts.push(inst) } else { arrivals[home.index()].push(inst) }
        }
    }
    for &block in cfg.order() {
        let insts = &mut function.blocks[block].insts;
        insts.append(&mut arrivals[block.index()]);
        insts.reverse();
        insts.retain(|inst| {
            let target = inst.args.first().and_then(|cell| sunk_to[cell.index()]);
            target.is_none_or(|target| cfg.dominates(target, block))
        });
    }
}
