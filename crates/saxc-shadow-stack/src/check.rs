//! The checker: runs a plan abstractly until nothing changes.
//!
//! It shares the pass's copy of the function and its sets, but uses no liveness and none of its
//! decisions. It follows which locals and slots are certainly up to date, supposing that every call
//! that may collect moves everything and overwrites every slot but its roots.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use saxc_graph::Set;

use crate::graph::Graph;
use crate::{Edit, Error, Function, Kind, Local, Plan, Sets, Site, Slot};

/// Shows that no path uses a stale reference, or restores or shows the collector a stale slot.
///
/// # Errors
///
/// The first fault found in the function or the plan.
pub fn check(function: &impl Function, plan: &Plan) -> Result<(), Error> {
    let graph = Graph::read(function)?;
    let mut checker = Checker::new(&graph, plan)?;
    let mut entries: Vec<Option<State>> = vec![None; graph.blocks.len()];
    entries[0] =
        Some(State { usable: checker.sets.with_all(Set::EMPTY, &graph.mentions), ..State::default() });
    let mut is_pending = vec![false; graph.blocks.len()];
    let mut pending = BinaryHeap::from([Reverse(0)]);
    while let Some(Reverse(block)) = pending.pop() {
        is_pending[block] = false;
        checker.state = entries[block].unwrap_or_default();
        checker.block(block)?;
        for &target in graph.successors(block) {
            let merged = Some(entries[target].map_or(checker.state, |entry| checker.merge(entry)));
            if std::mem::replace(&mut entries[target], merged) != merged
                && !std::mem::replace(&mut is_pending[target], true)
            {
                pending.push(Reverse(target));
            }
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Default, PartialEq)]
struct State {
    /// The locals that are up to date, and those of them that the collector will not move.
    usable: Set,
    fixed: Set,
    /// The locals whose slots hold their current value, and are up to date.
    stored: Set,
    /// At least those locals, numbered by their place in [`Checker::tenants`].
    occupants: Set,
}

struct Checker<'a> {
    graph: &'a Graph,
    plan: &'a Plan,
    sets: Sets,
    /// The locals that have slots, sorted by slot.
    tenants: Vec<(Slot, Local)>,
    state: State,
}

impl<'a> Checker<'a> {
    fn new(graph: &'a Graph, plan: &'a Plan) -> Result<Self, Error> {
        let locals = (0..plan.slots.len() as u32).map(Local);
        let mut tenants: Vec<_> = locals.filter_map(|local| Some((plan.slot(local)?, local))).collect();
        tenants.sort_unstable();
        for &(slot, local) in &tenants {
            match graph.width(local) {
                0 => return Err(Error::UnknownLocal(local)),
                width if slot.0 + width > plan.frame_size => return Err(Error::BadSlot(local)),
                _ => {}
            }
        }
        let sets = plan.sets.clone();
        Ok(Self { graph, plan, sets, tenants, state: State::default() })
    }

    fn merge(&mut self, entry: State) -> State {
        State {
            usable: self.sets.intersection(entry.usable, self.state.usable),
            fixed: self.sets.intersection(entry.fixed, self.state.fixed),
            stored: self.sets.intersection(entry.stored, self.state.stored),
            // Whatever is stored on all paths is an occupant on each.
            occupants: self.sets.intersection(entry.occupants, self.state.occupants),
        }
    }

    fn block(&mut self, block: usize) -> Result<(), Error> {
        let insts = self.graph.blocks[block].insts.clone();
        for inst in insts.start..=insts.end {
            let site = self.graph.site(block, inst);
            self.plan.edits_before(site).iter().try_for_each(|&edit| self.edit(site, edit))?;
            if inst < insts.end {
                self.inst(site, inst)?;
            }
        }
        Ok(())
    }

    fn edit(&mut self, site: Site, edit: Edit) -> Result<(), Error> {
        let (Edit::Spill(local, slot) | Edit::Restore(local, slot)) = edit;
        let place = self.tenants.binary_search(&(slot, local)).map_err(|_| Error::BadSlot(local))?;
        if let Edit::Restore(..) = edit {
            if !self.sets.contains(self.state.stored, local) {
                return Err(Error::StaleSlot(site, local));
            }
            self.state.usable = self.sets.with(self.state.usable, local);
            return Ok(());
        }
        self.read(site, local)?;
        // A wide local in the slot before may reach into this one.
        let mut from = self.tenants.partition_point(|&(other, _)| other.0 + 1 < slot.0) as u32;
        while let Some(occupant) = self.sets.first_from(self.state.occupants, Local(from))
            && let (start, other) = self.tenants[occupant.index()]
            && start.0 < slot.0 + self.graph.width(local)
        {
            if start.0 + self.graph.width(other) > slot.0 {
                self.state.stored = self.sets.without(self.state.stored, other);
                self.state.occupants = self.sets.without(self.state.occupants, occupant);
            }
            from = occupant.0 + 1;
        }
        self.state.stored = self.sets.with(self.state.stored, local);
        self.state.occupants = self.sets.with(self.state.occupants, Local(place as u32));
        Ok(())
    }

    fn inst(&mut self, site: Site, inst: usize) -> Result<(), Error> {
        let graph = self.graph;
        graph.uses(inst).iter().try_for_each(|&local| self.read(site, local))?;
        let (state, roots) = (&mut self.state, self.plan.root_set(site));
        if graph.insts[inst].may_collect() || roots.is_some() {
            let roots = roots.unwrap_or_default();
            if let Some(&local) = self.sets.missing(roots, state.stored, roots).first() {
                return Err(Error::StaleSlot(site, local));
            }
            (state.usable, state.stored) = (state.fixed, roots);
        }
        let defs = graph.defs(inst);
        state.usable = self.sets.with_all(state.usable, defs);
        state.stored = self.sets.without_all(state.stored, defs);
        state.fixed = match graph.insts[inst].kind {
            Kind::Static => self.sets.with_all(state.fixed, defs),
            _ => self.sets.without_all(state.fixed, defs),
        };
        Ok(())
    }

    fn read(&self, site: Site, local: Local) -> Result<(), Error> {
        if self.sets.contains(self.state.usable, local) {
            Ok(())
        } else {
            Err(Error::StaleLocal(site, local))
        }
    }
}

#[cfg(test)]
mod tests;
