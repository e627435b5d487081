//! The flat copy of a function that the pass and the checker work on.

use std::ops::Range;

use saxc_graph::Cfg;

use crate::{Block, BlockWriter, Error, Function, Kind, Local, Site, Width};

pub(crate) struct Inst {
    pub kind: Kind,
    pub uses: Range<usize>,
    pub defs: Range<usize>,
}

impl Inst {
    pub fn may_collect(&self) -> bool {
        matches!(self.kind, Kind::Collect | Kind::RareCollect)
    }
}

pub(crate) struct BlockData {
    pub id: Block,
    pub insts: Range<usize>,
}

pub(crate) struct Graph {
    pub widths: Vec<Option<Width>>,
    /// The reachable blocks in reverse postorder, so only an edge that closes a cycle does not go forward.
    /// Everywhere but in a [`Site`], a block is known by its position here.
    pub blocks: Vec<BlockData>,
    pub insts: Vec<Inst>,
    /// The references that instructions use and define.
    pub mentions: Vec<Local>,
    pub cfg: Cfg<usize>,
}

pub(crate) fn append<T>(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Range<usize> {
    let start = table.len();
    table.extend(items);
    start..table.len()
}

impl Graph {
    pub fn read(function: &impl Function) -> Result<Self, Error> {
        let widths: Vec<_> = (0..function.local_count()).map(|local| function.width(Local(local))).collect();
        let (mut found, mut insts, mut mentions, mut targets) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let count = function.block_count();
        let known = |id: Block| if id.0 < count { Ok(id.0) } else { Err(Error::UnknownBlock(id)) };
        let cfg = Cfg::try_new(count as usize, known(function.entry_block())?, |id, successors| {
            let first = insts.len();
            let mut writer = BlockWriter {
                widths: &widths,
                insts: &mut insts,
                mentions: &mut mentions,
                targets: &mut targets,
            };
            function.describe_block(Block(id), &mut writer);
            found.push(BlockData { id: Block(id), insts: first..insts.len() });
            // The search goes from the last, so that the first comes first in the order.
            for target in targets.drain(..).rev() {
                successors.extend([known(target)?]);
            }
            Ok(())
        })?;
        if let Some(&local) = mentions.iter().find(|local| local.index() >= widths.len()) {
            return Err(Error::UnknownLocal(local));
        }
        found.sort_unstable_by_key(|block| cfg.rank(block.id.0));
        Ok(Self { widths, blocks: found, insts, mentions, cfg: cfg.by_rank() })
    }

    pub fn successors(&self, block: usize) -> &[usize] {
        self.cfg.successors(block)
    }

    pub fn uses(&self, inst: usize) -> &[Local] {
        &self.mentions[self.insts[inst].uses.clone()]
    }

    pub fn defs(&self, inst: usize) -> &[Local] {
        &self.mentions[self.insts[inst].defs.clone()]
    }

    /// The site of an instruction of the block, or of its end.
    pub fn site(&self, block: usize, inst: usize) -> Site {
        Site { block: self.blocks[block].id, index: (inst - self.blocks[block].insts.start) as u32 }
    }

    /// The number of slots that a local takes.
    pub fn width(&self, local: Local) -> u32 {
        self.widths.get(local.index()).copied().flatten().map_or(0, |width| width as u32)
    }
}
