//! The dominator tree of a reducible graph.

use cranelift_entity::EntityRef;

use crate::{Block, Cfg, Function};

#[derive(Clone, Copy)]
struct Node {
    parent: Block,
    /// A skew-binary shortcut up the dominator tree, which makes common ancestors logarithmic.
    shortcut: Block,
    depth: u32,
    /// The subtree's interval in a preorder of the dominator tree.
    first: u32,
    size: u32,
}

pub(crate) struct Dominators {
    nodes: Vec<Node>,
}

impl Dominators {
    /// In a reducible graph back edges do not affect dominance, so one pass is enough.
    pub(crate) fn new(cfg: &Cfg, blocks: usize) -> Self {
        let blank = Node { parent: Function::ENTRY, shortcut: Function::ENTRY, depth: 0, first: 0, size: 1 };
        let mut tree = Self { nodes: vec![blank; blocks] };
        let below_entry = &cfg.order()[1..];
        for &block in below_entry {
            let forward = cfg.predecessors(block).iter().copied().filter(|&p| !cfg.is_back_edge(p, block));
            let parent = forward.reduce(|a, b| tree.common(a, b)).unwrap_or(Function::ENTRY);
            let up = tree.node(parent);
            let (near, far) = (tree.node(up.shortcut), tree.node(tree.node(up.shortcut).shortcut));
            let shortcut =
                if up.depth - near.depth == near.depth - far.depth { near.shortcut } else { parent };
            let depth = up.depth + 1;
            let node = &mut tree.nodes[block.index()];
            (node.parent, node.shortcut, node.depth) = (parent, shortcut, depth);
        }
        for &block in below_entry.iter().rev() {
            let Node { parent, size, .. } = *tree.node(block);
            tree.nodes[parent.index()].size += size;
        }
        let mut taken = vec![1; tree.nodes.len()];
        for &block in below_entry {
            let Node { parent, size, .. } = *tree.node(block);
            tree.nodes[block.index()].first = tree.node(parent).first + taken[parent.index()];
            taken[parent.index()] += size;
        }
        tree
    }

    #[inline]
    fn node(&self, block: Block) -> &Node {
        &self.nodes[block.index()]
    }

    pub(crate) fn parent(&self, block: Block) -> Block {
        self.node(block).parent
    }

    pub(crate) fn preorder_rank(&self, block: Block) -> usize {
        self.node(block).first as usize
    }

    #[inline]
    pub(crate) fn dominates(&self, above: Block, block: Block) -> bool {
        let above = self.node(above);
        self.node(block).first.wrapping_sub(above.first) < above.size
    }

    pub(crate) fn common(&self, mut a: Block, mut b: Block) -> Block {
        if self.node(a).depth < self.node(b).depth {
            std::mem::swap(&mut a, &mut b);
        }
        let depth = self.node(b).depth;
        while self.node(a).depth > depth {
            let node = self.node(a);
            a = if self.node(node.shortcut).depth >= depth { node.shortcut } else { node.parent };
        }
        while a != b {
            let (x, y) = (self.node(a), self.node(b));
            (a, b) = if x.shortcut == y.shortcut { (x.parent, y.parent) } else { (x.shortcut, y.shortcut) };
        }
        a
    }
}
