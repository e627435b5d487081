//! `match` and `try`: each arm becomes a join point, which the [tests](super::decision) exit to.

use rustc_hash::FxHashMap;

use super::Mono;
use super::blocks::Binding;
use super::decision::{self, Clause};
use super::expr::constant;
use crate::error::{Result, Span};
use crate::ir::{Arm, Const, Expr, Kind, Label, Local, Op, Statement, Try, Var};
use crate::shapes::Ty;
use crate::tree::{self, ExtensionId, PatternKind, VarId};

pub enum Pattern<'t, 's> {
    Any,
    Bind(Var, Box<Self>),
    /// The integers from the first to the second.
    Range(i64, i64),
    /// A float or a string.
    Equal(Const),
    /// With the stamp that its first part must be, if it is a local exception.
    Construct(usize, Option<Expr>, Vec<Self>),
    Product(Vec<Self>),
    Array(Vec<Self>),
    Or(Vec<Self>),
    Forced(&'t tree::Expr<'s>, Ty, Box<Self>),
    /// On a part of a nested type, which is stored as a value of any type.
    Coerced(Ty, Box<Self>),
}

impl Pattern<'_, '_> {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Any | Self::Range(..) | Self::Equal(_) => &[],
            Self::Bind(_, inner) | Self::Forced(_, _, inner) | Self::Coerced(_, inner) => {
                std::slice::from_ref(inner)
            }
            Self::Construct(_, _, items) | Self::Product(items) | Self::Array(items) | Self::Or(items) => {
                items
            }
        }
    }
}

