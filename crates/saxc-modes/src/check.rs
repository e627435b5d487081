//! The qualifier rules of section 3 of the paper, with any order of qualifiers (6.3) and mutable cells (6.4).
//!
//! Assumes that the client's own types keep qualifiers faithfully: that an [`Operand::limit`], the `result`
//! of a call and the qualifier of a field's binder are what the type in question says, and that the type of
//! a mutable cell is invariant, with contents that fit the qualifier it was made at. Ensures that no value
//! is used after a pop of any [`crate::Plan`].
//!
//! The paper leaves stores to "local reasoning on a best-effort basis"; [`crate::age`] is that reasoning.

use crate::age::{Ages, Origin};
use crate::tree::{Step, Tree};
use crate::{Command, Error, Node, Operand, Program, Var};

/// A value that could outlive its place on the stack, or otherwise rise above its qualifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Escape {
    /// The variable that holds it; `None` for the result of a call or a load.
    pub var: Option<Var>,
    /// Where it was made.
    pub origin: Origin,
    /// Where it escapes.
    pub at: Node,
    /// How it escapes.
    pub route: Route,
}

/// How a value escapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// It is written to a destination that it does not fit.
    Result,
    /// It is put in a field that it does not fit, or in a value that it does not fit.
    Field,
    /// It is passed for a parameter that it does not fit.
    Argument,
    /// It is used inside a closure or thunk that it does not fit.
    Capture {
        /// Makes the closure or thunk.
        closure: Node,
    },
    /// It is stored in a mutable cell that may still be there when it has been popped.
    Store {
        /// The cell.
        cell: Var,
        /// Where the cell was made.
        origin: Origin,
    },
}

/// Every escape in the program, function by function. The program is safe if there are none.
pub fn check<P: Program>(program: &P) -> Result<Vec<Escape>, Error> {
    let tree = &Tree::new(program)?;
    let mut checker = Checker { program, tree, ages: Ages::new(tree), escapes: Vec::new() };
    for (index, step) in tree.steps.iter().enumerate() {
        checker.step(index, step);
    }
    Ok(checker.escapes)
}

struct Checker<'a, P: Program> {
    program: &'a P,
    tree: &'a Tree<P::Qualifier>,
    ages: Ages,
    escapes: Vec<Escape>,
}

impl<P: Program> Checker<'_, P> {
    fn step(&mut self, index: usize, step: &Step<P::Qualifier>) {
        let at = step.node;
        match &step.command {
            Command::Move(var) => self.flow(*var, [step.qualifier], at, Route::Result),
            Command::Make { fields, updates, .. } => {
                for &Operand { var, limit } in fields {
                    self.flow(var, limit.into_iter().chain([step.qualifier]), at, Route::Field);
                }
                if let Some(source) = *updates {
                    self.flow(source, [step.qualifier], at, Route::Result);
                }
            }
            Command::Closure { .. } | Command::Thunk(_) => {
                for capture in self.tree.captures.get(index) {
                    let user = self.tree.steps[capture.user].node;
                    self.flow(capture.var, [step.qualifier], user, Route::Capture { closure: at });
                }
            }
            Command::Call { arguments, result, .. }
            | Command::External { arguments, result }
            | Command::Apply { arguments, result, .. } => {
                arguments
                    .iter()
                    .for_each(|argument| self.flow(argument.var, argument.limit, at, Route::Argument));
                self.result(*result, Origin::Node(at), step);
            }
            Command::Load { cell, result } => self.result(*result, self.ages.of(*cell).origin, step),
            Command::Store { cell, value } if !self.ages.may_store(*cell, value.var) => {
                self.report(value.var, at, Route::Store { cell: *cell, origin: self.ages.of(*cell).origin });
            }
            Command::Store { value, .. } => self.flow(value.var, value.limit, at, Route::Field),
            Command::Let { .. }
            | Command::Try { .. }
            | Command::Match { .. }
            | Command::Split { .. }
            | Command::Force(_)
            | Command::Primitive(_) => {}
        }
    }

    fn flow(&mut self, var: Var, limits: impl IntoIterator<Item = P::Qualifier>, at: Node, route: Route) {
        let qualifier = self.tree.variable(var).qualifier;
        if !limits.into_iter().all(|limit| self.program.fits(qualifier, limit)) {
            self.report(var, at, route);
        }
    }

    fn result(&mut self, result: P::Qualifier, origin: Origin, step: &Step<P::Qualifier>) {
        if !self.program.fits(result, step.qualifier) {
            self.escapes.push(Escape { var: None, origin, at: step.node, route: Route::Result });
        }
    }

    fn report(&mut self, var: Var, at: Node, route: Route) {
        self.escapes.push(Escape { var: Some(var), origin: self.ages.of(var).origin, at, route });
    }
}
