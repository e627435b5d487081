//! Which variables the result of their function holds on every path. The heap would not free those either.

use crate::Command;
use crate::graph::Lists;
use crate::tree::Tree;

/// A body, or one side of a fork. All its steps run, but for those in the branches inside it.
#[derive(Clone, Copy)]
struct Branch {
    /// The step that chooses it, and how many branches that has; `None` if it may be abandoned.
    fork: Option<(usize, usize)>,
    /// The last variable that it was found to keep.
    keeps: Option<usize>,
}

/// For each variable, whether a `Let` or `Try` binds it and every result that follows holds it.
pub(super) fn kept_by_results<Q: Copy>(tree: &Tree<Q>) -> Vec<bool> {
    let (branch_of, mut branches) = branches(tree);
    let holders = holders(tree);
    let mut bound_before = vec![None; tree.steps.len()];
    for (index, step) in tree.steps.iter().enumerate() {
        if let Command::Let { binder, .. } | Command::Try { binder, .. } = step.command {
            bound_before[tree.rest(index)] = Some(binder.var.0 as usize);
        }
    }

    let mut is_kept = vec![false; tree.variable_count()];
    // For each fork, a variable and how many of its branches keep that.
    let mut tallies = vec![(usize::MAX, 0); tree.steps.len()];
    // A holder's writer ends after that of what it holds.
    for (rest, var) in bound_before.into_iter().enumerate().rev() {
        let Some(var) = var else { continue };
        for &holder in holders.get(var) {
            let step = &tree.steps[holder];
            let holder_is_kept = tree.written(step).is_none_or(|written| is_kept[written.0 as usize]);
            if step.function != tree.steps[rest].function || !holder_is_kept {
                continue;
            }
            let mut branch = branch_of[holder];
            while branch != branch_of[rest] && branches[branch].keeps.replace(var) != Some(var) {
                let Some((fork, sides)) = branches[branch].fork else { break };
                let tally = if tallies[fork].0 == var { tallies[fork].1 + 1 } else { 1 };
                tallies[fork] = (var, tally);
                if tally < sides {
                    break;
                }
                branch = branch_of[fork];
            }
            is_kept[var] |= branch == branch_of[rest];
        }
    }
    is_kept
}

/// The branch that each step is in, and the branches.
fn branches<Q: Copy>(tree: &Tree<Q>) -> (Vec<usize>, Vec<Branch>) {
    let mut branch_of = vec![0; tree.steps.len()];
    let mut branches = vec![Branch { fork: None, keeps: None }];
    for (index, step) in tree.steps.iter().enumerate() {
        for (position, child) in tree.children(index).enumerate() {
            let fork = match &step.command {
                Command::Match { arms, .. } if arms.len() > 1 => Some((index, arms.len())),
                Command::Try { .. } => (position > 0).then_some((index, 2)),
                _ => {
                    branch_of[child] = branch_of[index];
                    continue;
                }
            };
            branch_of[child] = branches.len();
            branches.push(Branch { fork, keeps: None });
        }
    }
    (branch_of, branches)
}

/// For each variable, the steps whose value is it or holds it.
fn holders<Q: Copy>(tree: &Tree<Q>) -> Lists<usize> {
    let mut holdings = Vec::new();
    for (index, step) in tree.steps.iter().enumerate() {
        if matches!(step.command, Command::Move(_) | Command::Make { .. } | Command::Closure { .. }) {
            let captured = tree.captures.get(index).iter().map(|capture| capture.var);
            holdings.extend(step.command.uses().chain(captured).map(|var| (var.0 as usize, index)));
        }
    }
    Lists::group(tree.variable_count(), holdings.iter().copied())
}
