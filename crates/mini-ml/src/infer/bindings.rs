//! `let`: generalisation, with the relaxed value restriction.

use std::mem;
use std::rc::Rc;

use super::Infer;
use super::pattern::Bound;
use super::scope::{Definition, Meaning, Value};
use crate::error::{Error, Result, Span};
use crate::primitive::Primitive;
use crate::syntax::ast::{self, Binding, Scheme};
use crate::tree::{
    Arm, EarlyUse, Expr, Group, Instance, Kind, Member, Part, Pattern, PatternKind, Statement, Tag, VarId,
};
use crate::types::{Node, Type};

/// What a value must be like for its type to be generalised, or for it to be computed any number of times.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Nonexpansive,
    Copyable,
}

fn has_constructor(pattern: &Pattern<'_>) -> bool {
    matches!(pattern.kind, PatternKind::Construct(Tag::Declared(_) | Tag::Extension(..), _))
        || pattern.children().iter().any(has_constructor)
}

pub fn identity(params: &[Type]) -> Instance {
    params.iter().map(|&param| (param, param)).collect()
}

impl<'s> Infer<'s> {
    /// Puts in scope a variable that is not polymorphic.
    pub(super) fn bind_var(&mut self, var: VarId) {
        let value =
            Value { ty: self.var_type(var), definition: Definition::Var(var), instance: Rc::default() };
        self.scope.bind(self.vars[var.0 as usize].name, Meaning::Value(value));
    }

    pub(super) fn export_var(&mut self, var: VarId, params: &[Type]) {
        let value =
            Value { ty: self.var_type(var), definition: Definition::Var(var), instance: identity(params) };
        self.export(self.vars[var.0 as usize].name, Meaning::Value(value));
    }

    pub(super) fn define(&mut self, group: Group<'s>) {
        let group = Rc::new(group);
        if !self.site.in_expression {
            self.globals.extend(group.members.iter().map(|member| (member.var, group.clone())));
        }
        self.statements.push(Statement::Define(group));
    }

    pub(super) fn define_one(&mut self, var: VarId, params: Vec<Type>, value: Expr<'s>) {
        let copyable = self.is_copyable(&value);
        self.define(Group {
            params,
            members: vec![Member { var, value, early: EarlyUse::Never }],
            recursive: false,
            copyable,
        });
    }

    /// Defines a variable that no name refers to.
    pub(super) fn define_hidden(&mut self, name: &'s str, value: Expr<'s>) -> VarId {
        let var = self.new_var(name, value.ty);
        self.define_one(var, Vec::new(), value);
        var
    }

    /// Checks the right side of a definition.
    pub(super) fn within<T>(
        &mut self,
        pattern: Option<&ast::Pattern<'s>>,
        check: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = mem::replace(&mut self.site.in_expression, true);
        if !outer {
            self.site.definition =
                if let Some(ast::PatternKind::Var(name)) = pattern.map(|p| &p.kind) { name } else { "" };
        }
        let result = check(self);
        self.site.in_expression = outer;
        result
    }

    pub(super) fn evaluate(&mut self, expr: &ast::Expr<'s>) -> Result<()> {
        let value = self.inner(|infer| infer.within(None, |infer| infer.infer(expr)))?;
        let pattern = Pattern { kind: PatternKind::Any, ty: value.ty, span: value.span };
        self.statements.push(Statement::Match(Rc::new((pattern, value))));
        Ok(())
    }

    /// The rigid variables of an explicitly polymorphic type, and that type.
    pub(super) fn rigid_scheme(&mut self, scheme: &Scheme<'s>) -> Result<(Vec<Type>, Type)> {
        let name = |var: &&'s str| if scheme.locally_abstract { *var } else { "" };
        let vars: Vec<_> = scheme.vars.iter().map(|var| self.types.add(Node::Rigid(name(var)))).collect();
        let ty = self.scheme_at(scheme, &vars)?;
        Ok((vars, ty))
    }

