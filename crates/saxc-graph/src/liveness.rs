//! What may still be read at the start of each block.
//!
//! One backward sweep is exact but for what goes round a loop. For mutable variables, a work list then carries
//! that round. In SSA, whatever is live into a loop is live throughout it, so a second sweep is enough (Brandner
//! and others, "Computing Liveness Sets for SSA-Form Programs").

use std::collections::BinaryHeap;
use std::marker::PhantomData;

use crate::{Cfg, Loops, Numbered, Set, Sets};

/// The variables that are live into each reachable block.
///
/// Both constructors take a `transfer`, which turns what is live out of a block into what is live into it. Its
/// last call for each block has the true set, so it may note what is live at each instruction as it goes.
#[derive(Clone, Debug)]
pub struct Liveness<B> {
    live_in: Vec<Set>,
    block: PhantomData<B>,
}

impl<B: Numbered> Liveness<B> {
    /// Analyses mutable variables, in a graph of any shape.
    pub fn new<V: Numbered>(
        cfg: &Cfg<B>,
        sets: &mut Sets<V>,
        mut transfer: impl FnMut(&mut Sets<V>, B, Set) -> Set,
    ) -> Self {
        let mut liveness = Self::sweep(cfg, sets, &mut transfer);
        if !cfg.has_loop() {
            return liveness;
        }
        let mut pending = Pending { ranks: BinaryHeap::new(), is_listed: vec![false; cfg.order().len()] };
        for &block in cfg.order() {
            pending.add(cfg, cfg.latches(block));
        }
        while let Some(block) = pending.take(cfg) {
            let live_out = liveness.live_out(cfg, sets, block);
            let live = transfer(sets, block, live_out);
            // Keeping the new set even if it is equal lets neighbouring blocks share structure.
            let old = std::mem::replace(&mut liveness.live_in[block.number()], live);
            if !sets.equal(live, old) {
                pending.add(cfg, cfg.predecessors(block));
            }
        }
        liveness
    }

    /// Analyses values whose definitions dominate their uses, in a reducible graph. However deep the loops,
    /// no block is transferred more than twice.
    pub fn of_ssa<V: Numbered>(
        cfg: &Cfg<B>,
        loops: &Loops<B>,
        sets: &mut Sets<V>,
        mut transfer: impl FnMut(&mut Sets<V>, B, Set) -> Set,
    ) -> Self {
        let mut liveness = Self::sweep(cfg, sets, &mut transfer);
        for &block in cfg.order() {
            if let Some(header) = loops.enclosing(block) {
                liveness.live_in[block.number()] =
                    sets.union(liveness.live_in(header), liveness.live_in(block));
            }
        }
        for &block in cfg.order().iter().filter(|&&block| loops.innermost(block).is_some()) {
            let live_out = liveness.live_out(cfg, sets, block);
            transfer(sets, block, live_out);
        }
        liveness
    }

    /// What is live at the start of a block.
    #[inline]
    pub fn live_in(&self, block: B) -> Set {
        self.live_in[block.number()]
    }

    /// What is live at the end of a block.
    pub fn live_out<V: Numbered>(&self, cfg: &Cfg<B>, sets: &mut Sets<V>, block: B) -> Set {
        cfg.successors(block).iter().fold(Set::EMPTY, |live, &next| sets.union(live, self.live_in(next)))
    }

    fn sweep<V: Numbered>(
        cfg: &Cfg<B>,
        sets: &mut Sets<V>,
        transfer: &mut impl FnMut(&mut Sets<V>, B, Set) -> Set,
    ) -> Self {
        let mut liveness = Self { live_in: vec![Set::EMPTY; cfg.count()], block: PhantomData };
        for &block in cfg.order().iter().rev() {
            let live_out = liveness.live_out(cfg, sets, block);
            liveness.live_in[block.number()] = transfer(sets, block, live_out);
        }
        liveness
    }
}

/// The blocks to transfer again, the latest first.
struct Pending {
    ranks: BinaryHeap<usize>,
    is_listed: Vec<bool>,
}

impl Pending {
    fn add<B: Numbered>(&mut self, cfg: &Cfg<B>, blocks: &[B]) {
        for &block in blocks {
            if !std::mem::replace(&mut self.is_listed[cfg.rank(block)], true) {
                self.ranks.push(cfg.rank(block));
            }
        }
    }

    fn take<B: Numbered>(&mut self, cfg: &Cfg<B>) -> Option<B> {
        let rank = self.ranks.pop()?;
        self.is_listed[rank] = false;
        Some(cfg.order()[rank])
    }
}