impl<'t, 's> Mono<'_, 't, 's> {
    pub(super) fn match_expr(
        &mut self,
        subject: &'t tree::Expr<'s>,
        arms: &'t [tree::Arm<'s>],
        handlers: &'t [tree::Arm<'s>],
        ty: Ty,
        span: Span,
    ) -> Result<Expr> {
        let mut statements = Vec::new();
        let value = match &subject.kind {
            // Unlike any other tuple, that in `match a, b with` is evaluated from left to right.
            tree::Kind::Tuple(items) if !arms.is_empty() && handlers.is_empty() => {
                let items = items
                    .iter()
                    .map(|item| self.expr(item).map(|item| self.atom(item, &mut statements)))
                    .collect::<Result<_>>()?;
                self.tuple(items)
            }
            _ => self.expr(subject)?,
        };
        let failure = |mono: &mut Self| mono.fail(ExtensionId::MATCH_FAILURE, span, ty);
        if handlers.is_empty() {
            let subject = self.atom(value, &mut statements);
            return Ok(Expr::block(statements, self.arms(subject, arms, ty, failure)?));
        }
        let (var, exception) = (self.new_var("result", value.ty), self.new_var("exception", Ty::EXN));
        let body = if arms.is_empty() { self.get(var) } else { self.arms(self.get(var), arms, ty, failure)? };
        let handler = self
            .arms(self.get(exception), handlers, ty, |mono| Expr::op(Op::Raise, [mono.get(exception)], ty))?;
        Ok(Expr::new(Kind::Try(Box::new(Try { value, var, body, exception, handler })), ty))
    }

    fn arms(
        &mut self,
        subject: Expr,
        arms: &'t [tree::Arm<'s>],
        ty: Ty,
        failure: impl FnOnce(&mut Self) -> Expr,
    ) -> Result<Expr> {
        if let [tree::Arm { pattern, guard: None, body }] = arms {
            let mut statements = Vec::new();
            if self.destructure(pattern, &subject, &mut statements) {
                return Ok(Expr::block(statements, self.expr(body)?));
            }
        }
        let (mut clauses, mut bodies) = (Vec::new(), Vec::new());
        for arm in arms {
            let mut vars = Vec::new();
            let pattern = self.pattern(&arm.pattern, subject.ty, &mut vars)?;
            let guard = arm.guard.as_ref().map(|guard| self.expr(guard)).transpose()?;
            clauses.push(Clause {
                pattern,
                vars: vars.into_iter().map(|(_, var)| var).collect(),
                guard,
                label: self.new_label("arm"),
            });
            bodies.push(self.expr(&arm.body)?);
        }
        self.dispatch(subject, &clauses, bodies, ty, failure)
    }

    pub(super) fn let_pattern(
        &mut self,
        pattern: &'t tree::Pattern<'s>,
        value: &'t tree::Expr<'s>,
        statements: &mut Vec<Statement>,
    ) -> Result<()> {
        let value = self.expr(value)?;
        if pattern.is_any() || value.ty == Ty::UNIT && pattern.children().is_empty() {
            statements.push(Statement::Do(value));
            return Ok(());
        }
        let subject = self.atom(value, statements);
        if self.destructure(pattern, &subject, statements) {
            return Ok(());
        }
        let mut vars = Vec::new();
        let (lowered, span) = (self.pattern(pattern, subject.ty, &mut vars)?, pattern.span);
        let vars: Vec<_> = vars.into_iter().map(|(_, var)| var).collect();
        let all = self.tuple(self.get_all(&vars));
        let (ty, clause) = (
            all.ty,
            Clause { pattern: lowered, vars: vars.clone(), guard: None, label: self.new_label("arm") },
        );
        let parts = self.dispatch(subject, &[clause], vec![all], ty, |mono| {
            mono.fail(ExtensionId::MATCH_FAILURE, span, ty)
        })?;
        statements.push(if let [only] = vars[..] {
            Statement::Let(only, parts)
        } else {
            Statement::Split(vars, parts)
        });
        Ok(())
    }

    /// Binds the variables of a pattern that has only tuples and records, if this is one.
    fn destructure(
        &mut self,
        pattern: &tree::Pattern<'s>,
        subject: &Expr,
        statements: &mut Vec<Statement>,
    ) -> bool {
        let is_plain = self.is_plain(pattern, subject.ty);
        let mut pending = Vec::from_iter(is_plain.then(|| (pattern, subject.clone())));
        while let Some((pattern, value)) = pending.pop() {
            match &pattern.kind {
                PatternKind::Bind(var, inner) => {
                    self.bindings.insert(*var, Binding::Value(value.clone()));
                    pending.push((inner, value));
                }
                PatternKind::Product(items) if !items.is_empty() => {
                    pending.extend(items.iter().zip(self.unpack(value, statements)))
                }
                _ => {}
            }
        }
        is_plain
    }

    fn is_plain(&mut self, pattern: &tree::Pattern<'s>, ty: Ty) -> bool {
        match &pattern.kind {
            PatternKind::Any => true,
            _ if self.lower(pattern.ty) != ty => false,
            PatternKind::Bind(var, inner) => {
                self.lower(self.source.vars[var.0 as usize].ty) == ty && self.is_plain(inner, ty)
            }
            PatternKind::Product(items) => {
                let types = self.shapes.fields(ty).unwrap_or_default();
                items.iter().zip(&*types).all(|(item, &ty)| self.is_plain(item, ty))
            }
            _ => false,
        }
    }

    /// `stored` is the type that the matched value has where it is found.
    fn pattern(
        &mut self,
        pattern: &'t tree::Pattern<'s>,
        stored: Ty,
        vars: &mut Vec<(VarId, Var)>,
    ) -> Result<Pattern<'t, 's>> {
        if pattern.is_any() {
            return Ok(Pattern::Any);
        }
        let ty = self.lower(pattern.ty);
        let mut each = |mono: &mut Self,
                        items: &'t [tree::Pattern<'s>],
                        types: &mut dyn Iterator<Item = Ty>| {
            items.iter().zip(types).map(|(item, ty)| mono.pattern(item, ty, vars)).collect::<Result<Vec<_>>>()
        };
        let lowered = match &pattern.kind {
            PatternKind::Any => Pattern::Any,
            PatternKind::Bind(source, inner) => {
                let var =
                    vars.iter().find(|entry| entry.0 == *source).map(|entry| entry.1).unwrap_or_else(|| {
                        vars.push((*source, self.bind(*source)));
                        vars[vars.len() - 1].1
                    });
                Pattern::Bind(var, Box::new(self.pattern(inner, ty, vars)?))
            }
            PatternKind::Literal(literal) => match constant(literal) {
                Const::Integer(n) => Pattern::Range(n, n),
                other => Pattern::Equal(other),
            },
            PatternKind::Range(low, high) => Pattern::Range((*low).into(), (*high).into()),
            PatternKind::Construct(tag, args) => {
                let types: Vec<_> = args.iter().map(|arg| self.lower(arg.ty)).collect();
                let (tag, stamp) = self.tag(*tag, ty, types.into_iter())?;
                let alternative = self.shapes.alternatives(ty)[tag];
                let mut types = self.shapes.payload_parts(alternative).into_iter().skip(stamp.iter().len());
                Pattern::Construct(tag, stamp, each(self, args, &mut types)?)
            }
            PatternKind::Product(items) => {
                let types = self.shapes.fields(ty).unwrap_or_default();
                if items.is_empty() {
                    Pattern::Any
                } else {
                    Pattern::Product(each(self, items, &mut types.iter().copied())?)
                }
            }
            PatternKind::Array(items) => {
                let item = self.shapes[ty].parts()[0];
                Pattern::Array(each(self, items, &mut std::iter::repeat(item))?)
            }
            PatternKind::Or(alternatives) => {
                Pattern::Or(each(self, alternatives, &mut std::iter::repeat(ty))?)
            }
            PatternKind::Lazy(force, inner) => {
                let contents = self.lower(inner.ty);
                Pattern::Forced(force, contents, Box::new(self.pattern(inner, contents, vars)?))
            }
        };
        Ok(if ty == stored { lowered } else { Pattern::Coerced(ty, Box::new(lowered)) })
    }

    /// `value`, which matches one of `patterns`, at the more general type that `as` gives it.
    pub(super) fn rebuild(
        &mut self,
        value: Expr,
        mut patterns: Vec<&Pattern<'t, 's>>,
        ty: Ty,
    ) -> Result<Expr> {
        if value.ty == ty {
            return Ok(value);
        }
        let mut heads = Vec::new();
        while let Some(pattern) = patterns.pop() {
            match pattern {
                Pattern::Bind(..) | Pattern::Or(_) => patterns.extend(pattern.children()),
                _ => heads.push(pattern),
            }
        }
        let parts_at = |mono: &mut Self,
                        parts: Vec<Expr>,
                        heads: &[&Pattern<'t, 's>],
                        types: &[Ty]|
         -> Result<Vec<Expr>> {
            let column = |index: usize| heads.iter().filter_map(|head| head.children().get(index)).collect();
            parts
                .into_iter()
                .zip(types)
                .enumerate()
                .map(|(index, (part, &ty))| mono.rebuild(part, column(index), ty))
                .collect()
        };
        if let Some(types) = self.shapes.fields(ty) {
            let mut statements = Vec::new();
            let parts = self.unpack(value, &mut statements);
            let parts = parts_at(self, parts, &heads, &types)?;
            return Ok(Expr::block(statements, self.pack(parts, ty)));
        }
        let tag_of =
            |pattern: &Pattern<'_, '_>| if let Pattern::Construct(tag, ..) = pattern { *tag } else { 0 };
        heads.sort_by_key(|head| tag_of(head));
        let mut arms = Vec::new();
        for group in heads.chunk_by(|a, b| tag_of(a) == tag_of(b)) {
            let (tag, alternatives) = (tag_of(group[0]), self.shapes.alternatives(ty));
            let types = self.shapes.payload_parts(alternatives[tag]);
            arms.push(self.arm(value.ty, tag, |mono, parts| {
                parts_at(mono, parts, group, &types).map(|parts| mono.construct(ty, tag, parts))
            })?);
        }
        arms.push(Arm::default(Expr::unreachable(ty)));
        Ok(self.case(value, arms))
    }

    fn dispatch(
        &mut self,
        subject: Expr,
        clauses: &[Clause<'t, 's>],
        bodies: Vec<Expr>,
        ty: Ty,
        failure: impl FnOnce(&mut Self) -> Expr,
    ) -> Result<Expr> {
        let (failed, mut statements) = (self.new_label("failure"), Vec::new());
        let subject = match subject.kind {
            Kind::Var(var) => var,
            _ => {
                let var = self.new_var("subject", subject.ty);
                statements.push(Statement::Let(var, subject));
                var
            }
        };
        let mut tests = decision::compile(self, subject, clauses, failed, ty)?;
        let mut joins = Joins::default();
        for expr in tests.descendants() {
            if let Kind::Op(Op::Exit(label), _) = expr.kind {
                *joins.uses.entry(label).or_default() += 1;
            }
        }
        let arms = clauses.iter().zip(bodies).map(|(clause, body)| Local {
            label: clause.label,
            params: clause.vars.clone(),
            body,
        });
        let failure = joins.uses.contains_key(&failed).then(|| Local {
            label: failed,
            params: Vec::new(),
            body: failure(self),
        });
        let shared = joins.sort(arms.chain(failure), false);
        joins.inline(&mut tests);
        Ok(Expr::block(
            statements,
            if shared.is_empty() { tests } else { Expr::new(Kind::Catch(Box::new(tests), shared), ty) },
        ))
    }
}

