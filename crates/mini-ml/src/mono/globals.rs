//! Top-level definitions, and the program that runs them in order.

use std::rc::Rc;

use saxc::Builtin;

use super::Mono;
use super::calls::Callee;
use super::computed::is_computed;
use crate::error::Result;
use crate::ir::{Expr, Fun, Kind, Op, Statement, Try};
use crate::shapes::{Shape, Ty};
use crate::tree::{self, EarlyUse, Group, Instance, Member, VarId};

/// How often a recursive definition is copied at larger types, before one copy has to do for all the rest.
const MAX_GROWTH: usize = 2;

pub struct Job<'t, 's> {
    function: Fun,
    group: &'t Group<'s>,
    member: &'t Member<'s>,
    args: Vec<Ty>,
    growth: Growth,
}

/// A copy of a definition, as a step in a chain of copies that each ask for the next.
#[derive(Clone, Copy)]
pub struct Growth {
    first_member: VarId,
    depth: usize,
    steps: usize,
}

impl<'t, 's> Mono<'_, 't, 's> {
    pub(super) fn main(&mut self) -> Result<Expr> {
        let mut statements = Vec::new();
        for statement in &self.source.statements {
            match statement {
                tree::Statement::Define(group) if group.copyable => {}
                tree::Statement::Define(group) if is_computed(group) => {
                    statements.push(Statement::Do(self.postpone(group)))
                }
                tree::Statement::Define(group) => self.initialise(group, &mut statements)?,
                tree::Statement::Match(both) => self.let_pattern(&both.0, &both.1, &mut statements)?,
            }
        }
        let last = self.hook("do_at_exit", vec![Expr::unit()], Ty::UNIT)?;
        self.fatal(Expr::block(statements, last))
    }

    fn initialise(&mut self, group: &'t Group<'s>, statements: &mut Vec<Statement>) -> Result<()> {
        let args = vec![Ty::ANY; group.params.len()];
        for member in
            group.members.iter().filter(|member| !matches!(member.value.kind, tree::Kind::Function(..)))
        {
            let (growth, ty) = (self.growth_of(group, &args), self.type_at(group, member, &args));
            let global = Expr::call(self.instance(group, member, &args, growth).0, [], ty);
            statements.push(Statement::Do(if member.early == EarlyUse::Stored {
                let value = self.with_types(&group.params, &args, |mono| mono.expr(&member.value))?;
                self.fill_knot(global, value)
            } else {
                global
            }));
        }
        Ok(())
    }

    /// `value`, where nothing is left to catch what it raises. So reading a global never raises.
    pub(super) fn fatal(&mut self, value: Expr) -> Result<Expr> {
        let (ty, var, exception) =
            (value.ty, self.new_var("result", value.ty), self.new_var("uncaught", Ty::EXN));
        let report = self.hook("uncaught", vec![self.get(exception)], Ty::UNIT)?;
        let handler = Expr::block([Statement::Do(report)], Expr::abort("", ty));
        Ok(Expr::new(Kind::Try(Box::new(Try { value, var, body: self.get(var), exception, handler })), ty))
    }

    /// Calls a function of the library.
    pub(super) fn hook(&mut self, name: &str, args: Vec<Expr>, ty: Ty) -> Result<Expr> {
        let source = self.source;
        let function = &*source.uses.hooks[name];
        let callee = self.callee(function)?;
        self.call(callee, args, ty, function.span)
    }

    /// What the parameters of `group` stand for in one use of it.
    pub(super) fn arguments(&mut self, group: &Group<'s>, instance: &Instance) -> (Vec<Ty>, Growth) {
        let types = &self.source.types;
        let given =
            |param| instance.iter().find(|pair| types.resolve(pair.0) == param).map_or(param, |pair| pair.1);
        let mut args: Vec<_> = group.params.iter().map(|&param| self.lower(given(param))).collect();
        if self.growth_of(group, &args).steps > MAX_GROWTH
            && !args.iter().any(|&arg| self.shapes.has_params(arg))
        {
            let is_given = |param| given(param) != param;
            for (arg, &param) in args.iter_mut().zip(&group.params) {
                *arg = if is_given(param) && self.shapes.depth(*arg) > 1 { Ty::ANY } else { *arg };
            }
        }
        let growth = self.growth_of(group, &args);
        (args, growth)
    }

    fn growth_of(&self, group: &Group<'s>, args: &[Ty]) -> Growth {
        let (first_member, depth) =
            (group.members[0].var, args.iter().map(|&arg| self.shapes.depth(arg)).sum());
        let asking = self.growth.iter().rfind(|growth| growth.first_member == first_member);
        Growth {
            first_member,
            depth,
            steps: asking.map_or(0, |asking| asking.steps + usize::from(depth > asking.depth)),
        }
    }

    pub(super) fn type_at(&mut self, group: &Group<'s>, member: &Member<'s>, args: &[Ty]) -> Ty {
        self.with_types(&group.params, args, |mono| mono.lower(member.value.ty))
    }

    pub(super) fn global(
        &mut self,
        group: &'t Group<'s>,
        var: VarId,
        instance: &Instance,
    ) -> Result<Callee<'t, 's>> {
        let member = member(group, var);
        let (mut args, growth) = self.arguments(group, instance);
        if !group.copyable && !args.is_empty() {
            if let Some(callee) = self.use_computed(group, &args) {
                return Ok(callee);
            }
            args.fill(Ty::ANY);
        }
        if is_alias(group) {
            return self.with_types(&group.params, &args, |mono| mono.callee(&member.value));
        }
        let ((function, generics), ty) =
            (self.instance(group, member, &args, growth), self.type_at(group, member, &args));
        Ok(match &member.value.kind {
            tree::Kind::Function(params, _) => {
                Callee::Known { op: Op::Call(function, generics), arity: params.len(), ty }
            }
            _ => Callee::Value(Expr::op(Op::Call(function, generics), [], ty)),
        })
    }

    /// The copy of a definition that serves `args`, and the type arguments that it takes for them.
    fn instance(
        &mut self,
        group: &'t Group<'s>,
        member: &'t Member<'s>,
        args: &[Ty],
        growth: Growth,
    ) -> (Fun, Rc<[Ty]>) {
        let is_needed: Vec<_> = group
            .params
            .iter()
            .map(|param| self.source.uses.needed.contains(param) || !group.copyable)
            .collect();
        let outline = |mono: &mut Self, leaf: &mut dyn FnMut(&mut Self, Ty) -> Ty| -> Vec<Ty> {
            args.iter()
                .zip(&is_needed)
                .map(|(&arg, &is_needed)| if is_needed { arg } else { mono.outline(arg, leaf) })
                .collect()
        };
        let mut given = Vec::new();
        let key = outline(self, &mut |_, leaf| {
            given.push(leaf);
            Ty::UNIT
        });
        let key = (member.var, Rc::from(key));
        if let Some(&function) = self.instances.get(&key) {
            return (function, given.into());
        }
        let (function, mut generics) = (self.new_function(self.name_of(member.var)), Vec::new());
        let args = outline(self, &mut |mono, _| {
            generics.push(mono.shapes.new_param());
            generics[generics.len() - 1]
        });
        self.program.functions[function.0].generics = generics;
        self.instances.insert(key, function);
        self.jobs.push(Job { function, group, member, args, growth });
        (function, given.into())
    }

    pub(super) fn name_of(&self, global: VarId) -> String {
        let variable = &self.source.vars[global.0 as usize];
        format!("{}{}", variable.module.strip_prefix("Stdlib.").unwrap_or(&variable.module), variable.name)
    }

    /// The arrows of `ty`, with what `leaf` gives for all else. How a closure takes its arguments depends on its whole
    /// chain of arrows, so no type parameter may hide one.
    fn outline(&mut self, ty: Ty, leaf: &mut dyn FnMut(&mut Self, Ty) -> Ty) -> Ty {
        let Some((param, result)) = self.shapes.arrow(ty) else { return leaf(self, ty) };
        self.size += 1;
        if self.size > 2 * crate::limits::MAX_SPECIALISED + self.project.bytes() {
            return ty;
        }
        let shape = Shape::Arrow(self.outline(param, leaf), self.outline(result, leaf));
        self.shapes.intern(shape)
    }

    pub(super) fn run_job(
        &mut self,
        Job { function, group, member, args, growth }: Job<'t, 's>,
    ) -> Result<()> {
        self.growth = vec![growth];
        self.bindings.clear();
        self.substitution.cache.clear();
        let (params, body) = self.with_types(&group.params, &args, |mono| match &member.value.kind {
            tree::Kind::Function(params, body) => mono.function(params, body),
            _ if member.early == EarlyUse::Stored => {
                let ty = mono.lower(member.value.ty);
                Ok((Vec::new(), mono.empty_knot(ty)))
            }
            _ if group.copyable => Ok((Vec::new(), mono.expr(&member.value)?)),
            _ => mono.expr(&member.value).and_then(|value| Ok((Vec::new(), mono.fatal(value)?))),
        })?;
        let function = &mut self.program.functions[function.0];
        function.once = params.is_empty() && function.generics.is_empty();
        (function.params, function.body) = (params, body);
        Ok(())
    }

    /// A number that no earlier evaluation of this has given.
    pub(super) fn stamp(&mut self) -> Expr {
        let (cell, mut statements) = (self.shapes.intern(Shape::Cell(Ty::INT32)), Vec::new());
        let counter = Expr::call(self.derived(super::Derived::Counter, cell), [], cell);
        let counter = self.atom(counter, &mut statements);
        let stamp = self.atom(Expr::builtin(Builtin::CellGet, [counter.clone()], Ty::INT32), &mut statements);
        statements.push(Statement::Do(Expr::builtin(
            Builtin::CellSet,
            [counter, stamp.clone().plus(1)],
            Ty::UNIT,
        )));
        Expr::block(statements, stamp)
    }
}

pub fn member<'t, 's>(group: &'t Group<'s>, var: VarId) -> &'t Member<'s> {
    // The variables of a group are made in order, and only values are ever moved.
    let sorted = group.members.get(group.members.partition_point(|member| member.var.0 < var.0));
    sorted
        .into_iter()
        .chain(&group.members)
        .find(|member| member.var == var)
        .expect("a variable is in its group")
}

/// Whether a definition is only another name, or a constant, which each use can stand in for.
pub fn is_alias(group: &Group<'_>) -> bool {
    let value = &group.members[0].value;
    let is_plain =
        matches!(value.kind, tree::Kind::Var(..) | tree::Kind::Primitive(..) | tree::Kind::Literal(_));
    !group.recursive && (is_plain || value.is_constant_constructor())
}
