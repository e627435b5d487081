//! Moves each allocation down to the branch that needs it, but never into a loop.
//!
//! An `Open` that only frees the cell is no reason to make it: on the paths where the cell is no longer made, the
//! `Open` goes. That is right only if no path through the allocation's new block can come to such an `Open`, which is
//! certain if that block gives the cell away for good.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{Block, Cfg, Function, Inst, Op, Place, Terminator, Value};

use crate::Context;

#[derive(Clone, Copy, Default)]
struct Uses {
    /// The lowest block above all that use the value.
    below: Option<Block>,
    /// Whether the function may still own the value once it has left that block.
    may_remain: bool,
}

/// What a use does with a linear value.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    GivenAway,
    MayRemain,
}

struct Sinker<'a> {
    context: &'a Context<'a>,
    cfg: Cfg,
    loops: Vec<Option<Block>>,
    uses: Vec<Uses>,
    /// For each cell, the blocks with an `Open` that only frees it.
    frees: FxHashMap<Value, Vec<Block>>,
    /// The new block of each cell that moves.
    homes: FxHashMap<Value, Block>,
}

pub(crate) fn sink_allocations(function: &mut Function, context: &Context<'_>) -> bool {
    if function.blocks.len() == 1 || !function.insts().any(|inst| matches!(inst.op, Op::Construct(..))) {
        return false;
    }
    let cfg = Cfg::new(function);
    let (order, loops) = (cfg.order().to_vec(), cfg.loops());
    let uses = vec![Uses::default(); function.value_count()];
    let mut sinker =
        Sinker { context, cfg, loops, uses, frees: FxHashMap::default(), homes: FxHashMap::default() };
    // Both lists of instructions are built backwards.
    let mut arrivals: Vec<Vec<Inst>> = vec![Vec::new(); function.blocks.len()];
    for &block in order.iter().rev() {
        let data = &mut function.blocks[block];
        let fate = match data.end {
            Terminator::Jump(..) | Terminator::Switch(..) => Fate::MayRemain,
            _ => Fate::GivenAway,
        };
        for &arg in data.end.args() {
            sinker.note_use(arg, block, fate);
        }
        for inst in std::mem::take(&mut data.insts).into_iter().rev() {
            match sinker.home_of(&inst, block) {
                home if home == block => data.insts.push(inst),
                home => arrivals[home.index()].push(inst),
            }
        }
    }
    for block in order {
        let insts = &mut function.blocks[block].insts;
        insts.append(&mut arrivals[block.index()]);
        insts.reverse();
        insts.retain(|inst| {
            let home = inst.args.first().and_then(|cell| sinker.homes.get(cell));
            !matches!(inst.op, Op::Open(_)) || home.is_none_or(|&home| sinker.cfg.dominates(home, block))
        });
    }
    !sinker.homes.is_empty()
}

impl Sinker<'_> {
    fn note_use(&mut self, value: Value, block: Block, fate: Fate) {
        let uses = &mut self.uses[value.index()];
        uses.may_remain |= fate == Fate::MayRemain || uses.below.is_some_and(|other| other != block);
        uses.below = Some(uses.below.map_or(block, |other| self.cfg.common_dominator(other, block)));
    }

    /// Decides where an instruction goes, and notes its uses there. All that follows it has been seen.
    fn home_of(&mut self, inst: &Inst, block: Block) -> Block {
        if matches!(inst.op, Op::Open(_))
            && inst.results.iter().all(|it| self.uses[it.index()].below.is_none())
        {
            self.frees.entry(inst.args[0]).or_default().push(block);
            return block;
        }
        let home = self.lower_block(inst, block).unwrap_or(block);
        if home != block {
            self.homes.insert(inst.results[0], home);
        }
        // An `Open` that stays gives the fields back.
        let frees = inst.results.first().and_then(|cell| self.frees.get(cell));
        let is_freed = frees.is_some_and(|frees| frees.iter().any(|&at| self.cfg.dominates(home, at)));
        for (position, &arg) in inst.args.iter().enumerate() {
            let may_remain = match inst.op {
                Op::Call(callee) => {
                    let callee = &self.context.functions[callee];
                    callee.is_lent(callee.params()[position])
                }
                Op::Construct(..) => is_freed,
                Op::Open(_) => position > 0,
                _ => true,
            };
            self.note_use(arg, home, if may_remain { Fate::MayRemain } else { Fate::GivenAway });
        }
        home
    }

    fn lower_block(&self, inst: &Inst, block: Block) -> Option<Block> {
        let Op::Construct(_, Place::Heap) = inst.op else { return None };
        let Uses { below, may_remain } = self.uses[inst.results[0].index()];
        let is_safe = !may_remain || !self.frees.contains_key(&inst.results[0]);
        let runs_no_more_often = |target: &Block| {
            self.loops[target.index()].is_none() || self.loops[target.index()] == self.loops[block.index()]
        };
        below.filter(|_| is_safe).filter(runs_no_more_often)
    }
}
