//! `let`: which instances of each binding are used, and the statements that compute them.

use rustc_hash::FxHashMap;
use saxc::Builtin;

use super::Mono;
use crate::error::{Error, Result, Span};
use crate::infer::tree::{self, Let, Pattern, VarId};
use crate::infer::types::Type;
use crate::ir::{Const, Expr, Fun, Op, Statement, Ty, Var};

/// What a variable of the source stands for. The numbers index [`Mono::groups`].
#[derive(Clone)]
pub enum Binding {
    Unreached,
    Var(Var),
    Const(Const),
    Function {
        group: usize,
        arity: usize,
    },
    Value {
        group: usize,
    },
    /// A `let rec` of something other than a function. It is kept in a box, which is filled once the value
    /// exists. While it is still `empty_at` some depth of functions, only deeper code may mention it.
    Knot {
        group: usize,
        empty_at: Option<usize>,
    },
}

/// The types for the quantified variables of a `let`.
type Key = Vec<Ty>;

/// One `let` or `let rec`, and the instances of it that have been asked for.
#[derive(Default)]
pub struct Group<'t> {
    quantified: &'t [Type],
    definitions: FxHashMap<VarId, &'t tree::Expr>,
    functions: FxHashMap<(VarId, Key), Fun>,
    untranslated: Vec<(VarId, Key, Fun)>,
    /// For each instance, the variables that hold its values.
    values: Vec<(Key, FxHashMap<VarId, Var>)>,
}

