//! Which handlers pop.
//!
//! A raise pops nothing on its way, so it passes the pops that would have freed what was pushed. Its handler
//! therefore pops if the writer can push at all, itself or through any callee.

use super::Place;
use crate::Command;
use crate::graph::reachable;
use crate::tree::{Step, Tree};

/// For each step, whether it is a `Try` whose handler pops.
pub(super) fn popping_handlers<Q: Copy>(tree: &Tree<Q>, places: &[Place]) -> Vec<bool> {
    let is_try = |step: &Step<Q>| matches!(step.command, Command::Try { .. });
    let steps = tree.steps.len();
    if !tree.steps.iter().any(is_try) {
        return vec![false; steps];
    }
    // The nodes are the writers of the steps, and then the call graph.
    let (mut edges, mut pushes) = (Vec::new(), Vec::new());
    for (index, step) in tree.steps.iter().enumerate() {
        let around = step.destination.unwrap_or(steps + step.function);
        edges.push((tree.callee(step).map_or(index, |callee| steps + callee), around));
        if places[index] != Place::Heap || matches!(step.command, Command::External { .. }) {
            pushes.push(around);
        }
    }
    edges.extend(tree.dispatches().map(|(dispatcher, method)| (steps + method, steps + dispatcher)));
    let can_push = reachable(steps + tree.callee_count(), edges.iter().copied(), pushes);
    tree.steps.iter().zip(can_push).map(|(step, can_push)| can_push && is_try(step)).collect()
}
