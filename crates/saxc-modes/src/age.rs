//! How far up the stack each variable can point.
//!
//! The stack can be popped to the start of a function, of a first-class `Let`'s writer or of any `Try`'s, and
//! to nowhere else. Those are the *regions*. The ones around a command are nested, so a depth names one:
//!
//! | Depth | Holds |
//! |---|---|
//! | 0 | values that are not on the stack |
//! | `d - 1` | the arguments of a function whose body has depth `d` |
//! | `d` | what that body pushes, itself or through callees with second-class results |
//! | `d + 1` | what the writer of a first-class `Let` or of a `Try` in it pushes |
//! | `d + 2` | what the body of a closure made in it pushes |
//!
//! The invariant is that no pointer leads from a cell to a deeper region. Within a region it may lead to a
//! newer cell, since no pop can come between the two. That also holds of a function's region after the
//! function has returned it, and of one whose mark a tail call has handed on: either only merges it with
//! the region around it. So bounds that were found in a function stay true in the closures it makes.

use crate::tree::{Step, Tree};
use crate::{Binder, Class, Command, Node, Storage, Var};

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// This command makes it, or calls what does, or makes something that holds it.
    Node(Node),
    /// It is this parameter, or part of it.
    Parameter(Var),
}

#[derive(Clone, Copy)]
pub(crate) struct Age {
    /// Nothing that the value reaches is deeper than this.
    pub deepest: u32,
    /// The value's own cell is at least this deep. It is 0 unless the cell was seen being made.
    pub shallowest: u32,
    /// A mutable cell that held the value, and so is no shallower than it.
    pub loaded_from: Option<Var>,
    pub origin: Origin,
}

impl Age {
    fn at_most(deepest: u32, origin: Origin) -> Age {
        Age { deepest, shallowest: 0, loaded_from: None, origin }
    }

    /// The age of a field of this value.
    fn part(self) -> Age {
        Age { shallowest: 0, ..self }
    }

    /// What is known once the value is known to be of `class`.
    fn of_class(self, class: Class) -> Age {
        if class == Class::First { Age::at_most(0, self.origin) } else { self }
    }

    /// What is true of a value that is one or the other.
    fn join(self, other: Age) -> Age {
        let (old, new) = if other.deepest > self.deepest { (self, other) } else { (other, self) };
        let loaded_from = new.loaded_from.filter(|_| old.deepest == 0 || old.loaded_from == new.loaded_from);
        Age { shallowest: old.shallowest.min(new.shallowest), loaded_from, ..new }
    }
}

pub(crate) struct Ages(Vec<Option<Age>>);

impl Ages {
    pub fn new<Q: Copy>(tree: &Tree<Q>) -> Ages {
        let mut ages = Ages(vec![None; tree.variable_count()]);
        for body in &tree.bodies {
            for parameter in &body.signature.parameters {
                ages.bind(tree, parameter, Age::at_most(body.depth - 1, Origin::Parameter(parameter.var)));
            }
        }
        for step in &tree.steps {
            match &step.command {
                Command::Let { .. } | Command::Try { .. } => {}
                Command::Match { scrutinee, arms } => {
                    let age = ages.of(*scrutinee).part();
                    arms.iter().flat_map(|arm| &arm.binders).for_each(|binder| ages.bind(tree, binder, age));
                }
                Command::Split { tuple, binders, .. } => {
                    let age = ages.of(*tuple).part();
                    binders.iter().for_each(|binder| ages.bind(tree, binder, age));
                }
                _ => ages.write(tree, step),
            }
        }
        ages
    }

    pub fn of(&self, var: Var) -> Age {
        // A writer that ends in a `Match` with no arms yields nothing.
        self.0[var.0 as usize].unwrap_or(Age::at_most(0, Origin::Parameter(var)))
    }

    fn bind<Q: Copy>(&mut self, tree: &Tree<Q>, binder: &Binder<Q>, age: Age) {
        self.0[binder.var.0 as usize] = Some(age.of_class(tree.variable(binder.var).class));
    }

    fn write<Q: Copy>(&mut self, tree: &Tree<Q>, step: &Step<Q>) {
        let (Some(var), Some(binding)) = (tree.written(step), step.destination) else { return };
        let mut age = self.of_result(step).of_class(step.class);
        // A `Let` of either class counts as a region, but is none if its value is on the stack.
        let depth = tree.steps[binding].depth;
        (age.deepest, age.shallowest) = (age.deepest.min(depth), age.shallowest.min(depth));
        let slot = &mut self.0[var.0 as usize];
        *slot = Some(slot.map_or(age, |other| other.join(age)));
    }

    fn of_result<Q: Copy>(&self, step: &Step<Q>) -> Age {
        let here = Origin::Node(step.node);
        match &step.command {
            Command::Move(var) => self.of(*var),
            Command::Make { storage: Storage::None, .. } => {
                let deepest = step.command.uses().map(|field| self.of(field).deepest).max();
                Age::at_most(deepest.unwrap_or(0), here)
            }
            Command::Closure { storage: Storage::None, .. } => Age::at_most(0, here),
            Command::Make { .. } | Command::Closure { .. } => {
                Age { shallowest: step.depth, ..Age::at_most(step.depth, here) }
            }
            Command::Call { .. } | Command::External { .. } | Command::Apply { .. } => {
                Age::at_most(step.depth, here)
            }
            Command::Load { cell, .. } => Age { loaded_from: Some(*cell), ..self.of(*cell).part() },
            _ => Age::at_most(0, here),
        }
    }

    /// Whether `value` can be stored in `cell` without pointing into a deeper region.
    pub fn may_store(&self, cell: Var, value: Var) -> bool {
        let value = self.of(value);
        value.deepest <= self.of(cell).shallowest || value.loaded_from == Some(cell)
    }

    /// The deepest region that the operands of `step` reach.
    pub fn of_operands<Q>(&self, step: &Step<Q>) -> u32 {
        step.command.uses().map(|operand| self.of(operand).deepest).max().unwrap_or(0)
    }
}
