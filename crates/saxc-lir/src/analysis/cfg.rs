//! Order, predecessors and dominators of a body.

use std::sync::OnceLock;

use cranelift_entity::EntityRef;

use super::dominators::Dominators;
use crate::{Block, Body};

#[derive(Clone, Copy)]
struct Node {
    position: u32,
    first_predecessor: u32,
    predecessors: u32,
}

/// Facts about the reachable blocks of a body.
pub struct Cfg {
    order: Vec<Block>,
    nodes: Vec<Node>,
    predecessors: Vec<Block>,
    /// Most passes never ask.
    dominators: OnceLock<Dominators>,
}

impl Cfg {
    /// Analyses a body whose jumps all have a target.
    pub fn new(body: &Body) -> Self {
        let nodes =
            vec![Node { position: u32::MAX, first_predecessor: 0, predecessors: 0 }; body.blocks.len()];
        let order = reverse_postorder(body);
        let mut cfg = Cfg { order, nodes, predecessors: Vec::new(), dominators: OnceLock::new() };
        cfg.find_predecessors(body);
        cfg
    }

    /// The reachable blocks in reverse postorder.
    #[inline]
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// The index of a reachable block in [`Cfg::order`].
    #[inline]
    pub fn position(&self, block: Block) -> usize {
        self.node(block).position as usize
    }

    /// The reachable blocks that go to `block`, in order, once for each edge.
    #[inline]
    pub fn predecessors(&self, block: Block) -> &[Block] {
        let node = self.node(block);
        &self.predecessors[node.first_predecessor as usize..][..node.predecessors as usize]
    }

    /// Whether an edge from `from` to `to` closes a loop.
    #[inline]
    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.position(to) <= self.position(from)
    }

    /// Whether a back edge goes to `block`.
    #[inline]
    pub fn is_loop_header(&self, block: Block) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.is_back_edge(last, block))
    }

    /// The immediate dominator of `block`. The entry is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.dominators().parent(block)
    }

    /// Whether every path to `block` goes through `ancestor`.
    pub fn dominates(&self, ancestor: Block, block: Block) -> bool {
        self.dominators().dominates(ancestor, block)
    }

    fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(self, self.nodes.len()))
    }

    #[inline]
    fn node(&self, block: Block) -> &Node {
        &self.nodes[block.index()]
    }

    fn find_predecessors(&mut self, body: &Body) {
        let edges = || {
            let from = |&from| body.blocks[from].terminator.successors().iter().map(move |&to| (from, to));
            self.order.iter().flat_map(from)
        };
        for (_, to) in edges() {
            self.nodes[to.index()].predecessors += 1;
        }
        let mut total = 0;
        for (position, block) in self.order.iter().enumerate() {
            let node = &mut self.nodes[block.index()];
            node.position = position as u32;
            node.first_predecessor = total;
            total += std::mem::take(&mut node.predecessors);
        }
        self.predecessors = vec![body.entry(); total as usize];
        for (from, to) in edges() {
            let node = &mut self.nodes[to.index()];
            self.predecessors[(node.first_predecessor + node.predecessors) as usize] = from;
            node.predecessors += 1;
        }
    }
}

/// Successors are visited last to first, so that the first one comes first in the result.
pub(crate) fn reverse_postorder(body: &Body) -> Vec<Block> {
    let successors = |block: Block| body.blocks[block].terminator.successors().iter();
    let mut seen = vec![false; body.blocks.len()];
    let mut order = Vec::with_capacity(seen.len());
    let mut path = Vec::with_capacity(seen.len());
    path.push((body.entry(), successors(body.entry())));
    seen[0] = true;
    while let Some((block, rest)) = path.last_mut() {
        if let Some(&next) = rest.rfind(|next| !seen[next.index()]) {
            seen[next.index()] = true;
            path.push((next, successors(next)));
        } else {
            order.push(*block);
            path.pop();
        }
    }
    order.reverse();
    order
}