impl<'t> Mono<'t, '_> {
    pub(super) fn block(
        &mut self,
        statements: &'t [tree::Statement],
        last: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        statements.iter().for_each(|statement| self.enter(statement));
        let last = last(self)?;
        let mut reversed = Vec::new();
        for statement in statements.iter().rev() {
            let mut translated = Vec::new();
            match statement {
                tree::Statement::Do(expr) => translated.push(Statement::Do(self.expr(expr)?)),
                tree::Statement::Let(binding) => self.leave_let(binding, &mut translated)?,
                tree::Statement::LetRec { bindings, .. } => self.leave_let_rec(bindings, &mut translated)?,
            }
            self.groups.pop();
            reversed.extend(translated.into_iter().rev());
        }
        reversed.reverse();
        Ok(Expr::block(reversed, last))
    }

    fn enter(&mut self, statement: &'t tree::Statement) {
        let (index, mut group) = (self.groups.len(), Group::default());
        match statement {
            tree::Statement::Do(_) => {}
            tree::Statement::Let(Let { quantified, pattern, vars, value, .. }) => {
                group.quantified = quantified;
                for &(var, _) in vars {
                    self.bindings[var.0 as usize] = Binding::Value { group: index };
                }
                if let Some(var) = pattern.as_variable() {
                    if let arity @ 1.. = self.known_arity(value) {
                        group.definitions.insert(var, value);
                        self.bindings[var.0 as usize] = Binding::Function { group: index, arity };
                    } else if let Some(value) = self.constant(value) {
                        self.bindings[var.0 as usize] = Binding::Const(value);
                    }
                }
            }
            tree::Statement::LetRec { quantified, bindings } => {
                group.quantified = quantified;
                for (var, value) in bindings {
                    group.definitions.insert(*var, value);
                    self.bindings[var.0 as usize] = match super::functions::written_arity(value) {
                        0 => Binding::Knot { group: index, empty_at: None },
                        arity => Binding::Function { group: index, arity },
                    };
                }
            }
        }
        self.groups.push(group);
    }

    fn key(&mut self, group: usize, args: &[Type], span: Span) -> Result<Key> {
        // A recursive use is at the instance that is being translated.
        let args = if args.is_empty() { self.groups[group].quantified } else { args };
        args.iter().map(|&arg| self.types.convert(arg, span)).collect()
    }

    pub(super) fn function_instance(
        &mut self,
        var: VarId,
        group: usize,
        args: &[Type],
        span: Span,
    ) -> Result<Fun> {
        let instance = (var, self.key(group, args, span)?);
        if let Some(&function) = self.groups[group].functions.get(&instance) {
            return Ok(function);
        }
        let function = self.declare(self.source.var_names[var.0 as usize]);
        self.groups[group].untranslated.push((var, instance.1.clone(), function));
        self.groups[group].functions.insert(instance, function);
        Ok(function)
    }

    /// The place of `key` among the group's values. A value is used at few types, so this searches.
    fn value_instance(&mut self, group: usize, key: Key) -> usize {
        let values = &mut self.groups[group].values;
        values.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
            values.push((key, FxHashMap::default()));
            values.len() - 1
        })
    }

    fn holder(&mut self, group: usize, instance: usize, var: VarId, ty: Ty) -> Var {
        self.groups[group].values[instance].1.get(&var).copied().unwrap_or_else(|| {
            let holder = self.new_var(self.source.var_names[var.0 as usize], ty);
            self.groups[group].values[instance].1.insert(var, holder);
            holder
        })
    }

    pub(super) fn variable(&mut self, var: VarId, args: &[Type], ty: Ty, span: Span) -> Result<Expr> {
        Ok(match self.bindings[var.0 as usize].clone() {
            Binding::Unreached => unreachable!("inference checked that the variable is in scope"),
            Binding::Var(var) => self.get(var),
            Binding::Const(value) => Expr::constant(value, ty),
            Binding::Function { group, .. } => {
                Expr::op(Op::Closure(self.function_instance(var, group, args, span)?), [], ty)
            }
            Binding::Value { group } => {
                let key = self.key(group, args, span)?;
                let instance = self.value_instance(group, key);
                let holder = self.holder(group, instance, var, ty);
                self.get(holder)
            }
            Binding::Knot { empty_at, .. } if empty_at == Some(self.function_depth) => {
                return Err(Error::outside_subset(
                    span,
                    "values that contain themselves, except under `fun` or `lazy`,",
                ));
            }
            Binding::Knot { group, .. } => {
                let key = self.key(group, args, span)?;
                let instance = self.value_instance(group, key);
                let (knot, contents) = self.knot(group, instance, var, ty);
                let full = Expr::builtin(Builtin::BufferGet, [self.get(knot), Expr::int(0)], contents);
                Expr::builtin(Builtin::BufferGet, [full, Expr::int(0)], ty)
            }
        })
    }

    /// A knot is `[| [||] |]` at first, and then `[| [| value |] |]`. This gives it and the inner type.
    fn knot(&mut self, group: usize, instance: usize, var: VarId, ty: Ty) -> (Var, Ty) {
        let contents = self.types.array(ty);
        let knot = self.types.array(contents);
        (self.holder(group, instance, var, knot), contents)
    }

    fn translate_functions(&mut self, group: usize) -> Result<()> {
        while let Some((var, key, function)) = self.groups[group].untranslated.pop() {
            let Binding::Function { arity, .. } = self.bindings[var.0 as usize] else { continue };
            self.types.substitute(self.groups[group].quantified, &key);
            self.define(function, self.groups[group].definitions[&var], arity)?;
        }
        Ok(())
    }

    /// Makes sure that a computation runs even if nothing uses its result.
    fn require_instance(&mut self, group: usize) {
        if self.groups[group].values.is_empty() {
            self.value_instance(group, vec![Ty::UNIT; self.groups[group].quantified.len()]);
        }
    }

    fn leave_let(&mut self, binding: &'t Let, out: &mut Vec<Statement>) -> Result<()> {
        let group = self.groups.len() - 1;
        let variable = binding.pattern.as_variable();
        match variable.map(|var| &self.bindings[var.0 as usize]) {
            Some(Binding::Function { .. }) => return self.translate_functions(group),
            Some(Binding::Const(_)) => return Ok(()),
            _ => {}
        }
        let is_value = binding.value.is_value(&self.source.types);
        // The library's top-level values have no effect, and most are not wanted.
        let is_library_global = binding.span == Span::LIBRARY && self.function_depth == 0;
        if variable.is_none() || !is_value && !is_library_global {
            self.require_instance(group);
        }
        let mut first: Option<Vec<Var>> = None;
        for instance in 0..self.groups[group].values.len() {
            self.types.substitute(&binding.quantified, &self.groups[group].values[instance].0);
            let mut holders = Vec::new();
            for &(var, ty) in &binding.vars {
                let ty = self.types.convert(ty, binding.span)?;
                holders.push(self.holder(group, instance, var, ty));
            }
            match &first {
                // The effects must happen once, however many types the result is used at.
                Some(computed) if !is_value => {
                    for (&holder, &source) in holders.iter().zip(computed) {
                        out.push(Statement::Let(holder, self.coerce(self.get(source), self.type_of(holder))));
                    }
                }
                _ => out.push(self.destructure(binding, &holders)?),
            }
            first.get_or_insert(holders);
        }
        Ok(())
    }

    fn destructure(&mut self, binding: &'t Let, holders: &[Var]) -> Result<Statement> {
        let value = self.expr(&binding.value)?;
        Ok(match &binding.pattern {
            Pattern::Any => Statement::Do(value),
            pattern if pattern.as_variable().is_some() => Statement::Let(holders[0], value),
            pattern => {
                let mut statements = Vec::new();
                let subject = self.name(value, &mut statements);
                let parts = self.parts(subject, pattern, &binding.vars, binding.span)?;
                Statement::Split(holders.to_vec(), Expr::block(statements, parts))
            }
        })
    }

    fn leave_let_rec(&mut self, bindings: &'t [(VarId, tree::Expr)], out: &mut Vec<Statement>) -> Result<()> {
        let group = self.groups.len() - 1;
        let is_knot = |(var, _): &&(VarId, _)| matches!(self.bindings[var.0 as usize], Binding::Knot { .. });
        let knots: Vec<_> = bindings.iter().filter(is_knot).collect();
        self.translate_functions(group)?;
        if !knots.is_empty() {
            self.require_instance(group);
        }
        for instance in 0..self.groups[group].values.len() {
            self.types.substitute(self.groups[group].quantified, &self.groups[group].values[instance].0);
            for (var, _) in &knots {
                self.bindings[var.0 as usize] = Binding::Knot { group, empty_at: Some(self.function_depth) };
            }
            let mut fills = Vec::new();
            for (var, value) in &knots {
                let value = self.expr(value)?;
                self.bindings[var.0 as usize] = Binding::Knot { group, empty_at: None };
                let (knot, contents) = self.knot(group, instance, *var, value.ty);
                let singleton = |item, ty| Expr::builtin(Builtin::BufferNew, [Expr::int(1), item], ty);
                let empty = Expr::builtin(Builtin::BufferEmpty, [], contents);
                out.push(Statement::Let(knot, singleton(empty, self.type_of(knot))));
                let operands = [self.get(knot), Expr::int(0), singleton(value, contents)];
                fills.push(Statement::Do(Expr::builtin(Builtin::BufferSet, operands, Ty::UNIT)));
            }
            out.extend(fills);
        }
        self.translate_functions(group)
    }
}
