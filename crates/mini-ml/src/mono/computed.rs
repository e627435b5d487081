//! Values that are computed and yet polymorphic, as `let empty = List.rev []` is.
//!
//! Such a value is computed once, so it waits until all its uses are known. A type variable that they agree on is that
//! type. Any other is [`Ty::ANY`], and each use gets the value converted to its own type.

use std::rc::Rc;

use super::Mono;
use super::calls::Callee;
use crate::error::Result;
use crate::ir::{Expr, Fun, Kind, Statement, Var};
use crate::shapes::Ty;
use crate::tree::Group;

pub fn is_computed(group: &Group<'_>) -> bool {
    !group.copyable && !group.recursive && !group.params.is_empty()
}

/// A top-level one of the program's own.
pub struct Computed<'t, 's> {
    group: &'t Group<'s>,
    /// What the program calls where the definition stands.
    start: Fun,
    uses: Vec<(Rc<[Ty]>, Fun)>,
}

fn agreed<'a>(group: &Group<'_>, uses: impl Iterator<Item = &'a Rc<[Ty]>>) -> Vec<Ty> {
    let meet = |a: Vec<Ty>, b: Vec<Ty>| {
        a.into_iter().zip(b).map(|(a, b)| if a == b { a } else { Ty::ANY }).collect()
    };
    uses.map(|args| args.to_vec()).reduce(meet).unwrap_or_else(|| vec![Ty::UNIT; group.params.len()])
}

impl<'t, 's> Mono<'_, 't, 's> {
    fn computed_value(&mut self, group: &'t Group<'s>, args: &[Ty]) -> Result<Expr> {
        self.with_types(&group.params, args, |mono| mono.expr(&group.members[0].value))
    }

    pub(super) fn compute_local(
        &mut self,
        group: &'t Group<'s>,
        uses: &[(Rc<[Ty]>, Var)],
        statements: &mut Vec<Statement>,
    ) -> Result<()> {
        let value = self.computed_value(group, &agreed(group, uses.iter().map(|one| &one.0)))?;
        let (span, value) = (value.span, self.atom(value, statements));
        for &(_, var) in uses {
            statements
                .push(Statement::Let(var, self.coerce(value.clone(), self.program.type_of(var), span)?));
        }
        Ok(())
    }

    pub(super) fn postpone(&mut self, group: &'t Group<'s>) -> Expr {
        let start = self.new_function(self.name_of(group.members[0].var));
        self.computed.push(Computed { group, start, uses: Vec::new() });
        Expr::call(start, [], Ty::UNIT)
    }

    /// `None` unless `group` has been postponed.
    pub(super) fn use_computed(&mut self, group: &'t Group<'s>, args: &[Ty]) -> Option<Callee<'t, 's>> {
        let index = self.computed.iter().rposition(|computed| std::ptr::eq(computed.group, group))?;
        let known = self.computed[index].uses.iter().find(|one| *one.0 == *args).map(|one| one.1);
        let global = known.unwrap_or_else(|| {
            let global = self.new_function(self.name_of(group.members[0].var));
            self.computed[index].uses.push((args.into(), global));
            global
        });
        Some(Callee::Value(Expr::call(global, [], self.type_at(group, &group.members[0], args))))
    }

    /// Only the definitions after this one can use it, and all the code that those reach has been made.
    pub(super) fn compute_global(&mut self, Computed { group, start, uses }: Computed<'t, 's>) -> Result<()> {
        let value = self.computed_value(group, &agreed(group, uses.iter().map(|one| &one.0)))?;
        let (span, ty) = (value.span, value.ty);
        let original = if let [(_, only)] = uses[..] {
            only
        } else {
            self.new_function(self.name_of(group.members[0].var))
        };
        let read = Expr::call(original, [], ty);
        let mut bodies = vec![(original, self.fatal(value)?)];
        for (args, global) in uses.into_iter().filter(|one| one.1 != original) {
            let ty = self.type_at(group, &group.members[0], &args);
            bodies.push((global, self.coerce(read.clone(), ty, span)?));
        }
        for (global, body) in bodies {
            let function = &mut self.program.functions[global.0];
            (function.once, function.body) = (true, body);
        }
        self.program.functions[start.0].body =
            Expr::new(Kind::Block(vec![Statement::Do(read)], Box::new(Expr::unit())), Ty::UNIT);
        Ok(())
    }
}
