//! Which data of unbounded size would take memory that the heap could have used again.
//!
//! What a recursion returns may be most of a program's memory. The stack frees it only at a pop, and a
//! client's stack may never give memory to its heap.

use super::Grouped;
use super::garbage::{Calls, callee};
use crate::infer::Counts;
use crate::tree::{Step, Tree};
use crate::{Command, Storage};

fn storage<Q>(step: &Step<Q>) -> Storage {
    match step.command {
        Command::Make { storage, .. } | Command::Closure { storage, .. } => storage,
        Command::Thunk(_) => Storage::Inferable,
        _ => Storage::None,
    }
}

/// The groups of what a recursion returns and then is dead while more is allocated in bulk, or is built
/// only once, by a program that also has bulk on the heap.
pub(super) fn wasteful<Q: Copy>(
    grouped: &Grouped<Q>,
    calls: &Calls,
    is_second: &[bool],
    is_kept: &[bool],
) -> Vec<usize> {
    let tree = grouped.tree;
    let writes_second = |step: &Step<Q>| is_second[grouped.of_step(step)];
    let builders = calls.recursive().filter(|&function| {
        tree.bodies.get(function).is_some_and(|body| writes_second(&tree.steps[body.start]))
    });
    let builds = calls.callers_of(builders.collect());
    let is_repeated = calls.callees_of(calls.recursive().collect());

    // A cell that cannot be inferred may be an array of any length.
    let is_array = |step: &Step<Q>| storage(step) == Storage::Fixed;
    let makers = || tree.steps.iter().filter(|step| storage(step) != Storage::None);
    let has_heap_bulk =
        makers().any(|step| !writes_second(step) && (is_array(step) || is_repeated[step.function]));
    let allocates = calls.callers_of(makers().map(|step| step.function).collect());
    let arrays = makers().filter(|step| is_array(step)).map(|step| step.function);
    let fills = calls.callers_of(calls.recursive().filter(|&node| allocates[node]).chain(arrays).collect());
    let bulk = Counts::new(tree, |step| {
        let is_before_pop =
            step.destination.is_some() || step.command.uses().any(|var| is_second[grouped.of_var(var)]);
        is_array(step) || (is_before_pop && callee(grouped, step).is_some_and(|callee| fills[callee]))
    });

    let last_uses = last_uses(tree);
    // For each step, where the region that it runs in ends.
    let mut region_ends = vec![0; tree.steps.len()];
    let mut wasteful = Vec::new();
    for (index, step) in tree.steps.iter().enumerate() {
        region_ends[index] = match step.destination {
            None => tree.steps[tree.bodies[step.function].start].end,
            Some(outer) if writes_second(step) => region_ends[outer],
            Some(outer) => tree.rest(outer),
        };
        let Some(var) = tree.written(step).map(|var| var.0 as usize) else { continue };
        if writes_second(step) && !is_kept[var] && callee(grouped, step).is_some_and(|callee| builds[callee])
        {
            let lies_dead = bulk.any_between(last_uses[var].max(index) + 1, region_ends[index]);
            if lies_dead || (has_heap_bulk && !is_repeated[step.function]) {
                wasteful.push(grouped.of_step(step));
            }
        }
    }
    wasteful
}

/// For each variable, the last step of its function that uses or captures it.
fn last_uses<Q: Copy>(tree: &Tree<Q>) -> Vec<usize> {
    let mut last_uses = vec![0; tree.variable_count()];
    for (index, step) in tree.steps.iter().enumerate() {
        let used = step.command.uses().chain(tree.captures.get(index).iter().map(|capture| capture.var));
        for var in used.filter(|&var| tree.variable(var).function == step.function) {
            last_uses[var.0 as usize] = index;
        }
    }
    last_uses
}
