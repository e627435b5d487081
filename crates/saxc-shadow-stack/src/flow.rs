//! What lies ahead of each block: liveness, which is exact, and two hints for placement.

use saxc_graph::{Liveness, Set};

use crate::graph::Graph;
use crate::{Kind, Local, Options, Sets};

pub(crate) struct Flow {
    /// The references that need spilling at all.
    pub is_tracked: Vec<bool>,
    liveness: Liveness<usize>,
    /// For each instruction, the tracked references that are live across it.
    pub across: Vec<Set>,
    /// For each block, the references that every path from it keeps across an ordinary collecting call.
    pub will_spill: Vec<Set>,
    /// For each block, the references that some path from it reads before any such call.
    pub may_read: Vec<Set>,
}

impl Flow {
    pub fn new(graph: &Graph, sets: &mut Sets, options: Options) -> Self {
        let mut is_tracked = vec![true; graph.widths.len()];
        let mut across = vec![Set::EMPTY; graph.insts.len()];
        let mut liveness = solve(graph, sets, &is_tracked, &mut across);
        // A local that is live on entry may be a parameter, so liveness is needed to find the static ones.
        if options.static_nodes {
            forget_static_locals(graph, &mut is_tracked, |local| sets.contains(liveness.live_in(0), local));
            if is_tracked.contains(&false) {
                liveness = solve(graph, sets, &is_tracked, &mut across);
            }
        }
        let empty = vec![Set::EMPTY; graph.blocks.len()];
        let mut flow = Self { is_tracked, liveness, across, will_spill: empty.clone(), may_read: empty };
        flow.hints(graph, sets);
        if graph.cfg.has_loop() {
            flow.hints(graph, sets);
        }
        flow
    }

    /// The tracked references that are live into a block.
    pub fn live_in(&self, block: usize) -> Set {
        self.liveness.live_in(block)
    }

    pub fn tracked<'a>(&'a self, locals: &'a [Local]) -> impl Iterator<Item = Local> + 'a {
        locals.iter().copied().filter(|local| self.is_tracked[local.index()])
    }

    fn with_uses(&self, graph: &Graph, sets: &mut Sets, set: Set, inst: usize) -> Set {
        self.tracked(graph.uses(inst)).fold(set, |set, local| sets.with(set, local))
    }

    /// One backward sweep. A second carries the hints round each loop.
    fn hints(&mut self, graph: &Graph, sets: &mut Sets) {
        for block in (0..graph.blocks.len()).rev() {
            let mut will_spill = self.will_spill_after(graph, sets, block);
            let successors = graph.successors(block).iter();
            let mut may_read =
                successors.fold(Set::EMPTY, |set, &target| sets.union(set, self.may_read[target]));
            for inst in graph.blocks[block].insts.clone().rev() {
                (will_spill, may_read) = match graph.insts[inst].kind {
                    Kind::Collect => (self.across[inst], Set::EMPTY),
                    _ => (
                        sets.without_all(will_spill, graph.defs(inst)),
                        sets.without_all(may_read, graph.defs(inst)),
                    ),
                };
                may_read = self.with_uses(graph, sets, may_read, inst);
            }
            (self.will_spill[block], self.may_read[block]) = (will_spill, may_read);
        }
    }

    pub fn will_spill_after(&self, graph: &Graph, sets: &mut Sets, block: usize) -> Set {
        let ahead = graph.successors(block).iter().map(|&target| self.will_spill[target]);
        ahead.reduce(|a, b| sets.intersection(a, b)).unwrap_or_default()
    }
}

/// Also notes what is live across each instruction.
fn solve(graph: &Graph, sets: &mut Sets, is_tracked: &[bool], across: &mut [Set]) -> Liveness<usize> {
    Liveness::new(&graph.cfg, sets, |sets, block, mut live| {
        for inst in graph.blocks[block].insts.clone().rev() {
            live = sets.without_all(live, graph.defs(inst));
            across[inst] = live;
            for &local in graph.uses(inst).iter().filter(|local| is_tracked[local.index()]) {
                live = sets.with(live, local);
            }
        }
        live
    })
}

fn forget_static_locals(graph: &Graph, is_tracked: &mut [bool], is_live_on_entry: impl Fn(Local) -> bool) {
    let defs = |is_static| {
        let insts =
            (0..graph.insts.len()).filter(move |&i| (graph.insts[i].kind == Kind::Static) == is_static);
        insts.flat_map(|inst| graph.defs(inst).iter().copied())
    };
    for local in defs(true) {
        is_tracked[local.index()] = is_live_on_entry(local);
    }
    for local in defs(false) {
        is_tracked[local.index()] = true;
    }
}
