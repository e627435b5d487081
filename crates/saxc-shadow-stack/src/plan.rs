//! What the pass hands back.

use saxc_graph::Set;

use crate::{Block, Local, Sets};

/// An instruction, or with the index after the last instruction's, the end of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    /// The block.
    pub block: Block,
    /// The position in the block, from 0.
    pub index: u32,
}

/// A place in the function's frame, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

/// Code for the client to insert.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Store the local in the slot.
    Spill(Local, Slot),
    /// Load the local from the slot.
    Restore(Local, Slot),
}

/// The spills and restores of one function.
///
/// The frame starts at the shadow-stack pointer. It need only be pushed around the calls that have
/// [`roots`](Self::roots), since nothing else touches the shadow stack.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The site before which each of `edits` goes, sorted.
    pub(crate) sites: Vec<Site>,
    pub(crate) edits: Vec<Edit>,
    pub(crate) slots: Vec<Option<Slot>>,
    pub(crate) frame_size: u32,
    /// The roots of each call, sorted by site.
    pub(crate) calls: Vec<(Site, Set)>,
    pub(crate) sets: Sets,
}

impl Plan {
    /// The edits to make, in order, just before an instruction. Those for the end of a block go before
    /// control leaves it, so before any terminator, and after the edits of that terminator.
    pub fn edits_before(&self, site: Site) -> &[Edit] {
        let start = self.sites.partition_point(|&other| other < site);
        let count = self.sites[start..].iter().take_while(|&&other| other == site).count();
        &self.edits[start..start + count]
    }

    /// All the edits, each with the site that it precedes, in order of site.
    pub fn edits(&self) -> impl Iterator<Item = (Site, Edit)> {
        self.sites.iter().copied().zip(self.edits.iter().copied())
    }

    /// The number of slots in the frame.
    pub fn frame_size(&self) -> u32 {
        self.frame_size
    }

    /// The slot that a local has throughout the function, if it is ever spilled. Locals that are never
    /// in the frame together may share one.
    pub fn slot(&self, local: Local) -> Option<Slot> {
        *self.slots.get(local.index())?
    }

    /// What the collector must update during a call, in order of local. The frame's other slots hold
    /// rubbish, which neither it nor the function will need. A call without roots needs no frame.
    pub fn roots(&self, call: Site) -> impl Iterator<Item = (Local, Slot)> {
        let locals = self.sets.members(self.root_set(call).unwrap_or_default());
        locals.into_iter().filter_map(|local| Some((local, self.slot(local)?)))
    }

    pub(crate) fn root_set(&self, call: Site) -> Option<Set> {
        let found = self.calls.binary_search_by_key(&call, |&(site, _)| site).ok()?;
        Some(self.calls[found].1)
    }
}
