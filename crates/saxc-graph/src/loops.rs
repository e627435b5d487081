//! The nesting of loops. A loop is named by its header.

use std::ops::Range;

use crate::{Cfg, Numbered};

#[derive(Clone, Copy, Debug)]
struct Node<B> {
    /// The innermost loop that holds the block, other than its own.
    enclosing: Option<B>,
    is_header: bool,
    position: u32,
    /// The blocks of the loop that it heads; 1 if there is none.
    span: u32,
}

/// The loops of a graph, and an order of its reachable blocks in which each loop is a range.
///
/// If the graph is irreducible, the loop of a header has only the blocks that come after it.
#[derive(Clone, Debug)]
pub struct Loops<B> {
    nodes: Vec<Node<B>>,
    order: Vec<B>,
    irreducible: Option<B>,
}

impl<B: Numbered> Loops<B> {
    /// Finds the loops.
    pub fn new(cfg: &Cfg<B>) -> Self {
        let nodes = vec![Node { enclosing: None, is_header: false, position: 0, span: 1 }; cfg.count()];
        let mut loops = Self { nodes, order: cfg.order().to_vec(), irreducible: None };
        if cfg.has_loop() {
            loops.find_members(cfg);
            loops.arrange(cfg);
        } else {
            for (position, block) in cfg.order().iter().enumerate() {
                loops.nodes[block.number()].position = position as u32;
            }
        }
        loops
    }

    /// The header of a loop that can also be entered elsewhere, if there is one.
    pub fn irreducible(&self) -> Option<B> {
        self.irreducible
    }

    /// The reachable blocks. In a reducible graph, only back edges go backwards.
    pub fn order(&self) -> &[B] {
        &self.order
    }

    /// The part of [`Loops::order`] that is the loop of `header`, or just that block if it heads none.
    #[inline]
    pub fn range(&self, header: B) -> Range<usize> {
        let node = &self.nodes[header.number()];
        node.position as usize..(node.position + node.span) as usize
    }

    /// Whether a reachable block is in the loop of `header`.
    #[inline]
    pub fn contains(&self, header: B, block: B) -> bool {
        self.range(header).contains(&self.range(block).start)
    }

    /// The innermost loop that holds the block, which is its own if it heads one.
    #[inline]
    pub fn innermost(&self, block: B) -> Option<B> {
        if self.nodes[block.number()].is_header { Some(block) } else { self.enclosing(block) }
    }

    /// The innermost loop that holds the block, other than its own.
    #[inline]
    pub fn enclosing(&self, block: B) -> Option<B> {
        self.nodes[block.number()].enclosing
    }

    /// The loops that hold the block, from the innermost.
    pub fn around(&self, block: B) -> impl Iterator<Item = B> {
        std::iter::successors(self.innermost(block), |&header| self.enclosing(header))
    }

    /// Walks back from each back edge, inner loops first. A union-find steps over the loops already found.
    fn find_members(&mut self, cfg: &Cfg<B>) {
        let mut outermost: Vec<B> = (0..self.nodes.len()).map(B::from_number).collect();
        let mut pending: Vec<B> = Vec::new();
        for &header in cfg.order().iter().rev().filter(|&&block| cfg.is_loop_header(block)) {
            self.nodes[header.number()].is_header = true;
            pending.extend(cfg.latches(header));
            while let Some(mut member) = pending.pop() {
                while outermost[member.number()] != member {
                    outermost[member.number()] = outermost[outermost[member.number()].number()];
                    member = outermost[member.number()];
                }
                if cfg.rank(member) < cfg.rank(header) {
                    self.irreducible.get_or_insert(header);
                } else if member != header {
                    outermost[member.number()] = header;
                    self.nodes[member.number()].enclosing = Some(header);
                    self.nodes[header.number()].span += self.nodes[member.number()].span;
                    pending.extend(cfg.predecessors(member));
                }
            }
        }
    }

    /// Keeps to reverse postorder, except that a whole loop goes where its header is.
    fn arrange(&mut self, cfg: &Cfg<B>) {
        let mut next_inside = vec![0; self.nodes.len()];
        let mut next_outside = 0;
        for &block in cfg.order() {
            let node = &mut self.nodes[block.number()];
            let next = node.enclosing.map_or(&mut next_outside, |header| &mut next_inside[header.number()]);
            node.position = *next;
            *next += node.span;
            next_inside[block.number()] = node.position + 1;
            self.order[node.position as usize] = block;
        }
    }
}
