//! Places spills and restores.
//!
//! Each live reference is in its local, in its slot, or in both. A definition leaves it only in the
//! local and a collecting call only in the slot; a use or a call fetches it to where it is needed. That
//! is the lazy restoring of van Gemert, "Efficient WebAssembly GC Integration for a Functional Graph IR
//! Language", section 4.4, which works on a simulated operand stack. Here each join and loop header also
//! chooses where it expects each reference, and its predecessors make that so before they leave. Any
//! choice is correct. The ones made keep paths without a collecting call free of edits, with two exceptions.
//! A loop that may collect has what it does not change spilled beforehand, even if it then ends at once. And
//! where such a path joins one that has called, it spills its references if they are more than a few.

use saxc_graph::Set;

use crate::flow::Flow;
use crate::graph::Graph;
use crate::loops::{self, Summary};
use crate::{Kind, Local, Options, Sets, Site};

/// The most references that a side path spills and restores so as to leave the main path alone. Without
/// a limit, many side paths past many references would need a quadratic amount of code.
const DETOUR_LIMIT: usize = 32;
/// The same for a side path that is not known to be rare. More references than this do not stay in registers, so
/// they may as well wait in their slots.
const JOIN_LIMIT: usize = 4;

/// A spill or restore. They sort into the order of execution, in which restores come first at each site.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Move {
    pub block: usize,
    /// The instruction that it precedes, or the end of the block's.
    pub inst: usize,
    pub is_spill: bool,
    pub local: Local,
}

/// An edge that closes a cycle, and so carries slots to an earlier place in the order of blocks.
pub(crate) struct BackEdge {
    pub from: usize,
    pub live: Set,
    pub unsaved: Set,
}

#[derive(Default)]
pub(crate) struct Placement {
    pub moves: Vec<Move>,
    pub calls: Vec<(Site, Set)>,
    /// In the order of their sources.
    pub back_edges: Vec<BackEdge>,
}

/// Where the live references are. Both sets may also have dead members, which mean nothing.
#[derive(Clone, Copy, Default)]
struct State {
    /// Those that are not in their slots.
    unsaved: Set,
    /// Those that are in their locals.
    loaded: Set,
}

struct Placer<'a> {
    graph: &'a Graph,
    flow: &'a Flow,
    sets: &'a mut Sets,
    options: Options,
    /// The state at the end of each block so far, and the current state of the current one.
    exits: Vec<State>,
    placement: Placement,
}

pub(crate) fn run(graph: &Graph, flow: &Flow, sets: &mut Sets, options: Options) -> Placement {
    let summaries = loops::summarise(graph, flow, sets);
    let exits = vec![State::default(); graph.blocks.len()];
    let mut entries = exits.clone();
    let mut placer = Placer { graph, flow, sets, options, exits, placement: Placement::default() };
    for (block, summary) in summaries.into_iter().enumerate() {
        entries[block] = match (block, summary) {
            (0, _) => State { unsaved: flow.live_in(0), loaded: flow.live_in(0) },
            (_, None) => placer.join(block),
            (_, Some(summary)) => placer.loop_header(block, summary),
        };
        for &from in graph.cfg.forward_predecessors(block) {
            placer.conform(from, block, entries[block]);
        }
        placer.exits[block] = entries[block];
        placer.block(block);
        for &header in graph.successors(block).iter().filter(|&&target| target <= block) {
            placer.conform(block, header, entries[header]);
            let (live, unsaved) = (flow.live_in(header), entries[header].unsaved);
            placer.placement.back_edges.push(BackEdge { from: block, live, unsaved });
        }
    }
    placer.placement
}

