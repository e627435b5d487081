//! Moves first-class allocations to the stack when nothing is lost by it (section 6.5 of the paper).
//!
//! The paper infers within one scope. This follows values through calls, fields and captures, and keeps an
//! allocation on the heap if it
//!
//! - *escapes*: is returned, stored, or held by a cell that is not itself inferred;
//! - is *pinned*: is passed to a tail call by the function that makes it, or would still be on the stack at
//!   a recursive call or at an exit that does not pop;
//! - could be made in a cell that was just read, or be reused after a read;
//! - would hold something that is updated in place, which it would keep shared until the pop.
//!
//! So inferred data is always popped by the function that makes it, and is bounded by that function's size.

mod flows;
mod hazards;
mod updates;

use crate::age::Ages;
use crate::graph::Lists;
use crate::plan::Place;
use crate::tree::Tree;
use crate::{Command, Var};
use flows::{Flow, FlowKind, Flows};
pub(crate) use hazards::Counts;
use hazards::Hazards;
pub(crate) use updates::holders_that_cost_updates;

/// What a variable's uses ask of the cells that reach it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Demand {
    /// Of the cell that it points to.
    own: Need,
    /// Of the cells that this one reaches. At least `own`, since the heap cannot point into the stack.
    contents: Need,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    #[default]
    Nothing,
    /// It must not have been pushed by this call of this function.
    Pinned,
    /// It must be on the heap.
    Escapes,
}

impl Demand {
    fn all(need: Need) -> Demand {
        Demand { own: need, contents: need }
    }

    /// What this demand on the target of `flow` asks of its source.
    fn before(self, flow: &Flow) -> Demand {
        let Demand { own, contents } = match flow.kind {
            FlowKind::Copy => self,
            FlowKind::Read => Demand { own: Need::Nothing, contents: self.contents },
            FlowKind::Held { .. } if self.own == Need::Nothing => Demand::all(self.contents),
            FlowKind::Held { .. } => Demand::all(Need::Escapes),
        };
        let across = |need| if need == Need::Pinned && !flow.is_local { Need::Nothing } else { need };
        Demand { own: across(own), contents: across(contents) }
    }
}

/// Sets the place of each allocation that moves, and `keeps_writer` for each `Let` that must then not pop.
pub(crate) fn infer<Q: Copy>(tree: &Tree<Q>, ages: &Ages, places: &mut [Place], keeps_writer: &mut [bool]) {
    let Some(Hazards { mut is_candidate, pinned, reused }) = Hazards::find(tree, ages) else { return };
    let Flows { flows, values, mut escaping, mut updated } = Flows::new(tree);
    let number = |var: Var| var.0 as usize;
    updated.extend(reused.iter().copied().map(number));
    escaping.extend(reused.into_iter().map(number));

    let may_be_updated = updates::aliases(values, flows.iter().map(|flow| (flow.from, flow.to)), updated);
    let holdings = flows.iter().filter_map(|flow| Some((flow.holder()?, flow.from)));
    holdings.clone().for_each(|(holder, held)| is_candidate[holder] &= !may_be_updated[held]);
    escaping.extend(holdings.filter(|&(holder, _)| !is_candidate[holder]).map(|(_, held)| held));

    let pinned = pinned.into_iter().map(|var| (number(var), Demand::all(Need::Pinned)));
    let escaping = escaping.into_iter().map(|value| (value, Demand::all(Need::Escapes)));
    let demands = propagate(values, &flows, pinned.chain(escaping).collect());
    for (index, step) in tree.steps.iter().enumerate().filter(|&(index, _)| is_candidate[index]) {
        if tree.written(step).is_some_and(|var| demands[number(var)].own == Need::Nothing) {
            places[index] = Place::Inferred;
        }
    }
    keep_writers(tree, &flows, places, keeps_writer);
}

/// Carries demands against the flow. What reaches a parameter is its summary for all callers.
fn propagate(values: usize, flows: &[Flow], mut pending: Vec<(usize, Demand)>) -> Vec<Demand> {
    let incoming = Lists::group(values, flows.iter().map(|flow| (flow.to, flow)));
    let mut demands = vec![Demand::default(); values];
    while let Some((value, more)) = pending.pop() {
        let old = demands[value];
        let new = Demand { own: old.own.max(more.own), contents: old.contents.max(more.contents) };
        if new != old {
            demands[value] = new;
            pending.extend(incoming.get(value).iter().map(|flow| (flow.from, new.before(flow))));
        }
    }
    demands
}

/// Finds the `Let`s whose value may reach a cell that their own writer pushed.
fn keep_writers<Q: Copy>(tree: &Tree<Q>, flows: &[Flow], places: &[Place], keeps_writer: &mut [bool]) {
    // The last step whose inferred cell a variable may reach, and the last that its fields may.
    let mut reaches = vec![(None, None); tree.variable_count()];
    for (index, step) in tree.steps.iter().enumerate().filter(|&(index, _)| places[index] == Place::Inferred)
    {
        if let Some(var) = tree.written(step) {
            reaches[var.0 as usize].0 = Some(index);
        }
    }
    // Flows are in program order, so all that enter a variable come before any that leave it.
    for flow in flows.iter().filter(|flow| flow.is_local) {
        let (whole, fields) = reaches[flow.from];
        let (whole, fields) = match flow.kind {
            FlowKind::Copy => (whole, fields),
            FlowKind::Read => (fields, fields),
            FlowKind::Held { .. } => (whole, whole),
        };
        let old = reaches[flow.to];
        reaches[flow.to] = (old.0.max(whole), old.1.max(fields));
    }
    for (index, step) in tree.steps.iter().enumerate() {
        if let Command::Let { binder, .. } | Command::Try { binder, .. } = step.command {
            keeps_writer[index] = reaches[binder.var.0 as usize].0 > Some(index);
        }
    }
}
