//! Orders, predecessors, dominators and loops of a reducible graph.

use std::sync::OnceLock;

use cranelift_entity::EntityRef;

use crate::dominators::Dominators;
use crate::{Block, Function};

const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    /// Position in reverse postorder.
    rank: u32,
    first_predecessor: u32,
    predecessors: u32,
    is_header: bool,
}

/// The shape of a function's reachable blocks. Any change to its edges makes this stale.
pub struct Cfg {
    nodes: Vec<Node>,
    order: Vec<Block>,
    predecessors: Vec<Block>,
    /// Many passes never ask.
    dominators: OnceLock<Dominators>,
}

impl Cfg {
    /// Analyses a function.
    pub fn new(function: &Function) -> Self {
        let order = Self::order_of(function);
        let blank = Node { rank: UNREACHED, first_predecessor: 0, predecessors: 0, is_header: false };
        let mut nodes = vec![blank; function.blocks.len()];
        for (rank, &block) in order.iter().enumerate() {
            nodes[block.index()].rank = rank as u32;
            for successor in function.blocks[block].end.successors() {
                let node = &mut nodes[successor.index()];
                node.is_header |= node.rank != UNREACHED;
                node.predecessors += 1;
            }
        }
        let mut edges = 0;
        for node in &mut nodes {
            node.first_predecessor = edges;
            edges += std::mem::take(&mut node.predecessors);
        }
        let mut predecessors = vec![Function::ENTRY; edges as usize];
        for &block in &order {
            for successor in function.blocks[block].end.successors() {
                let node = &mut nodes[successor.index()];
                predecessors[(node.first_predecessor + node.predecessors) as usize] = block;
                node.predecessors += 1;
            }
        }
        Self { nodes, order, predecessors, dominators: OnceLock::new() }
    }

    /// The reachable blocks in reverse postorder, without the rest of the analysis.
    pub fn order_of(function: &Function) -> Vec<Block> {
        let count = function.blocks.len();
        if count == 1 {
            return vec![Function::ENTRY];
        }
        // For each block that has been reached, one more than the number of successors tried.
        let mut progress = vec![0u32; count];
        // The path grows from the front and the finished blocks from the back. No block is in both.
        let mut blocks = vec![Function::ENTRY; count];
        let (mut depth, mut first_finished) = (1, count);
        progress[0] = 1;
        while depth > 0 {
            let block = blocks[depth - 1];
            let tried = &mut progress[block.index()];
            if let Some(successor) = function.blocks[block].end.successor(*tried as usize - 1) {
                *tried += 1;
                if progress[successor.index()] == 0 {
                    (progress[successor.index()], blocks[depth]) = (1, successor);
                    depth += 1;
                }
            } else {
                (depth, first_finished) = (depth - 1, first_finished - 1);
                blocks[first_finished] = block;
            }
        }
        blocks.drain(..first_finished);
        blocks
    }

    #[inline]
    fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(self, self.nodes.len()))
    }

    #[inline]
    fn node(&self, block: Block) -> &Node {
        &self.nodes[block.index()]
    }

    /// The reachable blocks, each before its successors unless the edge closes a loop.
    #[inline]
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// An order with the same property in which what a block dominates follows it directly.
    pub fn preorder(&self) -> Vec<Block> {
        let mut preorder = self.order.clone();
        self.order.iter().for_each(|&block| preorder[self.dominators().preorder_rank(block)] = block);
        preorder
    }

    /// A block's position in [`Cfg::order`].
    #[inline]
    pub fn rank(&self, block: Block) -> usize {
        self.node(block).rank as usize
    }

    /// A block's position in [`Cfg::preorder`].
    pub fn preorder_rank(&self, block: Block) -> usize {
        self.dominators().preorder_rank(block)
    }

    /// The reachable blocks that go to this one.
    #[inline]
    pub fn predecessors(&self, block: Block) -> &[Block] {
        let node = self.node(block);
        &self.predecessors[node.first_predecessor as usize..][..node.predecessors as usize]
    }

    /// Whether an edge closes a loop.
    #[inline]
    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.node(from).rank >= self.node(to).rank
    }

    /// Whether a loop starts here.
    #[inline]
    pub fn is_loop_header(&self, block: Block) -> bool {
        self.node(block).is_header
    }

    /// Whether the function has a loop.
    pub fn has_loop(&self) -> bool {
        self.nodes.iter().any(|node| node.is_header)
    }

    /// The nearest other block that every path to this one passes. The entry block is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.dominators().parent(block)
    }

    /// Whether every path to `block` passes `above`.
    #[inline]
    pub fn dominates(&self, above: Block, block: Block) -> bool {
        self.dominators().dominates(above, block)
    }

    /// The lowest block that dominates both.
    pub fn common_dominator(&self, a: Block, b: Block) -> Block {
        self.dominators().common(a, b)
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
