//! Finds whole groups of first-class values that can be second class, and so be returned on the stack.
//!
//! Assumes that a value keeps its group wherever it goes. Ensures that [`crate::check`] accepts the program
//! with the chosen groups second class, and that its plan
//!
//! - leaves nothing on the stack at a recursive call, in a loop or at a return, but what the result holds;
//! - has no cell there that could have been reused, or that holds something that is updated in place;
//! - does not keep what a recursion has built, once it is dead, while more is allocated in bulk;
//! - pops nothing within a recursion that builds on the stack, so that this can still become a loop.
//!
//! The paper has all modes that cross a return written by the programmer. This starts with every group
//! second class and gives up those that break a rule. Giving one up only adds pops, so no garbage comes of it.

mod builders;
mod bulk;
mod garbage;
mod kept;

use crate::graph::reachable;
use crate::infer::holders_that_cost_updates;
use crate::tree::{Step, Tree};
use crate::{Class, Command, Error, Program, Storage, Var};
use garbage::{Calls, Until};

/// Giving up a group adds pops and heap cells, which may rule out another. After this many rounds, none moves.
const MOST_ROUNDS: usize = 6;

/// Values that share one class, such as those of one type and of its subtypes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Group(pub u32);

/// Whether a [`Group`] may become second class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Freedom {
    /// It may not, and so neither may what it holds.
    Fixed,
    /// Its cells may all move to the stack.
    Movable,
    /// It takes no cell, like a tuple in locals, and is second class if something that it holds is.
    Transparent,
}

/// The groups of a program, and what their types say that they hold.
#[derive(Clone, Debug, Default)]
pub struct Groups {
    freedoms: Vec<Freedom>,
    /// Each holder, and what it holds.
    holdings: Vec<(usize, usize)>,
}

impl Groups {
    /// Adds a group. They are numbered from 0.
    pub fn add(&mut self, freedom: Freedom) -> Group {
        self.freedoms.push(freedom);
        Group(self.freedoms.len() as u32 - 1)
    }

    /// Says that a value of `holder` may have a field of `held`. Captures need not be told.
    pub fn hold(&mut self, holder: Group, held: Group) {
        self.holdings.push((holder.0 as usize, held.0 as usize));
    }
}

/// The groups that can be second class, in order. There are none if something is second class already.
///
/// Fix each group that the host sees. Make the others of the answer [`Class::Second`], and then
/// [`plan`](crate::plan). It takes time proportional to the size of the program and its environments.
///
/// # Panics
/// If a group is not one of `groups`.
pub fn promote<P: Program>(
    program: &P,
    groups: &Groups,
    group_of: impl Fn(P::Qualifier) -> Group,
) -> Result<Vec<Group>, Error> {
    let tree = &Tree::new(program)?;
    let mut parameters = tree.bodies.iter().flat_map(|body| &body.signature.parameters);
    if tree.steps.iter().any(|step| step.class != Class::First)
        || parameters.any(|parameter| tree.variable(parameter.var).class != Class::First)
    {
        return Ok(Vec::new());
    }
    let grouped = Grouped { tree, count: groups.freedoms.len(), group_of: &|of| group_of(of).0 as usize };
    let mut choice = Choice::new(&grouped, groups);
    let mut is_second = choice.second_class();
    if is_second.contains(&true) {
        let costly = holders_that_cost_updates(tree);
        choice.given_up.extend(costly.reused.into_iter().map(|var| grouped.of_var(var)));
        let holders = costly.holders.into_iter().map(|step| grouped.of_step(&tree.steps[step]));
        choice.given_up.extend(holders);
        is_second = choice.second_class();
    }
    if !is_second.contains(&true) {
        return Ok(Vec::new());
    }
    let (calls, is_kept) = (Calls::new(&grouped), kept::kept_by_results(tree));
    // What loops rule out is first class from then on, and pops what would have been returned with it.
    for until in [Until::Recursion, Until::RecursionOrReturn] {
        let garbage = garbage::lingering(&grouped, &calls, &is_second, until);
        let lost = garbage.into_iter().filter(|var| !is_kept[var.0 as usize]);
        choice.given_up.extend(lost.map(|var| grouped.of_var(var)));
        is_second = choice.second_class();
    }
    for _ in 0..MOST_ROUNDS {
        let mut lost = bulk::wasteful(&grouped, &calls, &is_second, &is_kept);
        if lost.is_empty() {
            lost = builders::built_between_pops(program, &grouped, &calls, &is_second)?;
        }
        if lost.is_empty() {
            return Ok((0..grouped.count as u32).map(Group).filter(|it| is_second[it.0 as usize]).collect());
        }
        choice.given_up.extend(lost);
        is_second = choice.second_class();
    }
    Ok(Vec::new())
}

