//! The nesting of loops. A loop is named by its header.

use std::ops::Range;

use super::Cfg;
use crate::Block;

/// The loops of a body, and an order of its blocks in which each loop is a range.
pub struct Loops(saxc_graph::Loops<Block>);

impl Loops {
    /// Finds the loops.
    pub fn new(cfg: &Cfg) -> Self {
        Loops(saxc_graph::Loops::new(&cfg.0))
    }

    /// The blocks, so that only back edges go backwards.
    pub fn order(&self) -> &[Block] {
        self.0.order()
    }

    /// The part of [`Loops::order`] that is the loop of `header`, or just that block if it heads none.
    pub fn range(&self, header: Block) -> Range<usize> {
        self.0.range(header)
    }

    /// Whether `block` is in the loop of `header`.
    pub fn contains(&self, header: Block, block: Block) -> bool {
        self.0.contains(header, block)
    }

    /// The loops that hold `block`, from the innermost.
    pub fn around(&self, block: Block) -> impl Iterator<Item = Block> {
        self.0.around(block)
    }
}
