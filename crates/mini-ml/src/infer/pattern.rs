//! Patterns.

use super::Infer;
use super::expr::wrong_arity;
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{self, Literal, Path};
use crate::tree::{Pattern, PatternKind, Tag, VarId};
use crate::types::{self, DeclId, Type};

/// The variables of a pattern so far.
#[derive(Default)]
pub struct Bound {
    pub vars: Vec<VarId>,
    pub has_tags: bool,
    /// Those of the first alternative of the `|` being checked, which the others bind too.
    shared: Vec<VarId>,
}

impl<'s> Infer<'s> {
    pub(super) fn pattern(
        &mut self,
        pattern: &ast::Pattern<'s>,
        ty: Type,
        bound: &mut Bound,
    ) -> Result<Pattern<'s>> {
        use ast::PatternKind as Written;
        let span = pattern.span;
        let any = || Box::new(Pattern { kind: PatternKind::Any, ty, span });
        let kind = match &pattern.kind {
            Written::Any => PatternKind::Any,
            Written::Var(name) => PatternKind::Bind(self.pattern_var(name, ty, span, bound)?, any()),
            Written::Temporary(index) => {
                let var = self.new_var("x", ty);
                self.temporaries.resize(self.temporaries.len().max(index + 1), var);
                self.temporaries[*index] = var;
                PatternKind::Bind(var, any())
            }
            Written::Literal(literal) => {
                let found = self.literal(literal.clone(), span).ty;
                self.expect("pattern", span, found, ty)?;
                if let Literal::Char(c) = *literal {
                    PatternKind::Range(c, c)
                } else {
                    PatternKind::Literal(literal.clone())
                }
            }
            Written::CharRange(low, high) => {
                let found = self.types.named(DeclId::CHAR, []);
                self.expect("pattern", span, found, ty).map(|()| PatternKind::Range(*low, *high))?
            }
            Written::Construct(path, argument) => {
                self.constructor_pattern(path, argument.as_deref(), ty, span, bound)?
            }
            Written::Variant(name, argument) => {
                let (payload, found) = self.tagged(name, argument.is_some(), false);
                self.expect_tags(span, found, ty, bound)?;
                let argument =
                    argument.as_ref().zip(payload).map(|(argument, ty)| self.pattern(argument, ty, bound));
                PatternKind::Construct(Tag::Variant(name), argument.into_iter().collect::<Result<_>>()?)
            }
            Written::VariantsOf(path) => self.variants_pattern(path, ty, bound)?,
            Written::Tuple(items) => {
                let types = self.tuple_parts("pattern", items.len(), ty, span)?;
                PatternKind::Product(self.patterns(items, types, bound)?)
            }
            Written::Array(items) => {
                let (found, args) = self.fresh_instance(DeclId::ARRAY);
                self.expect("pattern", span, found, ty)?;
                PatternKind::Array(self.patterns(items, std::iter::repeat(args[0]), bound)?)
            }
            Written::Record(fields) => self.record_pattern(fields, ty, span, bound)?,
            Written::Or(alternatives) => {
                return self.alternatives(&alternatives.iter().collect::<Vec<_>>(), ty, bound);
            }
            Written::Alias(inner, name) => {
                let is_annotated = matches!(inner.kind, Written::Annotated(..));
                let inner = self.pattern(inner, ty, bound)?;
                let own = if is_annotated { ty } else { self.alias_type(&inner)? };
                PatternKind::Bind(self.pattern_var(name, own, span, bound)?, Box::new(inner))
            }
            Written::Annotated(inner, written) => {
                let found = self.type_expr(written)?;
                self.expect("pattern", span, found, ty)?;
                return self.pattern(inner, found, bound);
            }
            Written::Lazy(inner) => {
                let (force, contents) = (self.library_value("Stdlib", "_force", span)?, self.types.fresh());
                let found = self.types.fresh();
                let wanted = self.types.arrow(found, contents);
                self.expect("pattern", span, force.ty, wanted)?;
                self.expect("pattern", span, found, ty)?;
                PatternKind::Lazy(Box::new(force), Box::new(self.pattern(inner, contents, bound)?))
            }
            Written::Exception(_) => {
                return Err(Error::new(span, "`exception` can only start an arm of a `match`"));
            }
            Written::Open(steps, inner) => {
                let (place, module) = (self.scope.here(), self.module_at(steps, span)?);
                self.open_module(module, span)?;
                let inner = self.pattern(inner, ty, bound);
                self.scope.resume(place);
                return inner;
            }
        };
        Ok(Pattern { kind, ty, span })
    }

    fn patterns(
        &mut self,
        items: &[ast::Pattern<'s>],
        types: impl IntoIterator<Item = Type>,
        bound: &mut Bound,
    ) -> Result<Vec<Pattern<'s>>> {
        items.iter().zip(types).map(|(item, ty)| self.pattern(item, ty, bound)).collect()
    }

    fn pattern_var(&mut self, name: &'s str, ty: Type, span: Span, bound: &mut Bound) -> Result<VarId> {
        let find = |vars: &[VarId]| vars.iter().copied().rfind(|var| self.vars[var.0 as usize].name == name);
        if find(&bound.vars).is_some() {
            return Err(Error::new(span, format!("the variable `{name}` is bound twice")));
        }
        let var = find(&bound.shared).unwrap_or_else(|| self.new_var(name, ty));
        self.expect("pattern", span, ty, self.var_type(var))?;
        bound.vars.push(var);
        Ok(var)
    }

    pub(super) fn alternatives(
        &mut self,
        written: &[&ast::Pattern<'s>],
        ty: Type,
        bound: &mut Bound,
    ) -> Result<Pattern<'s>> {
        let (start, shared) = (bound.vars.len(), bound.shared.len());
        let first = self.pattern(written[0], ty, bound)?;
        if written.len() == 1 {
            return Ok(first);
        }
        let (own, span) = (bound.vars.split_off(start), first.span.to(written[written.len() - 1].span));
        bound.shared.extend(&own);
        let mut all = vec![first];
        for alternative in &written[1..] {
            all.push(self.pattern(alternative, ty, bound)?);
            let vars = bound.vars.split_off(start);
            if let Some(var) = own.iter().chain(&vars).find(|var| !(own.contains(var) && vars.contains(var)))
            {
                let name = self.vars[var.0 as usize].name;
                return Err(Error::new(
                    alternative.span,
                    format!("the variable `{name}` must be bound on both sides of `|`"),
                ));
            }
        }
        bound.shared.truncate(shared);
        bound.vars.extend(own);
        Ok(Pattern { kind: PatternKind::Or(all), ty, span })
    }

    fn constructor_pattern(
        &mut self,
        path: &Path<'s>,
        argument: Option<&ast::Pattern<'s>>,
        ty: Type,
        span: Span,
        bound: &mut Bound,
    ) -> Result<PatternKind<'s>> {
        let (tag, types) = self.constructor_at("pattern", path, ty, span)?;
        let args = match argument.map(|argument| &argument.kind) {
            Some(ast::PatternKind::Any) => {
                return Ok(PatternKind::Construct(
                    tag,
                    types.into_iter().map(|ty| Pattern { kind: PatternKind::Any, ty, span }).collect(),
                ));
            }
            Some(ast::PatternKind::Tuple(items)) if types.len() > 1 => items,
            _ => argument.map_or(&[][..], std::slice::from_ref),
        };
        if args.len() != types.len() {
            return Err(wrong_arity(path, types.len(), args.len(), span));
        }
        Ok(PatternKind::Construct(tag, self.patterns(args, types, bound)?))
    }

    /// A pattern does not require its tags, but they must be possible in a type that is known.
    fn expect_tags(&mut self, span: Span, found: Type, ty: Type, bound: &mut Bound) -> Result<()> {
        bound.has_tags = true;
        if let (types::Node::Variants(own), types::Node::Variants(known)) =
            (self.types.head(found), self.types.head(ty))
            && known.is_exact()
            && let [only] = own.tags[..]
            && known.find(only.name).is_none()
        {
            let required = self.types.variants(vec![types::Tag { required: true, ..only }], false);
            return self.expect("pattern", span, required, ty);
        }
        self.expect("pattern", span, found, ty)
    }

    fn variants_pattern(&mut self, path: &Path<'s>, ty: Type, bound: &mut Bound) -> Result<PatternKind<'s>> {
        let (id, span) = (self.lookup_decl(path)?, path.span);
        let (abbreviation, _) = self.fresh_instance(id);
        let tags = self.tags_of(abbreviation, span)?;
        let found = self
            .types
            .variants(tags.iter().map(|tag| types::Tag { required: false, ..*tag }).collect(), false);
        self.expect_tags(span, found, ty, bound)?;
        let alternative = |tag: &types::Tag<'s>| {
            let payload = tag.payload.map(|ty| Pattern { kind: PatternKind::Any, ty, span });
            Pattern {
                kind: PatternKind::Construct(Tag::Variant(tag.name), payload.into_iter().collect()),
                ty,
                span,
            }
        };
        Ok(PatternKind::Or(tags.iter().map(alternative).collect()))
    }

    /// The most general type of the values that `pattern` matches.
    fn alias_type(&mut self, pattern: &Pattern<'s>) -> Result<Type> {
        let span = pattern.span;
        Ok(match &pattern.kind {
            PatternKind::Bind(_, inner) => self.alias_type(inner)?,
            PatternKind::Or(alternatives) => {
                let ty = self.types.fresh();
                for alternative in alternatives {
                    let own = self.alias_type(alternative)?;
                    self.expect("pattern", span, own, ty)?;
                }
                ty
            }
            // A payload keeps its type, which is part of how the value is represented.
            PatternKind::Construct(Tag::Variant(name), args) => self.types.variants(
                vec![types::Tag { name, payload: args.first().map(|arg| arg.ty), required: true }],
                false,
            ),
            PatternKind::Construct(Tag::Declared(index), args) => {
                let is_plain = |decl: &types::Decl<'_>| {
                    !decl.private && !decl.params.is_empty() && decl.recursion != types::Recursion::Nested
                };
                let Some(id) = self.types.head_decl(pattern.ty).filter(|&id| is_plain(self.types.decl(id)))
                else {
                    return Ok(pattern.ty);
                };
                let (ty, params) = self.fresh_instance(id);
                for (arg, &declared) in args.iter().zip(&*self.types.constructors(id)[*index].args) {
                    let (own, declared) = (self.alias_type(arg)?, self.types.part_at(id, &params, declared));
                    self.expect("pattern", span, own, declared)?;
                }
                ty
            }
            PatternKind::Product(items) if self.types.head_decl(pattern.ty).is_none() => {
                let items = items.iter().map(|item| self.alias_type(item)).collect::<Result<Vec<_>>>()?;
                self.types.tuple(items)
            }
            _ => pattern.ty,
        })
    }
}