impl Placer<'_> {
    /// Chooses a state from those of the predecessors that come earlier.
    fn join(&mut self, block: usize) -> State {
        let (flow, sets) = (self.flow, &mut *self.sets);
        let sources = self.graph.cfg.forward_predecessors(block);
        let (mut any, mut all) = (self.exits[sources[0]], self.exits[sources[0]]);
        for exit in sources[1..].iter().map(|&from| self.exits[from]) {
            any = State {
                unsaved: sets.union(any.unsaved, exit.unsaved),
                loaded: sets.union(any.loaded, exit.loaded),
            };
            all = State {
                unsaved: sets.intersection(all.unsaved, exit.unsaved),
                loaded: sets.intersection(all.loaded, exit.loaded),
            };
        }
        let mut disputed = |any, all| {
            let disputed = sets.difference(any, all);
            sets.intersection(disputed, flow.live_in(block))
        };
        let (partly_saved, partly_loaded) =
            (disputed(any.unsaved, all.unsaved), disputed(any.loaded, all.loaded));

        let mut unsaved = any.unsaved;
        if self.options.spill_once {
            let due = sets.intersection(partly_saved, flow.will_spill[block]);
            unsaved = sets.difference(unsaved, due);
        }
        let mut forced = sets.intersection(partly_loaded, unsaved);
        if sets.members(forced).len() > JOIN_LIMIT {
            unsaved = sets.difference(unsaved, std::mem::take(&mut forced));
        }
        let mut wanted = sets.intersection(partly_loaded, flow.may_read[block]);
        if sets.members(wanted).len() > JOIN_LIMIT {
            wanted = Set::EMPTY;
        }
        let restored = sets.union(forced, wanted);
        State { unsaved, loaded: sets.union(all.loaded, restored) }
    }

    fn loop_header(&mut self, block: usize, summary: Summary) -> State {
        let before = self.join(block);
        let (live, sets) = (self.flow.live_in(block), &mut *self.sets);
        let changed = sets.intersection(summary.defs, live);
        // If a rare call could not save all that is in locals, it is better done before the loop than in it.
        let collects = summary.collects
            || summary.collects_rarely && sets.missing(before.loaded, Set::EMPTY, live).len() > DETOUR_LIMIT;
        let hoists_spills = collects && self.options.spill_once;
        let unsaved = if hoists_spills { changed } else { sets.union(before.unsaved, changed) };
        let loaded = if !self.options.lazy_restore {
            before.loaded
        } else if collects {
            let read_early = sets.intersection(summary.uses, self.flow.may_read[block]);
            sets.union(unsaved, read_early)
        } else {
            let read = sets.intersection(summary.uses, live);
            let needed = sets.union(read, changed);
            sets.union(before.loaded, needed)
        };
        State { unsaved, loaded }
    }

    /// Makes the end of a block fit the state that one of its successors expects.
    fn conform(&mut self, from: usize, to: usize, expected: State) {
        let (end, live, exit) = (self.graph.blocks[from].insts.end, self.flow.live_in(to), self.exits[from]);
        self.restore(from, end, &self.sets.missing(expected.loaded, exit.loaded, live));
        self.spill(from, end, &self.sets.missing(exit.unsaved, expected.unsaved, live));
    }

    fn block(&mut self, block: usize) {
        let (graph, flow) = (self.graph, self.flow);
        let insts = graph.blocks[block].insts.clone();
        for inst in insts.clone() {
            for local in flow.tracked(graph.uses(inst)) {
                if !self.sets.contains(self.exits[block].loaded, local) {
                    self.restore(block, inst, &[local]);
                }
            }
            if graph.insts[inst].may_collect() {
                self.call(block, inst);
            }
            let state = &mut self.exits[block];
            state.unsaved = self.sets.with_all(state.unsaved, graph.defs(inst));
            state.loaded = self.sets.with_all(state.loaded, graph.defs(inst));
        }
        // What every way out would spill is spilled once, before they part.
        if self.options.spill_once && graph.successors(block).len() > 1 {
            let due = flow.will_spill_after(graph, self.sets, block);
            self.spill(block, insts.end, &self.sets.missing(self.exits[block].unsaved, Set::EMPTY, due));
        }
    }

    fn call(&mut self, block: usize, inst: usize) {
        let roots = self.flow.across[inst];
        self.placement.calls.push((self.graph.site(block, inst), roots));
        let State { unsaved, loaded } = self.exits[block];
        let (unsaved, loaded) =
            (self.sets.intersection(unsaved, roots), self.sets.intersection(loaded, roots));
        let in_locals = self.sets.members(loaded);
        if self.options.spill_once {
            self.record(block, inst, true, &self.sets.members(unsaved));
        } else {
            self.record(block, inst, true, &in_locals);
        }
        let is_detour = self.graph.insts[inst].kind == Kind::RareCollect && in_locals.len() <= DETOUR_LIMIT;
        self.exits[block] = if is_detour || !self.options.lazy_restore {
            self.record(block, inst + 1, false, &in_locals);
            // The path that goes round a rare call should not be asked to match its spills.
            State { unsaved: if is_detour { unsaved } else { Set::EMPTY }, loaded }
        } else {
            State::default()
        };
    }

    fn spill(&mut self, block: usize, inst: usize, locals: &[Local]) {
        self.record(block, inst, true, locals);
        self.exits[block].unsaved = self.sets.without_all(self.exits[block].unsaved, locals);
    }

    fn restore(&mut self, block: usize, inst: usize, locals: &[Local]) {
        self.record(block, inst, false, locals);
        self.exits[block].loaded = self.sets.with_all(self.exits[block].loaded, locals);
    }

    fn record(&mut self, block: usize, inst: usize, is_spill: bool, locals: &[Local]) {
        self.placement.moves.extend(locals.iter().map(|&local| Move { block, inst, is_spill, local }));
    }
}
