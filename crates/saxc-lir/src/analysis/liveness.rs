//! Which locals are live where.

use std::ops::Range;

use cranelift_entity::EntityRef;
use saxc_graph::{Set, Sets};

use super::Cfg;
use crate::{Block, Body, Local};

/// The locals that are live at the start of each block.
///
/// Time and space follow the size of the answer, which can be quadratic in a huge function: split those first.
pub struct Liveness {
    locals: Vec<Local>,
    /// For each block, its part of `locals`.
    live_in: Vec<Range<usize>>,
}

impl Liveness {
    /// Analyses `body`.
    pub fn new(body: &Body, cfg: &Cfg) -> Self {
        let mut sets = Sets::new();
        let Effects { crossing, reads, writes } = Effects::new(body, cfg, &mut sets);
        let solution = saxc_graph::Liveness::new(&cfg.0, &mut sets, |sets, block, live| {
            let untouched = sets.difference(live, writes[block.index()]);
            sets.union(untouched, reads[block.index()])
        });
        let mut numbers = Vec::with_capacity(4 * body.blocks.len());
        let mut live_in = vec![0..0; body.blocks.len()];
        for &block in cfg.order() {
            let start = numbers.len();
            sets.append_members(solution.live_in(block), &mut numbers);
            live_in[block.index()] = start..numbers.len();
        }
        Liveness { locals: numbers.into_iter().map(|number| crossing[number as usize]).collect(), live_in }
    }

    /// The locals whose values at the start of `block` may be read.
    #[inline]
    pub fn live_in(&self, block: Block) -> &[Local] {
        &self.locals[self.live_in[block.index()].clone()]
    }

    /// The locals whose values at the end of `block` may be read, some of them more than once.
    pub fn live_out(&self, body: &Body, block: Block) -> impl Iterator<Item = Local> {
        body.blocks[block].terminator.successors().iter().flat_map(|&next| self.live_in(next)).copied()
    }
}

/// What each block does to the locals that some block reads before it assigns them. Few locals are such, so
/// a set of their positions in `crossing` is usually one word.
struct Effects {
    crossing: Vec<Local>,
    reads: Vec<Set>,
    writes: Vec<Set>,
}

impl Effects {
    fn new(body: &Body, cfg: &Cfg, sets: &mut Sets<u32>) -> Self {
        let mut crossing = Vec::new();
        let mut positions: Vec<Option<u32>> = vec![None; body.locals.len()];
        let mut last_seen_in = vec![None; body.locals.len()];
        let mut reads = vec![Set::EMPTY; body.blocks.len()];
        let mut writes = reads.clone();
        for &block in cfg.order() {
            let mut read = |local: Local, last_seen_in: &mut [Option<Block>]| {
                if last_seen_in[local.index()].replace(block) != Some(block) {
                    let position = *positions[local.index()].get_or_insert_with(|| {
                        crossing.push(local);
                        crossing.len() as u32 - 1
                    });
                    reads[block.index()] = sets.with(reads[block.index()], position);
                }
            };
            for inst in &body.blocks[block].insts {
                for local in inst.uses() {
                    read(local, &mut last_seen_in);
                }
                for &result in inst.results() {
                    last_seen_in[result.index()] = Some(block);
                }
            }
            for local in body.blocks[block].terminator.uses() {
                read(local, &mut last_seen_in);
            }
        }
        for &block in cfg.order() {
            let results = body.blocks[block].insts.iter().flat_map(|inst| inst.results());
            for position in results.filter_map(|result| positions[result.index()]) {
                writes[block.index()] = sets.with(writes[block.index()], position);
            }
        }
        Effects { crossing, reads, writes }
    }
}
