//! What a handler, or a branch in the middle of a function, takes from the code around it.

use rustc_hash::FxHashSet;

use super::captures::{Captures, variable};
use crate::ir::{Expr, Kind, Label, Op, Program, Var};

#[derive(Clone, Default)]
pub struct Frees {
    pub used: Vec<Var>,
    /// The unboxed references among those that it assigns to.
    pub assigned: Vec<Var>,
}

/// The [`Frees`] of every handler, including those of the handlers that it exits to.
pub struct HandlerFrees(Vec<Frees>);

impl HandlerFrees {
    pub fn new(program: &Program<'_>, captures: &Captures) -> Self {
        let mut table = HandlerFrees(vec![Frees::default(); program.label_count]);
        program.functions.iter().for_each(|function| table.fill(&function.body, captures));
        table
    }

    /// Takes a handler before the code that exits to it. A loop's exit to itself then adds nothing.
    fn fill(&mut self, expr: &Expr, captures: &Captures) {
        let Kind::Catch(body, handlers) = &expr.kind else {
            return expr.for_each_child(|_, child| self.fill(child, captures));
        };
        for handler in handlers {
            self.fill(&handler.body, captures);
            self.0[handler.label.0] = self.of(&handler.params, &handler.body, captures);
        }
        self.fill(body, captures);
    }

    pub fn of_handler(&self, label: Label) -> &Frees {
        &self.0[label.0]
    }

    pub fn of(&self, params: &[Var], expr: &Expr, captures: &Captures) -> Frees {
        let (mut frees, mut bound) = (Frees::default(), FxHashSet::from_iter(params.iter().copied()));
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                Kind::Var(var) => frees.used.push(*var),
                Kind::Op(Op::Call(function) | Op::Closure(function) | Op::Delay(function), _) => {
                    frees.used.extend(captures.of(*function));
                }
                Kind::Op(Op::Store, operands) => {
                    frees.assigned.extend(variable(&operands[0]).filter(|&var| captures.is_unboxed(var)));
                }
                Kind::Op(Op::Exit(label), _) => {
                    frees.used.extend(&self.0[label.0].used);
                    frees.assigned.extend(&self.0[label.0].assigned);
                }
                // The exits stand for the handlers.
                Kind::Catch(body, _) => {
                    pending.push(body);
                    continue;
                }
                _ => {}
            }
            expr.for_each_child(|vars, child| {
                bound.extend(vars);
                pending.push(child);
            });
        }
        for vars in [&mut frees.used, &mut frees.assigned] {
            let mut seen = FxHashSet::default();
            vars.retain(|var| !bound.contains(var) && seen.insert(*var));
            vars.sort_unstable();
        }
        frees
    }
}