/// A program whose qualifiers stand for groups.
struct Grouped<'a, Q> {
    tree: &'a Tree<Q>,
    count: usize,
    group_of: &'a dyn Fn(Q) -> usize,
}

impl<Q: Copy> Grouped<'_, Q> {
    fn of_var(&self, var: Var) -> usize {
        (self.group_of)(self.tree.variable(var).qualifier)
    }

    /// The group of the step's destination.
    fn of_step(&self, step: &Step<Q>) -> usize {
        (self.group_of)(step.qualifier)
    }
}

/// Which groups are still in the running.
struct Choice<'a> {
    freedoms: &'a [Freedom],
    /// If the first of a pair is first class, so is the second.
    holdings: Vec<(usize, usize)>,
    given_up: Vec<usize>,
    has_cells: Vec<bool>,
}

impl<'a> Choice<'a> {
    fn new<Q: Copy>(grouped: &Grouped<Q>, Groups { freedoms, holdings }: &'a Groups) -> Self {
        let given_up = (0..grouped.count).filter(|&group| freedoms[group] == Freedom::Fixed).collect();
        let has_cells = vec![false; grouped.count];
        let mut choice = Choice { freedoms, holdings: holdings.clone(), given_up, has_cells };
        for (index, step) in grouped.tree.steps.iter().enumerate() {
            choice.add_step(grouped, index, step);
        }
        let is_idle = |&group: &usize| freedoms[group] == Freedom::Movable && !choice.has_cells[group];
        let idle: Vec<usize> = (0..grouped.count).filter(is_idle).collect();
        choice.given_up.extend(idle);
        choice
    }

    fn add_step<Q: Copy>(&mut self, grouped: &Grouped<Q>, index: usize, step: &Step<Q>) {
        let (tree, written) = (grouped.tree, grouped.of_step(step));
        let used = step.command.uses().map(|var| grouped.of_var(var));
        let captured = tree.captures.get(index).iter().map(|capture| grouped.of_var(capture.var));
        match &step.command {
            Command::Let { .. } | Command::Apply { .. } => {}
            Command::Try { exception, .. } => self.given_up.push(grouped.of_var(exception.var)),
            Command::Match { scrutinee, arms } => {
                let fields = arms.iter().flat_map(|arm| &arm.binders).map(|field| grouped.of_var(field.var));
                self.hold(grouped.of_var(*scrutinee), fields);
            }
            Command::Split { tuple, binders, .. } => {
                self.hold(grouped.of_var(*tuple), binders.iter().map(|field| grouped.of_var(field.var)));
            }
            Command::Move(var) => self.equate(written, grouped.of_var(*var)),
            Command::Make { storage, .. } | Command::Closure { storage, .. } => {
                self.hold(written, used.chain(captured));
                self.has_cells[written] |= *storage != Storage::None;
                let may_move = *storage == Storage::Inferable && self.freedoms[written] == Freedom::Movable;
                if *storage != Storage::None && !may_move {
                    self.given_up.push(written);
                }
            }
            Command::Thunk(method) => {
                let result = (grouped.group_of)(tree.bodies[method.0 as usize].signature.result);
                self.given_up.extend(captured.chain([written, result]));
            }
            Command::Call { callee, arguments, .. } => {
                let signature = &tree.bodies[callee.0 as usize].signature;
                self.equate(written, (grouped.group_of)(signature.result));
                for (argument, parameter) in arguments.iter().zip(&signature.parameters) {
                    self.equate(grouped.of_var(argument.var), grouped.of_var(parameter.var));
                }
            }
            Command::External { .. } | Command::Force(_) | Command::Load { .. } => {
                self.given_up.extend(used.chain([written]));
            }
            Command::Store { .. } | Command::Primitive(_) => self.given_up.extend(used),
        }
    }

    fn hold(&mut self, holder: usize, held: impl Iterator<Item = usize>) {
        self.holdings.extend(held.map(|held| (holder, held)));
    }

    /// A value that changes its group, as by becoming polymorphic, stays first class.
    fn equate(&mut self, one: usize, other: usize) {
        if one != other {
            self.given_up.extend([one, other]);
        }
    }

    /// For each group, whether it is second class unless more is given up.
    fn second_class(&self) -> Vec<bool> {
        let (count, holdings) = (self.freedoms.len(), self.holdings.iter().copied());
        let is_first = reachable(count, holdings.clone(), self.given_up.clone());
        let moved = (0..count).filter(|&group| !is_first[group] && self.freedoms[group] == Freedom::Movable);
        reachable(count, holdings.map(|(holder, held)| (held, holder)), moved.collect())
    }
}
