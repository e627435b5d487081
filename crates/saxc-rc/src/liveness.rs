//! Where the counted values are live, at each instruction.

use saxc_graph::{Set, Sets};

use crate::Value;
use crate::body::{Body, Shape};

pub(crate) struct Liveness {
    pub sets: Sets,
    /// The integer that stands for each counted value.
    slots: Vec<u32>,
    blocks: saxc_graph::Liveness<usize>,
    /// What is live before each block's first instruction, including its parameters.
    pub at_start: Vec<Set>,
    pub after: Vec<Set>,
}

impl Liveness {
    pub fn new(body: &Body, slots: Vec<u32>) -> Self {
        let mut sets = Sets::new();
        let mut after = vec![Set::EMPTY; body.ops.len()];
        let mut at_start = vec![Set::EMPTY; body.blocks.len()];
        let slot = |value: Value| slots[value.index()] as usize;
        let Shape { cfg, loops } = body.shape();
        let blocks = saxc_graph::Liveness::of_ssa(cfg, loops, &mut sets, |sets, block, mut live| {
            for op in body.blocks[block].ops.range().rev() {
                after[op] = live;
                live = body.only_counted(body.results(op)).fold(live, |live, v| sets.without(live, slot(v)));
                live = body.counted_operands(op).fold(live, |live, (v, _)| sets.with(live, slot(v)));
            }
            at_start[block] = live;
            body.only_counted(body.params(block)).fold(live, |live, v| sets.without(live, slot(v)))
        });
        Self { sets, slots, blocks, at_start, after }
    }

    /// What is live into a block, apart from its parameters.
    pub fn live_in(&self, block: usize) -> Set {
        self.blocks.live_in(block)
    }

    pub fn slot(&self, value: Value) -> usize {
        self.slots[value.index()] as usize
    }

    pub fn has(&self, set: Set, value: Value) -> bool {
        self.sets.contains(set, self.slot(value))
    }
}
