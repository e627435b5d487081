//! Liveness in two sweeps, which suffices for SSA on a reducible graph: one that ignores back edges,
//! and one that makes whatever is live into a loop live throughout it.

use crate::Value;
use crate::body::Body;
use crate::sets::{Set, Sets};

/// Returns what is live into each block, given how a block turns what is live out of it into that.
/// The last call of `transfer` for each block has its true live-out set.
pub(crate) fn solve(
    body: &Body,
    sets: &mut Sets,
    mut transfer: impl FnMut(&mut Sets, usize, Set) -> Set,
) -> Vec<Set> {
    let mut live_in = vec![Set::EMPTY; body.blocks.len()];
    for block in (0..live_in.len()).rev() {
        let live_out = live_out(body, sets, &live_in, block);
        live_in[block] = transfer(sets, block, live_out);
    }
    for (block, data) in body.blocks.iter().enumerate() {
        if let Some(header) = data.enclosing {
            live_in[block] = sets.union(live_in[header as usize], live_in[block]);
        }
    }
    for block in (0..live_in.len()).filter(|&block| body.innermost_loop(block).is_some()) {
        let live_out = live_out(body, sets, &live_in, block);
        transfer(sets, block, live_out);
    }
    live_in
}

pub(crate) fn live_out(body: &Body, sets: &mut Sets, live_in: &[Set], block: usize) -> Set {
    body.successors(block).fold(Set::EMPTY, |live, target| sets.union(live, live_in[target]))
}

/// Where the counted values are live.
pub(crate) struct Liveness {
    pub sets: Sets,
    /// The integer that stands for each counted value.
    slots: Vec<u32>,
    /// What is live into each block, apart from its parameters.
    pub into: Vec<Set>,
    /// What is live before each block's first instruction, including its parameters.
    pub at_start: Vec<Set>,
    pub after: Vec<Set>,
}

impl Liveness {
    pub fn new(body: &Body, slots: Vec<u32>, slot_count: usize) -> Self {
        let mut sets = Sets::new(slot_count);
        let mut after = vec![Set::EMPTY; body.ops.len()];
        let mut at_start = vec![Set::EMPTY; body.blocks.len()];
        let slot = |value: Value| slots[value.index()] as usize;
        let into = solve(body, &mut sets, |sets, block, mut live| {
            for op in body.blocks[block].ops.range().rev() {
                after[op] = live;
                live = body.only_counted(body.results(op)).fold(live, |live, v| sets.without(live, slot(v)));
                live = body.counted_operands(op).fold(live, |live, (v, _)| sets.with(live, slot(v)));
            }
            at_start[block] = live;
            body.only_counted(body.params(block)).fold(live, |live, v| sets.without(live, slot(v)))
        });
        Self { sets, slots, into, at_start, after }
    }

    pub fn slot(&self, value: Value) -> usize {
        self.slots[value.index()] as usize
    }

    pub fn has(&self, set: Set, value: Value) -> bool {
        self.sets.contains(set, self.slot(value))
    }
}
