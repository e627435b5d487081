//! Spreads the `cold` hints.

use cranelift_entity::EntitySet;

use super::Cfg;
use crate::{Block, Body, Terminator};

/// The blocks that seldom run: those that say so, those that lead only to a trap, and those that are reached only
/// through cold ones. The entry is never cold.
pub fn cold_blocks(body: &Body, cfg: &Cfg) -> EntitySet<Block> {
    let mut cold = EntitySet::new();
    for &block in cfg.order()[1..].iter().rev() {
        let data = &body.blocks[block];
        let successors = data.terminator.successors();
        let doomed = !successors.is_empty() && successors.iter().all(|&next| cold.contains(next));
        if data.cold || doomed || data.terminator == Terminator::Unreachable {
            cold.insert(block);
        }
    }
    for &block in &cfg.order()[1..] {
        if cfg.predecessors(block).iter().all(|&from| cold.contains(from) || cfg.is_back_edge(from, block)) {
            cold.insert(block);
        }
    }
    cold
}