    pub(super) fn scheme_at(&mut self, scheme: &Scheme<'s>, vars: &[Type]) -> Result<Type> {
        if scheme.locally_abstract {
            self.with_abstracts(&scheme.vars, vars, |infer| infer.type_expr(&scheme.ty))
        } else {
            self.with_quantified(&scheme.vars, vars, |infer| infer.type_expr(&scheme.ty))
        }
    }

    /// Checks the value of a binding, whose scheme has the `rigid` variables.
    pub(super) fn bound_value(
        &mut self,
        binding: &Binding<'s>,
        rigid: &[Type],
        ty: Type,
    ) -> Result<Expr<'s>> {
        let names = binding
            .scheme
            .as_ref()
            .filter(|scheme| scheme.locally_abstract)
            .map_or(&[][..], |scheme| &scheme.vars);
        self.within(Some(&binding.pattern), |infer| {
            infer.with_abstracts(names, rigid, |infer| infer.check(&binding.value, ty))
        })
    }

    pub(super) fn require_general(&self, rigid: &[Type], span: Span) -> Result<()> {
        if rigid.iter().all(|&var| self.types.is_young(var)) {
            return Ok(());
        }
        Err(Error::new(span, "this value is computed, so it is less general than its annotation"))
    }

    pub(super) fn let_bindings(&mut self, bindings: &[Binding<'s>], place: Span) -> Result<()> {
        let (mut bound, mut checked) = (Bound::default(), Vec::new());
        for binding in bindings {
            let start = bound.vars.len();
            let (mut pattern, value, rigid) = self.inner(|infer| {
                let (rigid, ty) = match &binding.scheme {
                    Some(scheme) => infer.rigid_scheme(scheme)?,
                    None => (Vec::new(), infer.types.fresh()),
                };
                // A value tells a pattern with constructors which type they are from.
                if matches!(
                    binding.pattern.kind,
                    ast::PatternKind::Construct(..) | ast::PatternKind::Record(_)
                ) && infer.site.in_expression
                {
                    let value = infer.bound_value(binding, &rigid, ty)?;
                    return Ok((infer.pattern(&binding.pattern, ty, &mut bound)?, value, rigid));
                }
                let pattern = infer.pattern(&binding.pattern, ty, &mut bound)?;
                Ok((pattern, infer.bound_value(binding, &rigid, ty)?, rigid))
            })?;
            // OCaml treats such a `let` as a `match`, which shows in the place of its failure.
            if self.site.in_expression && bindings.len() == 1 && has_constructor(&pattern) {
                pattern.span = place;
            }
            if bound.has_tags {
                self.close_rows(vec![&pattern]);
            }
            if !self.is_nonexpansive(&value) {
                self.types.weaken(value.ty);
            }
            self.require_general(&rigid, value.span)?;
            checked.push((pattern, value, bound.vars[start..].to_vec()));
        }
        let types: Vec<_> = bound.vars.iter().map(|&var| self.var_type(var)).collect();
        let all = self.types.generalise(types);
        self.within_limits(bindings[0].pattern.span)?;
        for (pattern, value, vars) in checked {
            // A named type variable can be shared by the bindings of one `let .. and`.
            let own: Vec<_> = match bindings {
                [_] => all.clone(),
                _ => all
                    .iter()
                    .copied()
                    .filter(|&param| {
                        vars.iter().any(|&var| self.types.mentions(self.vars[var.0 as usize].ty, param))
                    })
                    .collect(),
            };
            self.bind_pattern(pattern, value, &vars, own);
        }
        Ok(())
    }

    fn bind_pattern(&mut self, pattern: Pattern<'s>, value: Expr<'s>, vars: &[VarId], params: Vec<Type>) {
        if let Some(var) = pattern.as_variable() {
            if let Kind::Var(original, _) = value.kind
                && let Some(&printer) = self.printers.get(&original).filter(|_| !params.is_empty())
            {
                self.printers.insert(var, printer);
            }
            self.export_var(var, &params);
            return self.define_one(var, params, value);
        }
        if vars.is_empty() || params.is_empty() && self.site.in_expression {
            self.statements.push(Statement::Match(Rc::new((pattern, value))));
            for &var in vars {
                self.export_var(var, &[]);
            }
            return;
        }
        // `let p = e` is `let all = match e with p -> (x, y)`, and then `let x = fst all` and `let y = snd all`.
        let (span, ty) =
            (pattern.span, self.types.tuple(vars.iter().map(|var| self.vars[var.0 as usize].ty)));
        let body =
            Expr { kind: Kind::Tuple(vars.iter().map(|&var| self.get(var, span)).collect()), ty, span };
        let arms = vec![Arm { pattern, guard: None, body }];
        // The block keeps a tuple from being evaluated as the subject of a `match` is.
        let value = Expr { ty: value.ty, span: value.span, kind: Kind::Block(Vec::new(), Box::new(value)) };
        let all = self.new_var("parts", ty);
        self.define_one(
            all,
            params.clone(),
            Expr { kind: Kind::Match { subject: Box::new(value), arms, handlers: Vec::new() }, ty, span },
        );
        for (index, &inner) in vars.iter().enumerate() {
            let whole = Expr { kind: Kind::Var(all, identity(&params)), ty, span };
            let var = self.new_var(self.vars[inner.0 as usize].name, self.var_type(inner));
            self.define_one(
                var,
                params.clone(),
                Expr { kind: Kind::Field(Box::new(whole), index), ty: self.var_type(var), span },
            );
            self.export_var(var, &params);
        }
    }

    pub(super) fn is_nonexpansive(&mut self, expr: &Expr<'s>) -> bool {
        self.meets(expr, Demand::Nonexpansive)
    }

    pub(super) fn is_copyable(&mut self, expr: &Expr<'s>) -> bool {
        self.meets(expr, Demand::Copyable)
    }

    fn meets(&mut self, expr: &Expr<'s>, demand: Demand) -> bool {
        let (mut pending, copied) = (vec![Part::Expr(expr)], demand == Demand::Copyable);
        while let Some(part) = pending.pop() {
            let expr = match part {
                Part::Expr(expr) => expr,
                Part::Pattern(pattern) if copied && !self.can_wait(pattern) => return false,
                Part::Pattern(_) => continue,
                Part::Group(group) if group.copyable => continue,
                Part::Group(_) if copied => return false,
                Part::Group(_) => {
                    part.push_children(&mut pending);
                    continue;
                }
            };
            let mut is_mutable = |ty, index: Option<usize>| {
                let fields = self.types.head_decl(ty).map(|id| self.types.fields(id)).unwrap_or_default();
                fields
                    .iter()
                    .enumerate()
                    .any(|(at, field)| field.mutable && index.is_none_or(|index| index == at))
            };
            match &expr.kind {
                Kind::Function(..) | Kind::Scanner(_) => {}
                Kind::Record(..) if is_mutable(expr.ty, None) => return false,
                Kind::Field(record, index) if copied && is_mutable(record.ty, Some(*index)) => return false,
                Kind::Array(items) if !items.is_empty() => return false,
                Kind::Fail(_) | Kind::Stamp if copied => return false,
                Kind::Lazy(call) => match &call.kind {
                    Kind::Apply(_, args) if matches!(args[0].kind, Kind::Function(..)) => {
                        Part::Expr(&args[0]).push_children(&mut pending)
                    }
                    Kind::Apply(..) => {}
                    _ => return false,
                },
                Kind::Apply(function, args)
                    if !copied && matches!(function.kind, Kind::Primitive(Primitive::Raise, _)) =>
                {
                    pending.extend(args.iter().map(Part::Expr));
                }
                Kind::Apply(..) | Kind::SetField(..) | Kind::While(_) | Kind::For { .. } => return false,
                Kind::If(parts) if !copied => pending.extend(parts[1..].iter().map(Part::Expr)),
                Kind::Block(statements, last) if !copied => {
                    let is_effect = |statement: &&Statement<'s>| matches!(statement, Statement::Match(both) if both.0.is_any());
                    pending.extend(
                        statements
                            .iter()
                            .filter(|statement| !is_effect(statement))
                            .flat_map(Statement::parts),
                    );
                    pending.push(Part::Expr(last));
                }
                _ => part.push_children(&mut pending),
            }
        }
        true
    }
}
