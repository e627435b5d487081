//! Functions and the arms of a match.
//!
//! `fun p -> fun q -> e` becomes one function of two parameters, unless matching `p` can fail, read mutable data or
//! force a lazy value: then it has to be matched when its own argument arrives.

use super::Infer;
use super::pattern::Bound;
use crate::error::{Result, Span};
use crate::syntax::ast::{self, Label};
use crate::tree::{Arm, Expr, Kind, Pattern, PatternKind, Tag};
use crate::types::{DeclId, Node, Type};

/// An arm, with the alternatives of its pattern that are to be checked.
pub type Alternatives<'a, 's> = (Vec<&'a ast::Pattern<'s>>, &'a ast::Arm<'s>);

impl<'s> Infer<'s> {
    pub(super) fn function(
        &mut self,
        label: Label<'s>,
        default: Option<&ast::Expr<'s>>,
        written: &[ast::Arm<'s>],
        expected: Type,
        span: Span,
    ) -> Result<Kind<'s>> {
        let (param, result) = self.arrow_parts(label, expected, span)?;
        let default = match default {
            Some(default) => Some(self.option_contents(param, span).and_then(|ty| self.check(default, ty))?),
            None => None,
        };
        let mut arms = self.arms(written, default.as_ref().map_or(param, |default| default.ty), result)?;
        let (mut later, mut ty) = (Vec::new(), result);
        if let [Arm { pattern, guard: None, body }] = &mut arms[..]
            && self.can_wait(pattern)
            && let Kind::Function(params, inner) = &mut body.kind
        {
            later = std::mem::take(params);
            let placeholder = Expr { kind: Kind::Stamp, ty, span };
            *body = std::mem::replace(&mut **inner, placeholder);
            ty = body.ty;
        }
        let own = match &arms[..] {
            [Arm { pattern, guard: None, .. }] if default.is_none() => pattern.as_variable(),
            _ => None,
        };
        let var = own.unwrap_or_else(|| self.new_var("arg", param));
        let mut subject = self.get(var, span);
        if let Some(default) = default {
            subject = self.or_default(subject, default);
        }
        let body = match own.and_then(|_| arms.pop()) {
            Some(arm) => arm.body,
            None => Expr {
                kind: Kind::Match { subject: Box::new(subject), arms, handlers: Vec::new() },
                ty,
                span,
            },
        };
        later.insert(0, var);
        Ok(Kind::Function(later, Box::new(body)))
    }

    fn arrow_parts(&mut self, label: Label<'s>, expected: Type, span: Span) -> Result<(Type, Type)> {
        if let Node::Arrow(known, param, result) = self.types.head(expected)
            && known == label
        {
            return Ok((param, result));
        }
        let (mut param, result) = (self.types.fresh(), self.types.fresh());
        if let Label::Optional(_) = label {
            param = self.types.named(DeclId::OPTION, [param]);
        }
        let arrow = self.types.add(Node::Arrow(label, param, result));
        self.expect("expression", span, arrow, expected).map(|()| (param, result))
    }

    /// `match option with Some x -> x | _ -> default`.
    fn or_default(&mut self, option: Expr<'s>, default: Expr<'s>) -> Expr<'s> {
        let (ty, span) = (default.ty, default.span);
        let (given, any) = (self.new_var("given", ty), |ty| Pattern { kind: PatternKind::Any, ty, span });
        let contents = Pattern { kind: PatternKind::Bind(given, Box::new(any(ty))), ty, span };
        let some =
            Pattern { kind: PatternKind::Construct(Tag::Declared(1), vec![contents]), ..any(option.ty) };
        let arms = vec![
            Arm { pattern: some, guard: None, body: self.get(given, span) },
            Arm { pattern: any(option.ty), guard: None, body: default },
        ];
        Expr { kind: Kind::Match { subject: Box::new(option), arms, handlers: Vec::new() }, ty, span }
    }

    /// Whether matching `pattern` always succeeds, and gives the same whenever it is done.
    pub(super) fn can_wait(&mut self, pattern: &Pattern<'s>) -> bool {
        let decl = |infer: &mut Self| infer.types.head_decl(pattern.ty);
        let is_inert = match &pattern.kind {
            PatternKind::Any | PatternKind::Bind(..) => true,
            PatternKind::Construct(Tag::Declared(_), _) => {
                decl(self).is_some_and(|id| self.types.constructors(id).len() == 1)
            }
            PatternKind::Product(items) => decl(self).is_none_or(|id| {
                self.types.fields(id).iter().zip(items).all(|(field, item)| !field.mutable || item.is_any())
            }),
            _ => false,
        };
        is_inert && pattern.children().iter().all(|child| self.can_wait(child))
    }

    pub(super) fn arms(
        &mut self,
        arms: &[ast::Arm<'s>],
        subject: Type,
        result: Type,
    ) -> Result<Vec<Arm<'s>>> {
        let arms: Vec<_> = arms.iter().map(|arm| (vec![&arm.pattern], arm)).collect();
        self.alternative_arms(&arms, subject, result)
    }

    pub(super) fn alternative_arms(
        &mut self,
        arms: &[Alternatives<'_, 's>],
        subject: Type,
        result: Type,
    ) -> Result<Vec<Arm<'s>>> {
        let (mut patterns, mut bounds) = (Vec::new(), Vec::new());
        for (alternatives, _) in arms {
            let mut bound = Bound::default();
            patterns.push(self.alternatives(alternatives, subject, &mut bound)?);
            bounds.push(bound);
        }
        if bounds.iter().any(|bound| bound.has_tags) {
            self.close_rows(patterns.iter().collect());
        }
        let mut checked = Vec::new();
        for ((pattern, bound), (_, arm)) in patterns.into_iter().zip(bounds).zip(arms) {
            let place = self.scope.here();
            for var in bound.vars {
                self.bind_var(var);
            }
            let truth = self.types.named(DeclId::BOOL, []);
            let guard = arm.guard.as_ref().map(|guard| self.check(guard, truth)).transpose()?;
            checked.push(Arm { pattern, guard, body: self.check(&arm.body, result)? });
            self.scope.resume(place);
        }
        Ok(checked)
    }

    /// Where no pattern of a match accepts everything, a polymorphic variant can only have the tags that are matched.
    pub(super) fn close_rows(&mut self, mut pending: Vec<&Pattern<'s>>) {
        let mut heads = Vec::new();
        while let Some(pattern) = pending.pop() {
            match &pattern.kind {
                PatternKind::Any => return,
                PatternKind::Bind(..) | PatternKind::Or(_) => pending.extend(pattern.children()),
                _ => heads.push(pattern),
            }
        }
        let key = |pattern: &Pattern<'s>| match pattern.kind {
            PatternKind::Construct(Tag::Variant(name), _) => (name, 0),
            PatternKind::Construct(Tag::Declared(index), _) => ("", index),
            PatternKind::Construct(Tag::Extension(id, _), _) => ("", id.0 as usize),
            _ => ("", pattern.children().len()),
        };
        heads.sort_by_key(|head| key(head));
        if let Some(first) = heads.first().filter(|first| !key(first).0.is_empty()) {
            self.types.close(first.ty);
        }
        for group in heads.chunk_by(|a, b| key(a) == key(b)) {
            for column in 0..group[0].children().len() {
                self.close_rows(group.iter().filter_map(|head| head.children().get(column)).collect());
            }
        }
    }
}
