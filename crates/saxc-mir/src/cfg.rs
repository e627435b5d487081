//! Orders, predecessors, dominators and loops of a reducible graph.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use crate::{Block, Function};

const UNREACHED: u32 = u32::MAX;

#[derive(Clone)]
struct Node {
    /// Position in reverse postorder.
    rank: u32,
    predecessors: SmallVec<[Block; 2]>,
    parent: Block,
    /// A skew-binary shortcut up the dominator tree, which makes common ancestors logarithmic.
    shortcut: Block,
    depth: u32,
    /// The subtree's interval in a preorder of the dominator tree.
    first: u32,
    size: u32,
    is_header: bool,
}

/// The shape of a function's reachable blocks. Any change to its edges makes this stale.
pub struct Cfg {
    nodes: Vec<Node>,
    order: Vec<Block>,
}

impl Cfg {
    /// Analyses a function.
    pub fn new(function: &Function) -> Self {
        let entry = Function::ENTRY;
        let blank = Node {
            rank: UNREACHED,
            predecessors: SmallVec::new(),
            parent: entry,
            shortcut: entry,
            depth: 0,
            first: 0,
            size: 1,
            is_header: false,
        };
        let mut cfg = Self { nodes: vec![blank; function.blocks.len()], order: Self::order_of(function) };
        for (rank, &block) in cfg.order.iter().enumerate() {
            cfg.nodes[block.index()].rank = rank as u32;
            for successor in function.blocks[block].end.successors() {
                let node = &mut cfg.nodes[successor.index()];
                node.is_header |= node.rank != UNREACHED;
                node.predecessors.push(block);
            }
        }
        cfg.find_dominators();
        cfg
    }

    /// The reachable blocks in reverse postorder, without the rest of the analysis.
    pub fn order_of(function: &Function) -> Vec<Block> {
        let mut seen = vec![false; function.blocks.len()];
        let mut order = Vec::with_capacity(seen.len());
        let mut stack = vec![(Function::ENTRY, 0)];
        while let Some((block, next)) = stack.last_mut() {
            match function.blocks[*block].end.successor(*next) {
                Some(successor) => {
                    *next += 1;
                    if !std::mem::replace(&mut seen[successor.index()], true) {
                        stack.push((successor, 0));
                    }
                }
                None => {
                    order.push(*block);
                    stack.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// In a reducible graph back edges do not affect dominance, so one pass is enough.
    fn find_dominators(&mut self) {
        for rank in 1..self.order.len() {
            let block = self.order[rank];
            let forward = self.predecessors(block).iter().copied().filter(|&p| !self.is_back_edge(p, block));
            let parent = forward.reduce(|a, b| self.common_dominator(a, b)).unwrap_or(Function::ENTRY);
            let up = self.node(parent);
            let (near, far) = (self.node(up.shortcut), self.node(self.node(up.shortcut).shortcut));
            let shortcut =
                if up.depth - near.depth == near.depth - far.depth { near.shortcut } else { parent };
            let depth = up.depth + 1;
            let node = &mut self.nodes[block.index()];
            (node.parent, node.shortcut, node.depth) = (parent, shortcut, depth);
        }
        for &block in self.order[1..].iter().rev() {
            let Node { parent, size, .. } = *self.node(block);
            self.nodes[parent.index()].size += size;
        }
        let mut taken = vec![1; self.nodes.len()];
        for &block in &self.order[1..] {
            let Node { parent, size, .. } = *self.node(block);
            self.nodes[block.index()].first = self.node(parent).first + taken[parent.index()];
            taken[parent.index()] += size;
        }
    }

    fn node(&self, block: Block) -> &Node {
        &self.nodes[block.index()]
    }

    /// The reachable blocks, each before its successors unless the edge closes a loop.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// An order with the same property in which what a block dominates follows it directly.
    pub fn preorder(&self) -> Vec<Block> {
        let mut preorder = self.order.clone();
        self.order.iter().for_each(|&block| preorder[self.node(block).first as usize] = block);
        preorder
    }

    /// A block's position in [`Cfg::order`].
    pub fn rank(&self, block: Block) -> usize {
        self.node(block).rank as usize
    }

    /// A block's position in [`Cfg::preorder`].
    pub fn preorder_rank(&self, block: Block) -> usize {
        self.node(block).first as usize
    }

    /// The reachable blocks that go to this one.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.node(block).predecessors
    }

    /// Whether an edge closes a loop.
    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.node(from).rank >= self.node(to).rank
    }

    /// Whether a loop starts here.
    pub fn is_loop_header(&self, block: Block) -> bool {
        self.node(block).is_header
    }

    /// Whether the function has a loop.
    pub fn has_loop(&self) -> bool {
        self.nodes.iter().any(|node| node.is_header)
    }

    /// The nearest other block that every path to this one passes. The entry block is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.node(block).parent
    }

    /// Whether every path to `block` passes `above`.
    pub fn dominates(&self, above: Block, block: Block) -> bool {
        let above = self.node(above);
        self.node(block).first.wrapping_sub(above.first) < above.size
    }

    /// The lowest block that dominates both.
    pub fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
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

    /// For each block, by index, the header of the innermost loop that it is in.
    pub fn loops(&self) -> Vec<Option<Block>> {
        let mut innermost = vec![None; self.nodes.len()];
        // Inner loops come first and collapse into their headers, so no block is walked twice.
        let mut collapsed: Vec<Block> = (0..self.nodes.len()).map(Block::new).collect();
        let mut work: Vec<Block> = Vec::new();
        for &header in self.order.iter().rev().filter(|&&block| self.is_loop_header(block)) {
            innermost[header.index()] = Some(header);
            work.extend(self.predecessors(header).iter().filter(|&&p| self.is_back_edge(p, header)));
            while let Some(mut block) = work.pop() {
                while collapsed[block.index()] != block {
                    let next = collapsed[block.index()];
                    collapsed[block.index()] = collapsed[next.index()];
                    block = next;
                }
                if block != header {
                    collapsed[block.index()] = header;
                    innermost[block.index()].get_or_insert(header);
                    work.extend_from_slice(self.predecessors(block));
                }
            }
        }
        innermost
    }
}
