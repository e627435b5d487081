//! Order, predecessors, dominators and loops of a body.
//!
//! In a reducible graph, the edges that go backwards in reverse postorder are exactly the back edges of loops, and
//! they do not affect dominance. So one pass in that order finds all dominators. Each block keeps a skew-binary jump
//! pointer (Myers, "An applicative random-access stack"), which makes walks up a deep tree logarithmic.

use cranelift_entity::EntityRef;

use crate::{Block, Body};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    position: u32,
    first_predecessor: u32,
    predecessors: u32,
    dominator: Block,
    jump: Block,
    depth: u32,
}

/// Facts about the reachable blocks of a body.
pub struct Cfg {
    order: Vec<Block>,
    nodes: Vec<Node>,
    predecessors: Vec<Block>,
}

impl Cfg {
    /// Analyses a body whose jumps all have a target.
    pub fn new(body: &Body) -> Self {
        let entry = body.entry();
        let blank = Node {
            position: NONE,
            first_predecessor: 0,
            predecessors: 0,
            dominator: entry,
            jump: entry,
            depth: 0,
        };
        let order = reverse_postorder(body);
        let mut cfg = Cfg { order, nodes: vec![blank; body.blocks.len()], predecessors: Vec::new() };
        cfg.find_predecessors(body);
        cfg.find_dominators();
        cfg
    }

    /// The reachable blocks in reverse postorder.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// The index of a reachable block in [`Cfg::order`].
    pub fn position(&self, block: Block) -> usize {
        self.node(block).position as usize
    }

    /// The reachable blocks that go to `block`, in order, once for each edge.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        let node = self.node(block);
        &self.predecessors[node.first_predecessor as usize..][..node.predecessors as usize]
    }

    /// Whether an edge from `from` to `to` closes a loop.
    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.position(to) <= self.position(from)
    }

    /// Whether a back edge goes to `block`.
    pub fn is_loop_header(&self, block: Block) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.is_back_edge(last, block))
    }

    /// The immediate dominator of `block`. The entry is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.node(block).dominator
    }

    /// Whether every path to `block` goes through `ancestor`.
    pub fn dominates(&self, ancestor: Block, block: Block) -> bool {
        self.ancestor_at(block, self.node(ancestor).depth) == ancestor
    }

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

    fn find_dominators(&mut self) {
        for position in 1..self.order.len() {
            let block = self.order[position];
            let forward =
                self.predecessors(block).iter().copied().filter(|&from| !self.is_back_edge(from, block));
            let Some(dominator) = forward.reduce(|a, b| self.common_dominator(a, b)) else { continue };
            let parent = *self.node(dominator);
            let above = *self.node(parent.jump);
            let equal_spans = parent.depth - above.depth == above.depth - self.node(above.jump).depth;
            let node = &mut self.nodes[block.index()];
            node.dominator = dominator;
            node.depth = parent.depth + 1;
            node.jump = if equal_spans { above.jump } else { dominator };
        }
    }

    fn ancestor_at(&self, mut block: Block, depth: u32) -> Block {
        while self.node(block).depth > depth {
            let node = self.node(block);
            block = if self.node(node.jump).depth >= depth { node.jump } else { node.dominator };
        }
        block
    }

    fn common_dominator(&self, a: Block, b: Block) -> Block {
        let depth = self.node(a).depth.min(self.node(b).depth);
        let (mut a, mut b) = (self.ancestor_at(a, depth), self.ancestor_at(b, depth));
        while a != b {
            let (left, right) = (self.node(a), self.node(b));
            (a, b) = if left.jump == right.jump {
                (left.dominator, right.dominator)
            } else {
                (left.jump, right.jump)
            };
        }
        a
    }
}

/// Successors are visited last to first, so that the first one comes first in the result.
fn reverse_postorder(body: &Body) -> Vec<Block> {
    let successors = |block: Block| body.blocks[block].terminator.successors().iter();
    let mut seen = vec![false; body.blocks.len()];
    let mut order = Vec::with_capacity(seen.len());
    let mut path = vec![(body.entry(), successors(body.entry()))];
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
