//! Follows each push to the pop that frees it.
//!
//! The facts below imply one another, so the least set that holds is what the pushes reach in a graph.

use super::{Mark, Place};
use crate::age::Ages;
use crate::graph::reachable;
use crate::tree::{Step, Tree};
use crate::{Class, Command};

#[derive(Clone, Copy)]
enum Fact {
    /// The writer of the `Let` at this step can leave data.
    WriterLeaves(usize),
    /// There can be data above the function's entry at this step, which is in tail position.
    AboveEntry(usize),
    /// This node of the call graph can leave data.
    CalleeLeaves(usize),
    /// Some closure with a first-class result can.
    FirstClassClosureLeaves,
}

pub(super) struct Analysis<'a, Q> {
    pub tree: &'a Tree<Q>,
    pub ages: &'a Ages,
    pub places: &'a [Place],
    /// For each first-class `Let`, whether inference has put its value on the stack.
    pub keeps_writer: Vec<bool>,
    pub takes_base: Vec<bool>,
}

pub(super) struct Pops {
    /// For each step.
    pub pops: Vec<bool>,
    pub marks: Vec<Mark>,
    pub leaves_data: Vec<bool>,
    pub closures_take_base: bool,
}

impl<Q: Copy> Analysis<'_, Q> {
    pub fn run(self) -> Pops {
        let tree = self.tree;
        let facts = self.solve();
        let holds = |fact| facts[self.number(fact)];
        let functions = 0..tree.bodies.len();
        let inherited = |function| if self.takes_base[function] { Mark::Inherited } else { Mark::None };
        let mut marks: Vec<Mark> = functions.clone().map(inherited).collect();
        let mut pops = vec![false; tree.steps.len()];
        for (index, step) in tree.steps.iter().enumerate() {
            match step.command {
                Command::Let { .. } | Command::Try { .. } => {
                    pops[index] = self.let_can_pop(index) && holds(Fact::WriterLeaves(index))
                }
                Command::Match { .. } | Command::Split { .. } => {}
                _ if step.destination.is_some() => {}
                _ => {
                    let callee = tree.callee(step);
                    let has_inherited_data = callee.is_some() && self.takes_base[step.function];
                    pops[index] =
                        self.exit_can_pop(step) && (has_inherited_data || holds(Fact::AboveEntry(index)));
                    let needs_mark = pops[index] || callee.is_some_and(|callee| self.takes_base[callee]);
                    if needs_mark && marks[step.function] == Mark::None {
                        marks[step.function] = Mark::Entry;
                    }
                }
            }
        }
        let leaves_data = functions.map(|function| holds(Fact::CalleeLeaves(function))).collect();
        Pops { pops, marks, leaves_data, closures_take_base: self.takes_base[tree.any_closure()] }
    }

    fn let_can_pop(&self, index: usize) -> bool {
        self.tree.steps[index + 1].class == Class::First && !self.keeps_writer[index]
    }

    /// Whether all that is above the function's mark is dead at a return or tail call.
    fn exit_can_pop(&self, step: &Step<Q>) -> bool {
        match self.tree.callee(step) {
            None => step.class == Class::First,
            Some(_) if self.takes_base[step.function] => self.ages.of_operands(step) == 0,
            Some(_) => self.ages.of_operands(step) < self.tree.bodies[step.function].depth,
        }
    }

    fn number(&self, fact: Fact) -> usize {
        let steps = self.tree.steps.len();
        match fact {
            Fact::WriterLeaves(step) => step,
            Fact::AboveEntry(step) => steps + step,
            Fact::CalleeLeaves(callee) => 2 * steps + callee,
            Fact::FirstClassClosureLeaves => 2 * steps + self.tree.callee_count(),
        }
    }

    fn solve(&self) -> Vec<bool> {
        let tree = self.tree;
        let mut edges = Vec::new();
        let mut implies = |cause, effect| edges.push((self.number(cause), self.number(effect)));
        let mut pushes = Vec::new();
        for (index, step) in tree.steps.iter().enumerate() {
            if self.places[index] != Place::Heap {
                pushes
                    .push(self.number(step.destination.map_or(Fact::AboveEntry(index), Fact::WriterLeaves)));
            }
            self.implications(index, step, &mut implies);
        }
        for (dispatcher, method) in tree.dispatches() {
            implies(Fact::CalleeLeaves(method), Fact::CalleeLeaves(dispatcher));
            if dispatcher == tree.any_closure() && tree.steps[tree.bodies[method].start].class == Class::First
            {
                implies(Fact::CalleeLeaves(method), Fact::FirstClassClosureLeaves);
            }
        }
        reachable(self.number(Fact::FirstClassClosureLeaves) + 1, edges.iter().copied(), pushes)
    }

    fn implications(&self, index: usize, step: &Step<Q>, implies: &mut impl FnMut(Fact, Fact)) {
        let (tree, is_tail) = (self.tree, step.destination.is_none());
        let result_leaves = step.destination.map_or(Fact::CalleeLeaves(step.function), Fact::WriterLeaves);
        match step.command {
            Command::Let { .. } | Command::Try { .. } => {
                let rest = Fact::AboveEntry(tree.rest(index));
                for next in tree.continuations(index).filter(|_| is_tail) {
                    implies(Fact::AboveEntry(index), Fact::AboveEntry(next));
                }
                if !self.let_can_pop(index) {
                    implies(Fact::WriterLeaves(index), if is_tail { rest } else { result_leaves });
                }
            }
            Command::Match { .. } | Command::Split { .. } => {
                for child in tree.children(index).filter(|_| is_tail) {
                    implies(Fact::AboveEntry(index), Fact::AboveEntry(child));
                }
            }
            _ => {
                if is_tail && !self.exit_can_pop(step) {
                    implies(Fact::AboveEntry(index), result_leaves);
                }
                match tree.callee(step) {
                    Some(callee) if callee == tree.any_closure() && step.class == Class::First => {
                        implies(Fact::FirstClassClosureLeaves, result_leaves);
                    }
                    Some(callee) => implies(Fact::CalleeLeaves(callee), result_leaves),
                    None => {}
                }
            }
        }
    }
}
