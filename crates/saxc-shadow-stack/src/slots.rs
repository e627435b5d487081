//! Gives each spilled local one slot, by a linear scan that always takes the lowest free one.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use saxc_graph::Set;

use crate::graph::Graph;
use crate::place::{Move, Placement};
use crate::{Edit, Local, Plan, Sets, Slot};

/// A place in the order of blocks, which sorts as a [`Move`] does.
type Position = (usize, usize, bool);

pub(crate) fn assign(graph: &Graph, placement: Placement, mut sets: Sets) -> Plan {
    let Placement { mut moves, mut calls, back_edges } = placement;
    moves.sort_unstable();
    let position = |step: &Move| (step.block, step.inst, step.is_spill);

    // A slot is needed from its first spill to its last restore, or the last back edge that carries it.
    let mut last: Vec<Position> = vec![Position::default(); graph.widths.len()];
    moves.iter().for_each(|step| last[step.local.index()] = position(step));
    if !back_edges.is_empty() {
        let mut remaining = moves.iter().fold(Set::EMPTY, |set, step| sets.with(set, step.local));
        for edge in back_edges.iter().rev() {
            let carried = sets.missing(edge.live, edge.unsaved, remaining);
            remaining = sets.without_all(remaining, &carried);
            for local in carried {
                let end = (edge.from, graph.blocks[edge.from].insts.end, true);
                last[local.index()] = last[local.index()].max(end);
            }
        }
    }

    let mut frame = Frame::default();
    let mut slots = vec![None; graph.widths.len()];
    let mut active: BinaryHeap<Reverse<(Position, Local, Slot)>> = BinaryHeap::new();
    let mut edits = Vec::with_capacity(moves.len());
    for step @ &Move { block, inst, is_spill, local } in &moves {
        let slot = *slots[local.index()].get_or_insert_with(|| {
            while let Some(&Reverse((_, done, slot))) = active.peek().filter(|top| top.0.0 < position(step)) {
                frame.free(slot, graph.width(done));
                active.pop();
            }
            let slot = frame.take(graph.width(local));
            active.push(Reverse((last[local.index()], local, slot)));
            slot
        });
        let edit = if is_spill { Edit::Spill(local, slot) } else { Edit::Restore(local, slot) };
        edits.push((graph.site(block, inst), edit));
    }
    edits.sort_by_key(|&(site, _)| site);
    calls.sort_unstable_by_key(|&(site, _)| site);
    let (sites, edits) = edits.into_iter().unzip();
    Plan { sites, edits, slots, frame_size: frame.size, calls, sets }
}

#[derive(Default)]
struct Frame {
    size: u32,
    free: BTreeSet<u32>,
    /// The free slots whose next neighbour is free too.
    free_pairs: BTreeSet<u32>,
}

impl Frame {
    fn take(&mut self, width: u32) -> Slot {
        let fitting = if width == 1 { self.free.first() } else { self.free_pairs.first() };
        let at_top = self.free.last().filter(|&&slot| slot + 1 == self.size);
        let first = fitting.or(at_top).copied().unwrap_or(self.size);
        for slot in first..first + width {
            self.free.remove(&slot);
            self.free_pairs.remove(&slot);
        }
        self.free_pairs.remove(&first.wrapping_sub(1));
        self.size = self.size.max(first + width);
        Slot(first)
    }

    fn free(&mut self, Slot(first): Slot, width: u32) {
        self.free.extend(first..first + width);
        for slot in first.saturating_sub(1)..first + width {
            if self.free.contains(&slot) && self.free.contains(&(slot + 1)) {
                self.free_pairs.insert(slot);
            }
        }
    }
}
