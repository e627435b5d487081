//! The dominator tree.
//!
//! In a reducible graph, the edges that go backwards in reverse postorder are exactly the back edges of loops, and
//! they do not affect dominance. So one pass in that order finds all dominators. Each block keeps a skew-binary jump
//! pointer (Myers, "An applicative random-access stack"), which makes walks up a deep tree logarithmic.

use cranelift_entity::EntityRef;

use super::Cfg;
use crate::Block;

#[derive(Clone, Copy)]
struct Node {
    dominator: Block,
    jump: Block,
    depth: u32,
}

pub(super) struct Dominators {
    nodes: Vec<Node>,
}

impl Dominators {
    pub fn new(cfg: &Cfg, blocks: usize) -> Self {
        let entry = cfg.order()[0];
        let mut tree = Dominators { nodes: vec![Node { dominator: entry, jump: entry, depth: 0 }; blocks] };
        for &block in &cfg.order()[1..] {
            let forward =
                cfg.predecessors(block).iter().copied().filter(|&from| !cfg.is_back_edge(from, block));
            let Some(dominator) = forward.reduce(|a, b| tree.common_dominator(a, b)) else { continue };
            let parent = tree.node(dominator);
            let above = tree.node(parent.jump);
            let equal_spans = parent.depth - above.depth == above.depth - tree.node(above.jump).depth;
            let jump = if equal_spans { above.jump } else { dominator };
            tree.nodes[block.index()] = Node { dominator, jump, depth: parent.depth + 1 };
        }
        tree
    }

    pub fn parent(&self, block: Block) -> Block {
        self.node(block).dominator
    }

    pub fn dominates(&self, ancestor: Block, block: Block) -> bool {
        self.ancestor_at(block, self.node(ancestor).depth) == ancestor
    }

    fn node(&self, block: Block) -> &Node {
        &self.nodes[block.index()]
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
