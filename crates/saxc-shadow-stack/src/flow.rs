//! What lies ahead of each block: liveness, which is exact, and two hints for placement.

use std::collections::BinaryHeap;

use crate::graph::Graph;
use crate::sets::{Set, Sets};
use crate::{Kind, Local, Options};

pub(crate) struct Flow {
    /// The references that need spilling at all.
    pub is_tracked: Vec<bool>,
    /// The tracked references that are live into each block.
    pub live_in: Vec<Set>,
    /// For each instruction, those that are live across it.
    pub across: Vec<Set>,
    /// For each block, the references that every path from it keeps across an ordinary collecting call.
    pub will_spill: Vec<Set>,
    /// For each block, the references that some path from it reads before any such call.
    pub may_read: Vec<Set>,
}

impl Flow {
    pub fn new(graph: &Graph, sets: &mut Sets, options: Options) -> Self {
        let empty = vec![Set::EMPTY; graph.blocks.len()];
        let mut flow = Self {
            is_tracked: vec![true; graph.widths.len()],
            live_in: empty.clone(),
            across: vec![Set::EMPTY; graph.insts.len()],
            will_spill: empty.clone(),
            may_read: empty,
        };
        flow.liveness(graph, sets);
        // A local that is live on entry may be a parameter, so liveness is needed to find the static ones.
        if options.static_nodes && flow.forget_static_locals(graph, sets) {
            flow.live_in.fill(Set::EMPTY);
            flow.liveness(graph, sets);
        }
        flow.hints(graph, sets);
        if (0..graph.blocks.len()).any(|block| !graph.predecessors(block).1.is_empty()) {
            flow.hints(graph, sets);
        }
        flow
    }

    pub fn tracked<'a>(&'a self, locals: &'a [Local]) -> impl Iterator<Item = Local> + 'a {
        locals.iter().copied().filter(|local| self.is_tracked[local.index()])
    }

    fn with_uses(&self, graph: &Graph, sets: &mut Sets, set: Set, inst: usize) -> Set {
        self.tracked(graph.uses(inst)).fold(set, |set, local| sets.with(set, &[local]))
    }

    fn liveness(&mut self, graph: &Graph, sets: &mut Sets) {
        let mut is_pending = vec![true; graph.blocks.len()];
        let mut first_sweep = (0..graph.blocks.len()).rev();
        let mut pending = BinaryHeap::new();
        while let Some(block) = first_sweep.next().or_else(|| pending.pop()) {
            is_pending[block] = false;
            let successors = graph.successors(block).iter();
            let mut live = successors.fold(Set::EMPTY, |live, &target| sets.or(live, self.live_in[target]));
            for inst in graph.blocks[block].insts.clone().rev() {
                self.across[inst] = sets.without(live, graph.defs(inst));
                live = self.with_uses(graph, sets, self.across[inst], inst);
            }
            // Keeping the new set even if it is equal lets neighbouring blocks share structure.
            let old = std::mem::replace(&mut self.live_in[block], live);
            if sets.minus(live, old) != Set::EMPTY {
                let (forward, back) = graph.predecessors(block);
                let stale = forward.iter().chain(back).copied();
                pending.extend(stale.filter(|&from| !std::mem::replace(&mut is_pending[from], true)));
            }
        }
    }

    /// Returns whether there were any.
    fn forget_static_locals(&mut self, graph: &Graph, sets: &mut Sets) -> bool {
        let defs = |is_static| {
            let insts =
                (0..graph.insts.len()).filter(move |&i| (graph.insts[i].kind == Kind::Static) == is_static);
            insts.flat_map(|inst| graph.defs(inst).iter().copied())
        };
        defs(true).for_each(|local| self.is_tracked[local.index()] = sets.contains(self.live_in[0], local));
        defs(false).for_each(|local| self.is_tracked[local.index()] = true);
        self.is_tracked.contains(&false)
    }

    /// One backward sweep. A second carries the hints round each loop.
    fn hints(&mut self, graph: &Graph, sets: &mut Sets) {
        for block in (0..graph.blocks.len()).rev() {
            let mut will_spill = self.will_spill_after(graph, sets, block);
            let successors = graph.successors(block).iter();
            let mut may_read =
                successors.fold(Set::EMPTY, |set, &target| sets.or(set, self.may_read[target]));
            for inst in graph.blocks[block].insts.clone().rev() {
                (will_spill, may_read) = match graph.insts[inst].kind {
                    Kind::Collect => (self.across[inst], Set::EMPTY),
                    _ => {
                        (sets.without(will_spill, graph.defs(inst)), sets.without(may_read, graph.defs(inst)))
                    }
                };
                may_read = self.with_uses(graph, sets, may_read, inst);
            }
            (self.will_spill[block], self.may_read[block]) = (will_spill, may_read);
        }
    }

    pub fn will_spill_after(&self, graph: &Graph, sets: &mut Sets, block: usize) -> Set {
        let ahead = graph.successors(block).iter().map(|&target| self.will_spill[target]);
        ahead.reduce(|a, b| sets.and(a, b)).unwrap_or_default()
    }
}
