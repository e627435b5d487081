//! Local definitions.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saxc::Builtin;

use super::Mono;
use super::calls::Callee;
use super::computed::is_computed;
use super::globals::{Growth, is_alias, member};
use crate::error::Result;
use crate::ir::{Expr, Kind, Label, Local, Op, Statement, Var};
use crate::shapes::{Shape, Ty};
use crate::tree::{self, EarlyUse, Group, Instance, Member, VarId};

#[derive(Clone)]
pub enum Binding {
    /// An atom.
    Value(Expr),
    Function {
        label: Label,
        arity: usize,
        ty: Ty,
    },
    /// A cell that gets its value when its `let rec` has computed it.
    Early(Var),
    /// One of [`Mono::definitions`].
    Copied(usize),
}

/// A definition that is copied for the types that it is used at, once its scope has been gone through.
pub struct Definition<'t, 's> {
    group: &'t Group<'s>,
    copies: FxHashMap<(VarId, Rc<[Ty]>), Binding>,
    pending: Vec<Copy<'t, 's>>,
}

struct Copy<'t, 's> {
    member: &'t Member<'s>,
    args: Rc<[Ty]>,
    binding: Binding,
    growth: Growth,
}

impl<'t, 's> Mono<'_, 't, 's> {
    pub(super) fn block(
        &mut self,
        source: &'t [tree::Statement<'s>],
        last: &'t tree::Expr<'s>,
    ) -> Result<Expr> {
        // Each run of statements, and the copied definition that follows it.
        let (mut runs, mut statements) = (Vec::new(), Vec::new());
        for statement in source {
            match statement {
                tree::Statement::Match(both) => self.let_pattern(&both.0, &both.1, &mut statements)?,
                tree::Statement::Define(group) if is_copied(group) => {
                    self.bindings.extend(
                        group
                            .members
                            .iter()
                            .map(|member| (member.var, Binding::Copied(self.definitions.len()))),
                    );
                    self.definitions.push(Definition {
                        group,
                        copies: FxHashMap::default(),
                        pending: Vec::new(),
                    });
                    runs.push(std::mem::take(&mut statements));
                }
                tree::Statement::Define(group) => {
                    self.with_types(&group.params, &vec![Ty::ANY; group.params.len()], |mono| {
                        mono.define(group, &mut statements)
                    })?;
                }
            }
        }
        let last = self.expr(last)?;
        for run in runs.iter_mut().rev() {
            self.make_copies(run)?;
        }
        Ok(Expr::block(runs.into_iter().flatten().chain(statements).collect::<Vec<_>>(), last))
    }

    /// Ends the scope of the latest definition.
    fn make_copies(&mut self, statements: &mut Vec<Statement>) -> Result<()> {
        let (index, mut functions) = (self.definitions.len() - 1, Vec::new());
        if is_computed(self.definitions[index].group) {
            let Definition { group, pending, .. } = self.definitions.remove(index);
            let uses = pending.into_iter().filter_map(|copy| match copy.binding {
                Binding::Value(Expr { kind: Kind::Var(var), .. }) => Some((copy.args, var)),
                _ => None,
            });
            return self.compute_local(group, &uses.collect::<Vec<_>>(), statements);
        }
        while let Some(Copy { member, args, binding, growth }) = self.definitions[index].pending.pop() {
            let group = self.definitions[index].group;
            self.growth.push(growth);
            self.with_types(&group.params, &args, |mono| {
                match (binding, &member.value.kind) {
                    (Binding::Function { label, .. }, tree::Kind::Function(params, body)) => {
                        let (params, body) = mono.function(params, body)?;
                        functions.push(Local { label, params, body });
                    }
                    (Binding::Value(Expr { kind: Kind::Var(var), .. }), _) => {
                        statements.push(Statement::Let(var, mono.expr(&member.value)?))
                    }
                    _ => unreachable!("a copy is a function or a variable"),
                }
                Ok(())
            })?;
            self.growth.pop();
        }
        self.definitions.pop();
        statements.extend((!functions.is_empty()).then_some(Statement::Functions(functions)));
        Ok(())
    }

    fn declare(&mut self, group: &Group<'s>, member: &Member<'s>, ty: Ty) -> Binding {
        let name = self.source.vars[member.var.0 as usize].name;
        match &member.value.kind {
            tree::Kind::Function(params, _) if group.recursive || !self.identified.contains(&ty) => {
                Binding::Function { label: self.new_label(name), arity: params.len(), ty }
            }
            _ => {
                let var = self.new_var(name, ty);
                Binding::Value(self.get(var))
            }
        }
    }

    pub(super) fn local(&mut self, var: VarId, instance: &Instance) -> Result<Callee<'t, 's>> {
        let binding = match self.bindings[&var].clone() {
            Binding::Copied(index) => {
                let group = self.definitions[index].group;
                let (member, (args, growth)) = (member(group, var), self.arguments(group, instance));
                if is_alias(group) {
                    return self.with_types(&group.params, &args, |mono| mono.callee(&member.value));
                }
                let key = (var, Rc::from(args));
                self.definitions[index].copies.get(&key).cloned().unwrap_or_else(|| {
                    let ty = self.type_at(group, member, &key.1);
                    let (binding, definition) =
                        (self.declare(group, member, ty), &mut self.definitions[index]);
                    definition.pending.push(Copy {
                        member,
                        args: key.1.clone(),
                        binding: binding.clone(),
                        growth,
                    });
                    definition.copies.insert(key, binding.clone());
                    binding
                })
            }
            binding => binding,
        };
        Ok(match binding {
            Binding::Function { label, arity, ty } => Callee::Known { op: Op::CallLocal(label), arity, ty },
            Binding::Early(cell) => Callee::Value(self.read_slot(self.get(cell))),
            Binding::Value(value) => Callee::Value(value),
            Binding::Copied(_) => unreachable!("a copy is a function or a variable"),
        })
    }

    /// A definition that is evaluated once, where it stands.
    fn define(&mut self, group: &'t Group<'s>, statements: &mut Vec<Statement>) -> Result<()> {
        if !group.recursive {
            let Member { var, value, .. } = &group.members[0];
            let value = self.expr(value)?;
            self.bind_value(*var, value, statements);
            return Ok(());
        }
        for member in &group.members {
            let ty = self.lower(member.value.ty);
            if member.early == EarlyUse::Stored {
                let knot = self.empty_knot(ty);
                self.bind_value(member.var, knot, statements);
            } else if member.early == EarlyUse::Delayed {
                let slot = self.shapes.intern(Shape::Slot(ty));
                let ty = self.shapes.intern(Shape::Cell(slot));
                let (cell, empty) = (self.new_var("early", ty), self.empty_knot(ty));
                statements.push(Statement::Let(cell, empty));
                self.bindings.insert(member.var, Binding::Early(cell));
            } else if let tree::Kind::Function(..) = member.value.kind {
                let binding = self.declare(group, member, ty);
                self.bindings.insert(member.var, binding);
            }
        }
        let (mut functions, mut values) = (Vec::new(), Vec::new());
        for member in &group.members {
            match (&member.value.kind, self.bindings.get(&member.var)) {
                (tree::Kind::Function(params, body), Some(&Binding::Function { label, .. })) => {
                    let (params, body) = self.function(params, body)?;
                    functions.push(Local { label, params, body });
                }
                _ => values.push(member),
            }
        }
        statements.extend((!functions.is_empty()).then_some(Statement::Functions(functions)));
        for member in values {
            let value = self.expr(&member.value)?;
            match (member.early, self.bindings.get(&member.var).cloned()) {
                (EarlyUse::Stored, Some(Binding::Value(knot))) => {
                    statements.push(Statement::Do(self.fill_knot(knot, value)))
                }
                (EarlyUse::Delayed, Some(Binding::Early(cell))) => {
                    let (value, slot) = (
                        self.bind_value(member.var, value, statements),
                        self.slot_type(self.program.type_of(cell)),
                    );
                    let filled = Expr::op(Op::Inject(1), [value], slot);
                    statements.push(Statement::Do(Expr::builtin(
                        Builtin::CellSet,
                        [self.get(cell), filled],
                        Ty::UNIT,
                    )));
                }
                _ => _ = self.bind_value(member.var, value, statements),
            }
        }
        Ok(())
    }

    pub(super) fn bind_value(
        &mut self,
        source: VarId,
        mut value: Expr,
        statements: &mut Vec<Statement>,
    ) -> Expr {
        if !value.is_atom() {
            let var = self.new_var(self.source.vars[source.0 as usize].name, value.ty);
            statements.push(Statement::Let(var, std::mem::replace(&mut value, self.get(var))));
        }
        self.bindings.insert(source, Binding::Value(value.clone()));
        value
    }
}

fn is_copied(group: &Group<'_>) -> bool {
    let is_function = matches!(group.members[0].value.kind, tree::Kind::Function(..));
    is_computed(group) || group.copyable && (is_function || is_alias(group) || !group.params.is_empty())
}
