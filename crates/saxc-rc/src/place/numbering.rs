//! Numbers values and projections so that the questions placement asks are about ranges.

use std::ops::Range;

use crate::body::{Body, Kind};
use crate::lenders::Forest;
use crate::{Site, Value};

pub(super) struct Numbering {
    /// The counted values in preorder of the forest. A value's position is its slot.
    pub values: Vec<Value>,
    /// For each slot, the number of values in its tree.
    sizes: Vec<u32>,
    /// The projections of counted cells, as the cell's slot, the op and its site, sorted.
    pub projections: Vec<(usize, usize, Site)>,
}

impl Numbering {
    /// Also returns the slot of each value.
    pub fn new(body: &Body, forest: &Forest) -> (Self, Vec<u32>) {
        let mut tree_sizes = vec![1; body.counted.len()];
        for &value in forest.order.iter().rev() {
            if let Some(parent) = forest.parent(value) {
                tree_sizes[parent.index()] += tree_sizes[value.index()];
            }
        }
        let mut slots = vec![0; body.counted.len()];
        let mut values = forest.order.clone();
        // Each size counts up to the whole tree's as the children are given their slots.
        let mut sizes = vec![1; values.len()];
        let mut next_root = 0;
        for &value in &forest.order {
            let (base, used) = match forest.parent(value) {
                Some(parent) => (slots[parent.index()], &mut sizes[slots[parent.index()] as usize]),
                None => (0, &mut next_root),
            };
            let slot = base + *used;
            *used += tree_sizes[value.index()];
            slots[value.index()] = slot;
            values[slot as usize] = value;
        }
        let mut projections = Vec::new();
        for data in &body.blocks {
            for op in data.ops.range() {
                if matches!(body.ops[op].kind, Kind::Project(_)) && body.is_counted(body.cell(op)) {
                    projections.push((slots[body.cell(op).index()] as usize, op, data.site(op)));
                }
            }
        }
        projections.sort_unstable();
        (Self { values, sizes, projections }, slots)
    }

    pub fn descendants(&self, slot: usize) -> Range<usize> {
        slot + 1..slot + self.sizes[slot] as usize
    }

    pub fn projections_of(&self, slot: usize) -> Range<usize> {
        self.projection_number(slot, 0)..self.projection_number(slot + 1, 0)
    }

    pub fn projection_number(&self, slot: usize, op: usize) -> usize {
        self.projections.partition_point(|&(other_slot, other_op, _)| (other_slot, other_op) < (slot, op))
    }
}
