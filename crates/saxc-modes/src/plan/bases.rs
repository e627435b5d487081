//! Which functions take their mark from their caller.
//!
//! Suppose that `f` tail-calls a closure that it has just pushed, and the closure tail-calls `f` with
//! first-class arguments. `f` cannot pop, and the closure's own entry is above what `f` pushed, so the loop
//! would grow the stack. Instead `f` hands on its mark, and the closure pops to that.

use crate::age::Ages;
use crate::graph::{components, reachable};
use crate::tree::Tree;

/// For each node of the call graph, whether it takes a base: whether, within a cycle of tail calls, it is
/// given stack data, and it or a function that it passes stack data on to makes a call with none.
pub(super) fn takes_base<Q: Copy>(tree: &Tree<Q>, ages: &Ages) -> Vec<bool> {
    let nodes = tree.callee_count();
    let mut carrying: Vec<(usize, usize)> = Vec::new();
    let mut popping = Vec::new();
    for step in tree.steps.iter().filter(|step| step.destination.is_none()) {
        let calls = if ages.of_operands(step) == 0 { &mut popping } else { &mut carrying };
        calls.extend(tree.callee(step).map(|callee| (step.function, callee)));
    }
    let cycle_of = components(nodes, carrying.iter().chain(&popping).copied().chain(tree.dispatches()));
    let in_cycle = |&(caller, callee): &(usize, usize)| cycle_of[caller] == cycle_of[callee];

    // Where no call passes on what its own function has pushed, each can pop to its entry.
    let mut passes_fresh_data = vec![false; nodes];
    for step in tree.steps.iter().filter(|step| step.destination.is_none()) {
        passes_fresh_data[cycle_of[step.function]] |= ages.of_operands(step)
            >= tree.bodies[step.function].depth
            && tree.callee(step).is_some_and(|callee| in_cycle(&(step.function, callee)));
    }
    carrying.retain(|call| in_cycle(call) && passes_fresh_data[cycle_of[call.0]]);
    let mut is_given_data = vec![false; nodes];
    carrying.iter().for_each(|&(_, callee)| is_given_data[callee] = true);
    carrying.extend(tree.dispatches().filter(in_cycle));
    let poppers = popping.into_iter().filter(in_cycle).map(|(caller, _)| caller).collect();
    let leads_to_pop = reachable(nodes, carrying.iter().map(|&(caller, callee)| (callee, caller)), poppers);

    let mut takes_base: Vec<bool> =
        is_given_data.iter().zip(leads_to_pop).map(|(&given, pop)| given && pop).collect();
    for (dispatcher, method) in tree.dispatches() {
        takes_base[method] = takes_base[dispatcher];
    }
    takes_base
}
