//! Which cells would cost an update in place if they were on the stack, wherever they are returned to.

use super::flows::Flows;
use super::hazards::Reuse;
use crate::graph::reachable;
use crate::tree::Tree;
use crate::{Command, Var};

pub(crate) struct Costly {
    /// The variables whose cell is read and may then be reused.
    pub reused: Vec<Var>,
    /// The steps that make a cell, which would keep shared what is updated, reused or forced.
    pub holders: Vec<usize>,
}

pub(crate) fn holders_that_cost_updates<Q: Copy>(tree: &Tree<Q>) -> Costly {
    let Flows { flows, values, mut updated, .. } = Flows::new(tree);
    let reused = Reuse::find(tree).reused;
    updated.extend(reused.iter().map(|var| var.0 as usize));
    // One more value stands for the contents of every mutable cell.
    let contents = values;
    let mut edges: Vec<(usize, usize)> = flows.iter().map(|flow| (flow.from, flow.to)).collect();
    let pointer = |var: Var| (!tree.variable(var).is_scalar).then_some(var.0 as usize);
    for step in &tree.steps {
        match step.command {
            // Whatever holds a thunk holds all of the stream that is forced from it.
            Command::Force(thunk) => updated.push(thunk.0 as usize),
            Command::Store { value, .. } => edges.extend(pointer(value.var).map(|from| (from, contents))),
            Command::Load { .. } => {
                let result = Some(tree.variable_count() + step.function);
                edges.extend(tree.written(step).map_or(result, pointer).map(|to| (contents, to)));
            }
            _ => {}
        }
    }
    let may_be_updated = aliases(values + 1, edges.iter().copied(), updated);
    let holders = flows.iter().filter(|flow| may_be_updated[flow.from]).filter_map(|flow| flow.holder());
    Costly { reused, holders: holders.collect() }
}

/// For each value, whether it may be an alias of one of `seeds`: whether something flows to both.
pub(super) fn aliases(
    values: usize,
    flows: impl DoubleEndedIterator<Item = (usize, usize)> + Clone,
    seeds: Vec<usize>,
) -> Vec<bool> {
    let sources = reachable(values, flows.clone().map(|(from, to)| (to, from)), seeds);
    reachable(values, flows, (0..values).filter(|&value| sources[value]).collect())
}
