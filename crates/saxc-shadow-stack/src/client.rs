//! How a client shows a function to the pass.

use crate::graph::{Inst, append};

/// A block, numbered densely from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(pub u32);

/// A mutable variable, numbered densely from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local(pub u32);
saxc_graph::numbered!(Local);

/// How many slots a reference takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// One slot.
    One = 1,
    /// Two slots in a row, with no particular alignment.
    Two = 2,
}

/// How an instruction bears on the collector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Not at all. A tail call is plain, since nothing is live across it.
    Plain,
    /// It defines its locals as null, immediates, or nodes that are never moved or freed.
    Static,
    /// A call that cannot reach the collector.
    Call,
    /// A call that may reach the collector.
    Collect,
    /// A call that may reach the collector but seldom runs, such as an allocator's slow path. Its spills
    /// and restores stay beside it, unless more than 32 references are in locals there.
    RareCollect,
}

/// A control-flow graph of any shape over mutable locals.
///
/// Each local that may be read before it is written must hold a valid reference or null on entry, as
/// parameters and Wasm's zeroed locals do. Blocks that cannot be reached are never asked about.
pub trait Function {
    /// The number of locals.
    fn local_count(&self) -> u32;

    /// The width of a local that holds references, and `None` for any other.
    fn width(&self, local: Local) -> Option<Width>;

    /// The number of blocks.
    fn block_count(&self) -> u32;

    /// The block where the function starts.
    fn entry_block(&self) -> Block {
        Block(0)
    }

    /// Describes a block's instructions in order, and its successors.
    fn describe_block(&self, block: Block, out: &mut BlockWriter<'_>);
}

/// Takes down the description of one block.
pub struct BlockWriter<'a> {
    pub(crate) widths: &'a [Option<Width>],
    pub(crate) insts: &'a mut Vec<Inst>,
    pub(crate) mentions: &'a mut Vec<Local>,
    pub(crate) targets: &'a mut Vec<Block>,
}

impl BlockWriter<'_> {
    /// An instruction that reads `uses`, does what its kind says, and then writes `defs`. A callee
    /// looks after its own arguments. If a terminator reads references, give it as the last instruction.
    pub fn inst(
        &mut self,
        kind: Kind,
        uses: impl IntoIterator<Item = Local>,
        defs: impl IntoIterator<Item = Local>,
    ) {
        let Self { widths, mentions, insts, .. } = self;
        // A local that is out of range is kept, to be reported.
        let is_reference = |local: &Local| widths.get(local.index()).is_none_or(Option::is_some);
        let uses = append(mentions, uses.into_iter().filter(is_reference));
        let defs = append(mentions, defs.into_iter().filter(is_reference));
        insts.push(Inst { kind, uses, defs });
    }

    /// Adds blocks that control may go to from the end of this one.
    pub fn successors(&mut self, targets: impl IntoIterator<Item = Block>) {
        self.targets.extend(targets);
    }
}

impl Local {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}
