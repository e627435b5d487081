//! Patterns, and the constructors and literals that they share with expressions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Infer;
use super::scope::Member;
use super::tree::{Literal, Pattern, VarId};
use super::types::{Args, DeclId, Head, Type};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{self, Path, PatternKind};

/// The variables of one pattern. The alternatives of an or-pattern share theirs.
#[derive(Default)]
pub struct Binders<'s> {
    vars: FxHashMap<&'s str, (VarId, Type)>,
    /// The names that the alternatives now being read have bound, in order and as a set.
    path: Vec<&'s str>,
    on_path: FxHashSet<&'s str>,
}

impl Binders<'_> {
    pub fn into_vars(self) -> Vec<(VarId, Type)> {
        self.path.iter().map(|name| self.vars[name]).collect()
    }
}

impl<'s> Infer<'s> {
    /// Requires that `expected` is built with `head`, and gives its arguments.
    pub(super) fn expect_head(
        &mut self,
        head: Head,
        arity: usize,
        expected: Type,
        phrase: &str,
        span: Span,
    ) -> Result<Args> {
        match self.types.view(expected) {
            Some((found, args)) if found == head && args.len() == arity => Ok(Args::from_slice(args)),
            _ => {
                let args: Args = (0..arity).map(|_| self.types.fresh()).collect();
                let ty = self.types.app(head, &args);
                self.unify(ty, expected, phrase, span).map(|()| args)
            }
        }
    }

    pub(super) fn expect_named(
        &mut self,
        id: DeclId,
        expected: Type,
        phrase: &str,
        span: Span,
    ) -> Result<Args> {
        self.expect_head(Head::Named(id), self.types.decl(id).params.len(), expected, phrase, span)
    }

    pub(super) fn literal_type(literal: &Literal) -> DeclId {
        match literal {
            Literal::Int(_) => DeclId::INT,
            Literal::Int32(_) => DeclId::INT32,
            Literal::Int64(_) => DeclId::INT64,
            Literal::Float(_) => DeclId::FLOAT,
            Literal::Char(_) => DeclId::CHAR,
            Literal::String(_) => DeclId::STRING,
        }
    }

    /// A constructor's position and the type of its payload. `given` maps its arity to the number of
    /// arguments that it has here, which tells `C (a, b)` with one from the same with two.
    pub(super) fn constructor(
        &mut self,
        path: &Path<'s>,
        given: impl FnOnce(usize) -> usize,
        expected: Type,
        phrase: &str,
        span: Span,
    ) -> Result<(usize, Type)> {
        let Member(id, tag) = self.lookup_constructor(path, self.types.decl_of(expected))?;
        let constructor = &self.types.constructors(id)[tag];
        let (arity, payload) = (constructor.arity, constructor.payload);
        let given = given(arity);
        if given != arity {
            let message = format!("the constructor `{path}` takes {arity} argument(s), but has {given} here");
            return Err(Error::new(span, message));
        }
        let args = self.expect_named(id, expected, phrase, span)?;
        Ok((tag, self.types.member(id, &args, payload)))
    }

    pub(super) fn pattern(
        &mut self,
        pattern: &ast::Pattern<'s>,
        expected: Type,
        binders: &mut Binders<'s>,
    ) -> Result<Pattern> {
        let span = pattern.span;
        Ok(match &pattern.kind {
            PatternKind::Any => Pattern::Any,
            PatternKind::Var(name) => Pattern::variable(self.binder(name, expected, span, binders)?),
            PatternKind::Alias(inner, name) => {
                let inner = self.pattern(inner, expected, binders)?;
                Pattern::Bind(self.binder(name, expected, span, binders)?, Box::new(inner))
            }
            PatternKind::Literal(literal) => {
                self.expect_named(Self::literal_type(literal), expected, "pattern", span)?;
                match *literal {
                    Literal::Int(n) | Literal::Int32(n) => Pattern::Range(n, n),
                    Literal::Char(c) => Pattern::Range(c.into(), c.into()),
                    _ => Pattern::Equal(literal.clone()),
                }
            }
            &PatternKind::CharRange(low, high) => {
                self.expect_named(DeclId::CHAR, expected, "pattern", span)?;
                Pattern::Range(low.into(), high.into())
            }
            PatternKind::Construct(path, arg) => {
                let given = |arity| match arg.as_ref().map(|arg| &arg.kind) {
                    None => 0,
                    Some(PatternKind::Any) => arity,
                    Some(PatternKind::Tuple(items)) if arity > 1 => items.len(),
                    Some(_) => 1,
                };
                let (tag, payload) = self.constructor(path, given, expected, "pattern", span)?;
                let arg = arg.as_ref().map(|arg| self.pattern(arg, payload, binders)).transpose()?;
                Pattern::Construct(tag, Box::new(arg.unwrap_or(Pattern::Any)))
            }
            PatternKind::Tuple(items) => {
                let types = self.expect_head(Head::Tuple, items.len(), expected, "pattern", span)?;
                let items = items.iter().zip(types).map(|(item, ty)| self.pattern(item, ty, binders));
                let items: Vec<_> = items.collect::<Result<_>>()?;
                if items.is_empty() { Pattern::Any } else { Pattern::Product(items) }
            }
            PatternKind::Array(items) => {
                let ty = self.expect_named(DeclId::ARRAY, expected, "pattern", span)?[0];
                Pattern::Array(
                    items.iter().map(|item| self.pattern(item, ty, binders)).collect::<Result<_>>()?,
                )
            }
            PatternKind::Lazy(inner) => {
                let ty = self.expect_named(DeclId::LAZY, expected, "pattern", span)?[0];
                Pattern::Lazy(Box::new(self.pattern(inner, ty, binders)?))
            }
            PatternKind::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation)?;
                self.unify(ty, expected, "pattern", span)?;
                self.pattern(inner, ty, binders)?
            }
            PatternKind::Record(fields) => self.record_pattern(fields, expected, span, binders)?,
            PatternKind::Or(alternatives) => self.or_pattern(alternatives, expected, binders)?,
        })
    }

    fn binder(&mut self, name: &'s str, ty: Type, span: Span, binders: &mut Binders<'s>) -> Result<VarId> {
        if !binders.on_path.insert(name) {
            return Err(Error::new(span, format!("the variable `{name}` is bound twice")));
        }
        binders.path.push(name);
        let (var, earlier) = *binders.vars.entry(name).or_insert_with(|| (self.new_var(name), ty));
        self.unify(ty, earlier, "variable", span).map(|()| var)
    }

    fn or_pattern(
        &mut self,
        alternatives: &[ast::Pattern<'s>],
        expected: Type,
        binders: &mut Binders<'s>,
    ) -> Result<Pattern> {
        let start = binders.path.len();
        let mut typed = Vec::new();
        for alternative in alternatives {
            let before = binders.path.split_off(start);
            before.iter().for_each(|name| _ = binders.on_path.remove(name));
            typed.push(self.pattern(alternative, expected, binders)?);
            let now = &binders.path[start..];
            let missing = before.iter().find(|name| !binders.on_path.contains(*name));
            if typed.len() > 1 && (missing.is_some() || now.len() != before.len()) {
                let name = missing.or_else(|| now.iter().find(|name| !before.contains(name))).unwrap_or(&"");
                let message = format!("the variable `{name}` must be bound on both sides of `|`");
                return Err(Error::new(alternative.span, message));
            }
        }
        Ok(Pattern::Or(typed))
    }
}
