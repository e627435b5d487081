//! Order, predecessors and dominators of a body.

use crate::{Block, Body};

/// Facts about the reachable blocks of a body.
pub struct Cfg(pub(super) saxc_graph::Cfg<Block>);

impl Cfg {
    /// Analyses a body whose jumps all have a target.
    pub fn new(body: &Body) -> Self {
        Cfg(saxc_graph::Cfg::new(body.blocks.len(), body.entry(), |block| successors(body, block)))
    }

    /// The reachable blocks in reverse postorder.
    #[inline]
    pub fn order(&self) -> &[Block] {
        self.0.order()
    }

    /// The index of a reachable block in [`Cfg::order`].
    #[inline]
    pub fn position(&self, block: Block) -> usize {
        self.0.rank(block)
    }

    /// The reachable blocks that go to `block`, in order, once for each edge.
    #[inline]
    pub fn predecessors(&self, block: Block) -> &[Block] {
        self.0.predecessors(block)
    }

    /// Whether an edge from `from` to `to` closes a loop.
    #[inline]
    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.0.is_back_edge(from, to)
    }

    /// Whether a back edge goes to `block`.
    #[inline]
    pub fn is_loop_header(&self, block: Block) -> bool {
        self.0.is_loop_header(block)
    }

    /// The immediate dominator of `block`. The entry is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.0.dominators().parent(block)
    }

    /// Whether every path to `block` goes through `ancestor`.
    pub fn dominates(&self, ancestor: Block, block: Block) -> bool {
        self.0.dominators().dominates(ancestor, block)
    }
}

pub(crate) fn reverse_postorder(body: &Body) -> Vec<Block> {
    saxc_graph::reverse_postorder(body.blocks.len(), body.entry(), |block| successors(body, block))
}

/// Last to first, so that the first one comes first in the order.
fn successors(body: &Body, block: Block) -> impl Iterator<Item = Block> {
    body.blocks[block].terminator.successors().iter().rev().copied()
}
