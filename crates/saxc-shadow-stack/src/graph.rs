//! The flat copy of a function that the pass and the checker work on.

use std::ops::Range;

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
    successors: Range<usize>,
    predecessors: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub widths: Vec<Option<Width>>,
    /// The reachable blocks in reverse postorder, so only an edge that closes a cycle does not go forward.
    /// Everywhere but in a [`Site`], a block is known by its position here.
    pub blocks: Vec<BlockData>,
    pub insts: Vec<Inst>,
    /// The references that instructions use and define.
    pub mentions: Vec<Local>,
    /// The successors of all blocks, and then their predecessors.
    pub edges: Vec<usize>,
}

pub(crate) fn append<T>(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Range<usize> {
    let start = table.len();
    table.extend(items);
    start..table.len()
}

impl Graph {
    pub fn read(function: &impl Function) -> Result<Self, Error> {
        let widths = (0..function.local_count()).map(|local| function.width(Local(local))).collect();
        let mut graph = Self { widths, ..Self::default() };
        let mut positions = vec![None; function.block_count() as usize];
        // The blocks being searched, each with the edges that are still to follow.
        let mut path: Vec<(BlockData, Range<usize>)> = Vec::new();
        let mut next = Some(function.entry_block());
        loop {
            if let Some(id) = next.take()
                && positions.get_mut(id.0 as usize).ok_or(Error::UnknownBlock(id))?.replace(0).is_none()
            {
                let (first_inst, first_edge) = (graph.insts.len(), graph.edges.len());
                function.describe_block(id, &mut BlockWriter { graph: &mut graph });
                let (insts, edges) = (first_inst..graph.insts.len(), first_edge..graph.edges.len());
                path.push((BlockData { id, insts, successors: edges.clone(), predecessors: 0..0 }, edges));
            }
            let Some((_, remaining)) = path.last_mut() else { break };
            match remaining.next_back() {
                Some(edge) => next = Some(Block(graph.edges[edge] as u32)),
                None => graph.blocks.extend(path.pop().map(|(block, _)| block)),
            }
        }
        if let Some(&local) = graph.mentions.iter().find(|local| local.index() >= graph.widths.len()) {
            return Err(Error::UnknownLocal(local));
        }
        graph.blocks.reverse();
        for (position, block) in graph.blocks.iter().enumerate() {
            positions[block.id.0 as usize] = Some(position);
        }
        graph.edges.iter_mut().for_each(|target| *target = positions[*target].unwrap_or_default());
        graph.list_predecessors();
        Ok(graph)
    }

    fn list_predecessors(&mut self) {
        let mut counts = vec![0; self.blocks.len()];
        self.edges.iter().for_each(|&target| counts[target] += 1);
        let mut next = self.edges.len();
        for (block, count) in self.blocks.iter_mut().zip(counts) {
            block.predecessors = next..next;
            next += count;
        }
        self.edges.resize(next, 0);
        for block in 0..self.blocks.len() {
            for edge in self.blocks[block].successors.clone() {
                let listed = &mut self.blocks[self.edges[edge]].predecessors;
                self.edges[listed.end] = block;
                listed.end += 1;
            }
        }
    }

    pub fn successors(&self, block: usize) -> &[usize] {
        &self.edges[self.blocks[block].successors.clone()]
    }

    /// The predecessors that come before the block, and those that close a cycle.
    pub fn predecessors(&self, block: usize) -> (&[usize], &[usize]) {
        let all = &self.edges[self.blocks[block].predecessors.clone()];
        all.split_at(all.partition_point(|&from| from < block))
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
