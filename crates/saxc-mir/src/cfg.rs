//! The analyses of `saxc-graph`, applied to a function.

use std::ops::Deref;

use cranelift_entity::EntityRef;
use saxc_graph::{Loops, Numbered};

use crate::{Block, Function, Value};

macro_rules! numbered {
    ($($name:ident),+) => {$(
        impl Numbered for $name {
            #[inline]
            fn from_number(number: usize) -> Self {
                Self::new(number)
            }

            #[inline]
            fn number(self) -> usize {
                self.index()
            }
        }
    )+};
}

numbered!(Block, Value);

/// The shape of a function's reachable blocks. Any change to its edges makes this stale.
pub struct Cfg(saxc_graph::Cfg<Block>);

impl Deref for Cfg {
    type Target = saxc_graph::Cfg<Block>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Cfg {
    /// Analyses a function.
    pub fn new(function: &Function) -> Self {
        let successors = |block| function.blocks[block].end.successors();
        Self(saxc_graph::Cfg::new(function.blocks.len(), Function::ENTRY, successors))
    }

    /// The reachable blocks in reverse postorder, without the rest of the analysis.
    pub fn order_of(function: &Function) -> Vec<Block> {
        let successors = |block| function.blocks[block].end.successors();
        saxc_graph::reverse_postorder(function.blocks.len(), Function::ENTRY, successors)
    }

    /// The reachable blocks, so that what a block dominates follows it directly and only back edges go backwards.
    pub fn preorder(&self) -> Vec<Block> {
        let mut preorder = self.order().to_vec();
        for &block in self.order() {
            preorder[self.preorder_rank(block)] = block;
        }
        preorder
    }

    /// A block's position in [`Cfg::preorder`].
    pub fn preorder_rank(&self, block: Block) -> usize {
        self.dominators().preorder_rank(block)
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
        if !self.has_loop() {
            return vec![None; self.count()];
        }
        let loops = Loops::new(self);
        (0..self.count()).map(|block| loops.innermost(Block::new(block))).collect()
    }
}
