//! The dominator tree.
//!
//! In a reducible graph, back edges do not affect dominance, so one pass in reverse postorder finds all
//! dominators. Each block keeps a skew-binary shortcut (Myers, "An applicative random-access stack"), which
//! makes walks up a deep tree logarithmic.

use crate::{Cfg, Numbered};

#[derive(Clone, Copy, Debug)]
struct Node<B> {
    parent: B,
    shortcut: B,
    depth: u32,
    /// The subtree's interval in a preorder of the tree.
    first: u32,
    size: u32,
}

/// Which reachable blocks lie on every path to which. [`Cfg::dominators`] gives it.
///
/// Paths that take a back edge are not counted. That changes nothing unless the graph is irreducible, which
/// it is just when the target of some back edge does not dominate its source.
#[derive(Clone, Debug)]
pub struct Dominators<B> {
    nodes: Vec<Node<B>>,
}

impl<B: Numbered> Dominators<B> {
    pub(crate) fn new(cfg: &Cfg<B>) -> Self {
        let (entry, below_entry) = (cfg.order()[0], &cfg.order()[1..]);
        let blank = Node { parent: entry, shortcut: entry, depth: 0, first: 0, size: 1 };
        let mut tree = Self { nodes: vec![blank; cfg.count()] };
        for &block in below_entry {
            let forward = cfg.predecessors(block).iter().copied().filter(|&p| !cfg.is_back_edge(p, block));
            let parent = forward.reduce(|a, b| tree.common(a, b)).unwrap_or(entry);
            let up = tree.node(parent);
            let near = tree.node(up.shortcut);
            let spans_are_equal = up.depth - near.depth == near.depth - tree.node(near.shortcut).depth;
            let shortcut = if spans_are_equal { near.shortcut } else { parent };
            tree.nodes[block.number()] = Node { parent, shortcut, depth: up.depth + 1, ..blank };
        }
        for &block in below_entry.iter().rev() {
            let Node { parent, size, .. } = *tree.node(block);
            tree.nodes[parent.number()].size += size;
        }
        let mut taken = vec![1; tree.nodes.len()];
        for &block in below_entry {
            let Node { parent, size, .. } = *tree.node(block);
            tree.nodes[block.number()].first = tree.node(parent).first + taken[parent.number()];
            taken[parent.number()] += size;
        }
        tree
    }

    /// The nearest other block that every path to this one passes. The entry is its own.
    #[inline]
    pub fn parent(&self, block: B) -> B {
        self.node(block).parent
    }

    /// Whether every path to `block` passes `above`.
    #[inline]
    pub fn dominates(&self, above: B, block: B) -> bool {
        let above = self.node(above);
        self.node(block).first.wrapping_sub(above.first) < above.size
    }

    /// The lowest block that dominates both.
    pub fn common(&self, mut a: B, mut b: B) -> B {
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

    /// The position of a block in an order in which what a block dominates follows it directly, and only
    /// back edges go backwards.
    #[inline]
    pub fn preorder_rank(&self, block: B) -> usize {
        self.node(block).first as usize
    }

    #[inline]
    fn node(&self, block: B) -> &Node<B> {
        &self.nodes[block.number()]
    }
}
