//! The nesting of loops. A loop is named by its header.

use std::ops::Range;

use cranelift_entity::EntityRef;

use super::Cfg;
use crate::Block;

#[derive(Clone, Copy, Default)]
struct Node {
    /// The innermost loop that holds the block, other than its own.
    parent: Option<Block>,
    is_header: bool,
    position: u32,
    /// The blocks of the loop that it heads; 1 if there is none.
    span: u32,
}

/// The loops of a body, and an order of its blocks in which each loop is a range.
pub struct Loops {
    nodes: Vec<Node>,
    order: Vec<Block>,
}

impl Loops {
    /// Finds the loops.
    pub fn new(cfg: &Cfg) -> Self {
        let count = cfg.order().iter().map(|block| block.index() + 1).max().unwrap_or(0);
        let nodes = vec![Node { span: 1, ..Node::default() }; count];
        let mut loops = Loops { nodes, order: cfg.order().to_vec() };
        loops.find_members(cfg);
        loops.arrange(cfg);
        loops
    }

    /// The blocks, so that only back edges go backwards.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// The part of [`Loops::order`] that is the loop of `header`, or just that block if it heads none.
    pub fn range(&self, header: Block) -> Range<usize> {
        let node = self.nodes[header.index()];
        node.position as usize..(node.position + node.span) as usize
    }

    /// Whether `block` is in the loop of `header`.
    pub fn contains(&self, header: Block, block: Block) -> bool {
        self.range(header).contains(&self.range(block).start)
    }

    /// The loops that hold `block`, from the innermost.
    pub fn around(&self, block: Block) -> impl Iterator<Item = Block> {
        let node = self.nodes[block.index()];
        let innermost = if node.is_header { Some(block) } else { node.parent };
        std::iter::successors(innermost, |header| self.nodes[header.index()].parent)
    }

    /// Walks back from each back edge, inner loops first. A union-find steps over the loops already found.
    fn find_members(&mut self, cfg: &Cfg) {
        let mut outermost: Vec<Block> = (0..self.nodes.len()).map(Block::new).collect();
        let mut pending = Vec::new();
        for &header in cfg.order().iter().rev().filter(|&&block| cfg.is_loop_header(block)) {
            self.nodes[header.index()].is_header = true;
            pending.extend(cfg.predecessors(header).iter().filter(|&&from| cfg.is_back_edge(from, header)));
            while let Some(mut member) = pending.pop() {
                while outermost[Block::index(member)] != member {
                    outermost[member.index()] = outermost[outermost[member.index()].index()];
                    member = outermost[member.index()];
                }
                if member != header {
                    outermost[member.index()] = header;
                    self.nodes[member.index()].parent = Some(header);
                    self.nodes[header.index()].span += self.nodes[member.index()].span;
                    pending.extend(cfg.predecessors(member));
                }
            }
        }
    }

    /// Keeps to reverse postorder, except that a whole loop goes where its header is.
    fn arrange(&mut self, cfg: &Cfg) {
        let mut next_inside = vec![0; self.nodes.len()];
        let mut next_outside = 0;
        for &block in cfg.order() {
            let node = &mut self.nodes[block.index()];
            let next = node.parent.map_or(&mut next_outside, |header| &mut next_inside[header.index()]);
            node.position = *next;
            *next += node.span;
            next_inside[block.index()] = node.position + 1;
            self.order[node.position as usize] = block;
        }
    }
}
