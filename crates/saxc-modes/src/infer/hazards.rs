//! What the shape of each function rules out, before any value is followed.

use crate::age::Ages;
use crate::graph::components;
use crate::tree::{Step, Tree};
use crate::{Class, Command, Storage, Var};

pub(super) struct Hazards {
    /// For each step, whether it is an inferable allocation that does not follow a read it could reuse.
    pub is_candidate: Vec<bool>,
    /// The variables that must not point to what their function has pushed.
    pub pinned: Vec<Var>,
    /// The variables whose cell is read and may then be reused.
    pub reused: Vec<Var>,
}

/// Says in constant time whether a step, or one inside it, has some property.
pub(crate) struct Counts(Vec<u32>);

impl Counts {
    pub fn new<Q>(tree: &Tree<Q>, has_property: impl Fn(&Step<Q>) -> bool) -> Counts {
        let running = tree.steps.iter().scan(0, |count, step| {
            *count += u32::from(has_property(step));
            Some(*count)
        });
        Counts(std::iter::once(0).chain(running).collect())
    }

    pub fn any_within<Q>(&self, tree: &Tree<Q>, index: usize) -> bool {
        self.any_between(index, tree.steps[index].end)
    }

    pub fn any_between(&self, start: usize, end: usize) -> bool {
        self.0[end] > self.0[start]
    }
}

fn is_inferable<Q>(step: &Step<Q>) -> bool {
    use Command::{Closure, Make};
    matches!(
        step.command,
        Make { storage: Storage::Inferable, .. } | Closure { storage: Storage::Inferable, .. }
    ) && step.class == Class::First
}

fn could_reuse<Q>(step: &Step<Q>) -> bool {
    is_inferable(step) && matches!(step.command, Command::Make { .. })
}

/// The reads whose cell could be used again.
pub(super) struct Reuse {
    /// The variables that they read.
    pub reused: Vec<Var>,
    /// For each step, whether it comes after one.
    pub follows_read: Vec<bool>,
}

impl Reuse {
    pub fn find<Q: Copy>(tree: &Tree<Q>) -> Reuse {
        let makes = Counts::new(tree, could_reuse);
        let mut reused = Vec::new();
        let mut follows_read = vec![false; tree.steps.len()];
        for (index, step) in tree.steps.iter().enumerate() {
            for (position, child) in tree.children(index).enumerate() {
                follows_read[child] = follows_read[index];
                if let Command::Match { scrutinee, arms } = &step.command
                    && arms[position].is_reusable
                    && makes.any_within(tree, child)
                {
                    follows_read[child] = true;
                    reused.push(*scrutinee);
                }
            }
        }
        Reuse { reused, follows_read }
    }
}

impl Hazards {
    /// `None` if there is nothing to infer.
    pub fn find<Q: Copy>(tree: &Tree<Q>, ages: &Ages) -> Option<Hazards> {
        let mut is_candidate: Vec<bool> =
            tree.steps.iter().map(|step| is_inferable(step) && step.destination.is_some()).collect();
        if !is_candidate.contains(&true) {
            return None;
        }
        let Reuse { reused, follows_read } = Reuse::find(tree);
        for (index, step) in tree.steps.iter().enumerate() {
            is_candidate[index] &= !(follows_read[index] && could_reuse(step));
        }
        is_candidate.contains(&true).then(|| Hazards { is_candidate, pinned: pinned(tree, ages), reused })
    }
}

/// The operands of tail calls, and the variables whose data would not be popped before the stack can grow.
fn pinned<Q: Copy>(tree: &Tree<Q>, ages: &Ages) -> Vec<Var> {
    let calls = tree.steps.iter().filter_map(|step| Some((step.function, tree.callee(step)?)));
    let cycle_of = components(tree.callee_count(), calls.chain(tree.dispatches()));
    let growths = Counts::new(tree, |step| match (tree.callee(step), step.destination) {
        (Some(callee), Some(_)) => cycle_of[callee] == cycle_of[step.function],
        (Some(_), None) => ages.of_operands(step) != 0,
        (None, None) => step.class != Class::First,
        (None, Some(_)) => false,
    });

    let mut pinned = Vec::new();
    // For each `Let`, whether the stack can grow between the end of its writer and the next pop.
    let mut grows_later = vec![false; tree.steps.len()];
    for (index, step) in tree.steps.iter().enumerate() {
        if let Command::Let { binder, .. } | Command::Try { binder, .. } = step.command {
            let outer = step.destination.filter(|_| step.class != Class::First);
            grows_later[index] =
                growths.any_within(tree, tree.rest(index)) || outer.is_some_and(|outer| grows_later[outer]);
            pinned.extend(grows_later[index].then_some(binder.var));
        } else if step.destination.is_none() && tree.callee(step).is_some() {
            pinned.extend(step.command.uses().filter(|&var| tree.variable(var).function == step.function));
        }
    }
    pinned
}