/// Moves each join point that has one exit to that exit. Its arguments there are always its own parameters.
#[derive(Default)]
struct Joins {
    uses: FxHashMap<Label, usize>,
    /// With whether the body is more tests.
    moved: FxHashMap<Label, (Expr, bool)>,
}

impl Joins {
    /// Gives those that stay.
    fn sort(&mut self, joins: impl Iterator<Item = Local>, are_tests: bool) -> Vec<Local> {
        let mut shared = Vec::new();
        for join in joins {
            // A loop in a guard is a join point with other arguments.
            let may_move = !are_tests || join.params.is_empty();
            match self.uses.get(&join.label) {
                None => {}
                Some(1) if may_move => _ = self.moved.insert(join.label, (join.body, are_tests)),
                Some(_) => shared.push(join),
            }
        }
        shared
    }

    fn inline(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            Kind::Catch(body, joins) => {
                *joins = self.sort(std::mem::take(joins).into_iter(), true);
                if joins.is_empty() {
                    *expr = body.take();
                    return self.inline(expr);
                }
            }
            Kind::Op(Op::Exit(label), _) => {
                let Some((body, is_tests)) = self.moved.remove(label) else { return };
                *expr = body;
                if is_tests {
                    self.inline(expr);
                }
                return;
            }
            _ => {}
        }
        for child in expr.children_mut() {
            self.inline(child);
        }
    }
}
