//! Which locals are live where, by walking back from each use to the assignments that reach it.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::Cfg;
use crate::{Block, Body, Local};

/// The locals that are live at the start of each block.
///
/// Time and space follow the size of the answer, which can be quadratic in a huge function: split those first.
pub struct Liveness {
    live_in: Vec<SmallVec<[Local; 6]>>,
}

impl Liveness {
    /// Analyses `body`.
    pub fn new(body: &Body, cfg: &Cfg) -> Self {
        let (reads, mut writes) = reads_and_writes(body, cfg);
        let mut live_in: Vec<_> = body.blocks.keys().map(|_| SmallVec::new()).collect();
        let mut written_in = vec![None; body.blocks.len()];
        let mut pending = Vec::new();
        for reads in reads.chunk_by(|a, b| a.0 == b.0).rev() {
            let local = reads[0].0;
            while let Some((written, block)) = writes.pop_if(|&mut (written, _)| written >= local) {
                written_in[block.index()] = Some(written);
            }
            pending.extend(reads.iter().map(|&(_, block)| block));
            while let Some(block) = pending.pop() {
                let live = &mut live_in[block.index()];
                if live.last() != Some(&local) {
                    live.push(local);
                    let predecessors = cfg.predecessors(block).iter();
                    pending.extend(predecessors.filter(|from| written_in[from.index()] != Some(local)));
                }
            }
        }
        Liveness { live_in }
    }

    /// The locals whose values at the start of `block` may be read.
    #[inline]
    pub fn live_in(&self, block: Block) -> &[Local] {
        &self.live_in[block.index()]
    }

    /// The locals whose values at the end of `block` may be read, some of them more than once.
    pub fn live_out(&self, body: &Body, block: Block) -> impl Iterator<Item = Local> {
        body.blocks[block].terminator.successors().iter().flat_map(|&next| self.live_in(next)).copied()
    }
}

type Mentions = Vec<(Local, Block)>;

/// Where locals are read before the block assigns them, and where those locals are assigned; both by local.
fn reads_and_writes(body: &Body, cfg: &Cfg) -> (Mentions, Mentions) {
    let (mut reads, mut writes) =
        (Vec::with_capacity(body.locals.len()), Vec::with_capacity(body.locals.len()));
    let mut last_seen_in = vec![None; body.locals.len()];
    let mut is_read = vec![false; body.locals.len()];
    for &block in cfg.order() {
        let mut read = |local: Local, last_seen_in: &mut [Option<Block>]| {
            if last_seen_in[local.index()].replace(block) != Some(block) {
                is_read[local.index()] = true;
                reads.push((local, block));
            }
        };
        for inst in &body.blocks[block].insts {
            inst.uses().for_each(|local| read(local, &mut last_seen_in));
            for &result in inst.results() {
                last_seen_in[result.index()] = Some(block);
                writes.push((result, block));
            }
        }
        body.blocks[block].terminator.uses().for_each(|local| read(local, &mut last_seen_in));
    }
    writes.retain(|(local, _)| is_read[local.index()]);
    reads.sort_unstable_by_key(|read| read.0);
    writes.sort_unstable_by_key(|write| write.0);
    (reads, writes)
}
