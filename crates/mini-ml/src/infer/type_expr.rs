//! Types as they are written.

use super::Infer;
use super::scope::{Meaning, Space};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{Label, Path, RowBound, RowItem, TypeExpr};
use crate::types::{DeclId, Node, Tag, Type};

/// What `'a` means. In an expression it is one type throughout the top-level phrase.
#[derive(Clone, Default)]
pub struct NamedVars<'s> {
    pub bound: Vec<(&'s str, Type)>,
    /// The level of new ones; `None` in a declaration, which cannot have any.
    pub level: Option<u32>,
}

impl<'s> Infer<'s> {
    /// Runs `read` with its own type variables.
    pub(super) fn with_named<T>(
        &mut self,
        named: NamedVars<'s>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.site.named, named);
        let result = read(self);
        self.site.named = outer;
        result
    }

    /// Runs `read` where `names` stand for `types`.
    pub(super) fn with_quantified<T>(
        &mut self,
        names: &[&'s str],
        types: &[Type],
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let start = self.site.named.bound.len();
        self.site.named.bound.extend(names.iter().copied().zip(types.iter().copied()));
        let result = read(self);
        self.site.named.bound.drain(start..start + names.len());
        result
    }

    /// The type of a `val` or an `external`, and its quantified variables.
    pub(super) fn scheme(&mut self, ty: &TypeExpr<'s>) -> Result<(Type, Vec<Type>)> {
        let named = NamedVars { bound: Vec::new(), level: Some(self.types.level + 1) };
        let ty = self.inner(|infer| infer.with_named(named, |infer| infer.type_expr(ty)))?;
        Ok((ty, self.types.generalise([ty])))
    }

    pub(super) fn type_expr(&mut self, ty: &TypeExpr<'s>) -> Result<Type> {
        Ok(match ty {
            TypeExpr::Any(span) => self.new_unknown("_", *span).map(|_| self.types.fresh())?,
            TypeExpr::Var(name, span) => match self.named_var(name) {
                Some(ty) => ty,
                None => {
                    let level = self.new_unknown(&format!("'{name}"), *span)?;
                    self.new_named_var(name, level)
                }
            },
            TypeExpr::Named(path, args) => {
                let mut args = args.iter().map(|arg| self.type_expr(arg)).collect::<Result<Vec<_>>>()?;
                let meaning = self.lookup(Space::Type, path)?;
                if let (Meaning::Type(id), TypeExpr::Named(_, written)) = (&meaning, ty)
                    && let [TypeExpr::Any(_)] = written[..]
                {
                    args.resize_with(self.types.decl(*id).arity().max(1), || self.types.fresh());
                }
                self.applied_type(path, &meaning, args)?
            }
            TypeExpr::Tuple(items) => {
                let items = items.iter().map(|item| self.type_expr(item)).collect::<Result<Vec<_>>>()?;
                self.types.tuple(items)
            }
            TypeExpr::Arrow(label, param, result) => {
                let (mut param, result) = (self.type_expr(param)?, self.type_expr(result)?);
                if let Label::Optional(_) = label {
                    param = self.types.named(DeclId::OPTION, [param]);
                }
                self.types.add(Node::Arrow(*label, param, result))
            }
            TypeExpr::Alias(inner, name, span) => {
                let level = self.site.named.level.unwrap_or(self.types.level);
                let var = self.named_var(name).unwrap_or_else(|| self.new_named_var(name, level));
                let inner = self.type_expr(inner)?;
                self.expect("alias", *span, var, inner)?;
                inner
            }
            TypeExpr::Variants(items, bound, span) => self.variants_type(items, bound, *span)?,
        })
    }

    fn named_var(&self, name: &str) -> Option<Type> {
        self.site.named.bound.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1)
    }

    fn new_unknown(&self, name: &str, span: Span) -> Result<u32> {
        self.site.named.level.ok_or_else(|| Error::new(span, format!("unbound type variable `{name}`")))
    }

    fn new_named_var(&mut self, name: &'s str, level: u32) -> Type {
        let current = std::mem::replace(&mut self.types.level, level);
        let var = self.types.fresh();
        self.types.level = current;
        self.site.named.bound.push((name, var));
        var
    }

    fn applied_type(&mut self, path: &Path<'s>, meaning: &Meaning<'s>, args: Vec<Type>) -> Result<Type> {
        let arity = if let Meaning::Type(id) = meaning { self.types.decl(*id).arity() } else { 0 };
        match *meaning {
            Meaning::Type(id) if arity == args.len() => Ok(self.named(id, args)),
            Meaning::LocalType(depth) if args.is_empty() => Ok(self.site.abstracts[depth]),
            _ => {
                let message =
                    format!("the type `{path}` takes {arity} argument(s), but has {} here", args.len());
                Err(Error::new(path.span, message))
            }
        }
    }

    /// The tags of a type that is to be part of another.
    pub(super) fn tags_of(&mut self, ty: Type, span: Span) -> Result<Vec<Tag<'s>>> {
        match self.types.head(ty) {
            Node::Variants(row) if row.is_exact() => Ok(row.tags.clone()),
            _ => {
                let [ty] = self.types.show([ty]);
                Err(Error::new(span, format!("the type `{ty}` is not a closed polymorphic variant")))
            }
        }
    }

    fn variants_type(&mut self, items: &[RowItem<'s>], bound: &RowBound<'s>, span: Span) -> Result<Type> {
        let mut tags = Vec::new();
        for item in items {
            match item {
                RowItem::Tag(name, payload) => {
                    let payload = payload.as_ref().map(|ty| self.type_expr(ty)).transpose()?;
                    tags.push(Tag { name, payload, required: true });
                }
                RowItem::Inherit(ty) => {
                    let ty = self.type_expr(ty)?;
                    tags.extend(self.tags_of(ty, span)?);
                }
            }
        }
        tags.sort_by_key(|tag| tag.name);
        for pair in tags.windows(2).filter(|pair| pair[0].name == pair[1].name) {
            let [first, second] = [pair[0], pair[1]].map(|tag| self.types.variants(vec![tag], true));
            self.expect("tag", span, second, first)?;
        }
        if let RowBound::AtMost(required) = bound {
            for tag in &mut tags {
                tag.required = required.contains(&tag.name);
            }
        }
        if !matches!(bound, RowBound::Exactly) {
            self.new_unknown("..", span)?;
        }
        Ok(self.types.variants(tags, !matches!(bound, RowBound::AtLeast)))
    }
}
