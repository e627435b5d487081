//! Which pushes would still be on the stack when it can grow without bound.

use super::Grouped;
use crate::graph::{components, reachable};
use crate::infer::Counts;
use crate::tree::Step;
use crate::{Command, Storage, Var};

/// What a pop has to come before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    Recursion,
    /// A second-class result hands the data to a caller, which may recurse.
    RecursionOrReturn,
}

/// The call graph. Its nodes are the functions, and then one for the closures or thunks of each group.
pub(super) struct Calls {
    edges: Vec<(usize, usize)>,
    cycle_of: Vec<usize>,
    /// Whether the node is on a cycle or is a method, or is reached from such by tail calls. If it left data
    /// at a tail call, a loop would grow the stack, or a recursion would have to pop after each call.
    is_looping: Vec<bool>,
}

pub(super) fn callee<Q: Copy>(grouped: &Grouped<Q>, step: &Step<Q>) -> Option<usize> {
    match step.command {
        Command::Call { callee, .. } => Some(callee.0 as usize),
        Command::Apply { closure, .. } | Command::Force(closure) => {
            Some(grouped.tree.bodies.len() + grouped.of_var(closure))
        }
        _ => None,
    }
}

impl Calls {
    pub fn new<Q: Copy>(grouped: &Grouped<Q>) -> Calls {
        let (tree, functions) = (grouped.tree, grouped.tree.bodies.len());
        let (mut tail_calls, mut other_calls) = (Vec::new(), Vec::new());
        for (method, body) in tree.bodies.iter().enumerate() {
            let group = body.owner.map(|closure| grouped.of_step(&tree.steps[closure]));
            tail_calls.extend(group.map(|group| (functions + group, method)));
        }
        for step in &tree.steps {
            let calls = if step.destination.is_none() { &mut tail_calls } else { &mut other_calls };
            calls.extend(callee(grouped, step).map(|callee| (step.function, callee)));
        }
        let (nodes, edges) = (functions + grouped.count, [&tail_calls[..], &other_calls].concat());
        let calls =
            Calls { cycle_of: components(nodes, edges.iter().copied()), edges, is_looping: Vec::new() };
        let seeds = calls.recursive().chain(functions..nodes).collect();
        Calls { is_looping: reachable(nodes, tail_calls.iter().copied(), seeds), ..calls }
    }

    /// Whether `step` is a call that can lead back to its function.
    pub fn is_recursive<Q: Copy>(&self, grouped: &Grouped<Q>, step: &Step<Q>) -> bool {
        callee(grouped, step).is_some_and(|callee| self.cycle_of[callee] == self.cycle_of[step.function])
    }

    /// The nodes that are on a cycle, some more than once.
    pub fn recursive(&self) -> impl Iterator<Item = usize> {
        self.edges
            .iter()
            .filter(|&&(from, to)| self.cycle_of[from] == self.cycle_of[to])
            .map(|&(from, _)| from)
    }

    /// For each node, whether it is one of `functions` or they can call it.
    pub fn callees_of(&self, functions: Vec<usize>) -> Vec<bool> {
        reachable(self.cycle_of.len(), self.edges.iter().copied(), functions)
    }

    /// For each node, whether it is or can call one of `functions`.
    pub fn callers_of(&self, functions: Vec<usize>) -> Vec<bool> {
        reachable(self.cycle_of.len(), self.edges.iter().map(|&(from, to)| (to, from)), functions)
    }
}

/// The variables whose writer may leave data, itself or by a call, that is not popped in time.
pub(super) fn lingering<Q: Copy>(
    grouped: &Grouped<Q>,
    calls: &Calls,
    is_second: &[bool],
    until: Until,
) -> Vec<Var> {
    let tree = grouped.tree;
    let growths = Counts::new(tree, |step| {
        let returns_data = until == Until::RecursionOrReturn && is_second[grouped.of_step(step)];
        let passes_data = || step.command.uses().any(|operand| is_second[grouped.of_var(operand)]);
        match (callee(grouped, step), step.destination) {
            (Some(_), Some(_)) => calls.is_recursive(grouped, step),
            (Some(_), None) => returns_data || (calls.is_looping[step.function] && passes_data()),
            (None, None) => returns_data,
            (None, Some(_)) => false,
        }
    });

    let mut lingering = Vec::new();
    // For each second-class `Let`, whether the stack can grow between the end of its writer and a pop.
    let mut grows_later = vec![false; tree.steps.len()];
    for (index, step) in tree.steps.iter().enumerate() {
        let outer_grows = step.destination.is_some_and(|outer| grows_later[outer]);
        match step.command {
            Command::Let { binder, .. } | Command::Try { binder, .. } => {
                grows_later[index] = is_second[grouped.of_var(binder.var)]
                    && (outer_grows || growths.any_within(tree, tree.rest(index)));
            }
            Command::Make { storage: Storage::None, .. }
            | Command::Closure { storage: Storage::None, .. } => {}
            Command::Make { .. } | Command::Closure { .. } | Command::Call { .. } | Command::Apply { .. } => {
                lingering.extend(tree.written(step).filter(|_| outer_grows));
            }
            _ => {}
        }
    }
    lingering
}
