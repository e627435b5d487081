//! Expressions. Each is checked against the type that its context expects, which may still be a variable.

use std::mem;

use super::Infer;
use super::scope::{Constructor, Meaning};
use crate::error::{Error, Result, Span};
use crate::primitive::{Location, Primitive};
use crate::syntax::ast::{self, ExprKind, Item, Literal, Path, PatternKind};
use crate::tree::{Expr, ExtensionId, Kind, Tag};
use crate::types::{self, DeclId, Node, Type};

impl<'s> Infer<'s> {
    pub(super) fn infer(&mut self, expr: &ast::Expr<'s>) -> Result<Expr<'s>> {
        let expected = self.types.fresh();
        self.check(expr, expected)
    }

    pub(super) fn check(&mut self, expr: &ast::Expr<'s>, expected: Type) -> Result<Expr<'s>> {
        let span = expr.span;
        let found = match &expr.kind {
            ExprKind::Literal(Literal::String(text)) if self.is_format(expected) => {
                return self.format(text, expected, span);
            }
            ExprKind::Literal(literal) => self.literal(literal.clone(), span),
            ExprKind::Var(path) => self.variable(path)?,
            ExprKind::Temporary(index) => self.get(self.temporaries[*index], span),
            ExprKind::Field(record, field) => self.field(record, field, span)?,
            ExprKind::SetField(record, field, value) => self.set_field(record, field, value, span)?,
            ExprKind::Apply(function, args) => self.application(function, args, span)?,
            ExprKind::NewType(name, body) => self.new_type(name, body)?,
            ExprKind::Annotated(inner, ty) => {
                let ty = self.type_expr(ty)?;
                Expr { ty, ..self.argument(inner, ty)? }
            }
            ExprKind::Coerced(inner, ty) => self.coerced(inner, ty, span)?,
            ExprKind::While(condition, body) => {
                let parts = [self.check_as(condition, DeclId::BOOL)?, self.infer(body)?];
                Expr { kind: Kind::While(Box::new(parts)), ty: self.types.unit(), span }
            }
            ExprKind::For { index, bounds, upward, body } => {
                self.for_loop(index, bounds, *upward, body, span)?
            }
            ExprKind::Assert(condition) => self.assert(condition, span)?,
            _ => return Ok(Expr { kind: self.guided(expr, expected)?, ty: expected, span }),
        };
        self.expect("expression", span, found.ty, expected)?;
        Ok(found)
    }

    /// The expressions whose parts learn their types from the expected one.
    fn guided(&mut self, expr: &ast::Expr<'s>, expected: Type) -> Result<Kind<'s>> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Construct(path, argument) => {
                self.construct(path, argument.as_deref(), expected, span)?
            }
            ExprKind::Variant(name, argument) => {
                let (payload, ty) = self.tagged(name, argument.is_some(), true);
                self.expect("expression", span, ty, expected)?;
                let argument =
                    argument.as_ref().zip(payload).map(|(argument, ty)| self.argument(argument, ty));
                Kind::Construct(Tag::Variant(name), argument.into_iter().collect::<Result<_>>()?)
            }
            ExprKind::Tuple(items) => {
                let types = self.tuple_parts("expression", items.len(), expected, span)?;
                Kind::Tuple(
                    items.iter().zip(types).map(|(item, ty)| self.check(item, ty)).collect::<Result<_>>()?,
                )
            }
            ExprKind::List(items) => return self.list(items, expected, span),
            ExprKind::Array(items) => Kind::Array(self.items(DeclId::ARRAY, items, expected, span)?),
            ExprKind::Record(base, fields) => self.record(base.as_deref(), fields, expected, span)?,
            ExprKind::Function { label, default, arms } => {
                self.function(*label, default.as_deref(), arms, expected, span)?
            }
            ExprKind::Match(subject, arms) => self.match_expr(subject, arms, expected)?,
            ExprKind::Try(body, arms) => {
                let (subject, exn) =
                    (Box::new(self.check(body, expected)?), self.types.named(DeclId::EXN, []));
                Kind::Match { subject, arms: Vec::new(), handlers: self.arms(arms, exn, expected)? }
            }
            ExprKind::Block(items, last) => self.block(items, last, expected)?,
            ExprKind::If(condition, yes, no) => {
                let condition = self.check_as(condition, DeclId::BOOL)?;
                let branches = match no {
                    Some(no) => (self.check(yes, expected)?, self.check(no, expected)?),
                    None => {
                        let (yes, no) = (self.check_as(yes, DeclId::UNIT)?, self.unit(span));
                        self.expect("expression", span, no.ty, expected)?;
                        (yes, no)
                    }
                };
                Kind::If(Box::new([condition, branches.0, branches.1]))
            }
            ExprKind::Lazy(body) => Kind::Lazy(Box::new(self.lazy(body, expected, span)?)),
            ExprKind::Scanner(inner) => {
                let (ty, args) = self.fresh_instance(DeclId::OPTION);
                self.expect("expression", span, ty, expected)?;
                Kind::Scanner(Box::new(self.check(inner, args[0])?))
            }
            _ => Kind::Fail(ExtensionId::MATCH_FAILURE),
        })
    }

    /// The call that makes a lazy value. As in OCaml, one of a constant, a variable or a function is already forced.
    fn lazy(&mut self, body: &ast::Expr<'s>, expected: Type, span: Span) -> Result<Expr<'s>> {
        let is_value = matches!(
            body.kind,
            ExprKind::Literal(_)
                | ExprKind::Var(_)
                | ExprKind::Function { .. }
                | ExprKind::Construct(_, None)
        ) && !self.site.in_recursive_value;
        let make = self.library_value("Stdlib", if is_value { "_forced" } else { "_lazy" }, span)?;
        let (contents, lazy, unit) = (self.types.fresh(), self.types.fresh(), self.types.unit());
        let param = if is_value { contents } else { self.types.arrow(unit, contents) };
        let maker = self.types.arrow(param, lazy);
        self.expect("expression", span, make.ty, maker)?;
        self.expect("expression", span, lazy, expected)?;
        let mut arg = self.check(body, contents)?;
        if !is_value {
            arg =
                Expr { kind: Kind::Function(vec![self.new_var("_", unit)], Box::new(arg)), ty: param, span };
        }
        Ok(Expr { kind: Kind::Apply(Box::new(make), vec![arg]), ty: expected, span })
    }

    fn check_as(&mut self, expr: &ast::Expr<'s>, decl: DeclId) -> Result<Expr<'s>> {
        let expected = self.types.named(decl, []);
        self.check(expr, expected)
    }

    fn unit(&mut self, span: Span) -> Expr<'s> {
        Expr { kind: Kind::Tuple(Vec::new()), ty: self.types.unit(), span }
    }

    pub(super) fn literal(&mut self, literal: Literal, span: Span) -> Expr<'s> {
        let decl = match literal {
            Literal::Int(_) => DeclId::INT,
            Literal::Int32(_) => DeclId::INT32,
            Literal::Int64(_) => DeclId::INT64,
            Literal::Nativeint(_) => DeclId::NATIVEINT,
            Literal::Float(_) => DeclId::FLOAT,
            Literal::Char(_) => DeclId::CHAR,
            Literal::String(_) => DeclId::STRING,
        };
        Expr { kind: Kind::Literal(literal), ty: self.types.named(decl, []), span }
    }

    fn variable(&mut self, path: &Path<'s>) -> Result<Expr<'s>> {
        let value = self.lookup_value(path)?;
        let expr = self.use_value(&value, path.span);
        self.within_limits(path.span)?;
        match &expr.kind {
            Kind::Primitive(Primitive::Location(what), 0) => return Ok(self.location(*what, path.span)),
            Kind::Var(var, instance) if self.explicit.contains(var) => {
                self.recursive_uses.push(instance.clone())
            }
            _ => {}
        }
        Ok(self.instantiate_field(expr))
    }

    /// `__LOC__` and its like.
    pub(super) fn location(&mut self, what: Location, span: Span) -> Expr<'s> {
        let place = self.project.place(span);
        let end = place.column + (span.end - span.start) as usize;
        let text = |text: &str| Literal::String(text.as_bytes().into());
        let number = |n: usize| Literal::Int(n as i64);
        let literal = match what {
            Location::Text => text(&format!(
                "File {:?}, line {}, characters {}-{end}",
                place.file, place.line, place.column
            )),
            Location::File => text(place.file),
            Location::Line => number(place.line),
            Location::Module => text(self.site.path.split('.').next().unwrap_or_default()),
            Location::Function => text(&format!("{}{}", self.site.path, self.site.definition)),
            Location::Position => {
                let parts = [text(place.file), number(place.line), number(place.column), number(end)];
                let parts = Vec::from(parts.map(|part| self.literal(part, span)));
                return Expr {
                    ty: self.types.tuple(parts.iter().map(|part| part.ty)),
                    kind: Kind::Tuple(parts),
                    span,
                };
            }
        };
        self.literal(literal, span)
    }

    /// The types of the items of a tuple that is expected to be an `expected`.
    pub(super) fn tuple_parts(
        &mut self,
        what: &str,
        count: usize,
        expected: Type,
        span: Span,
    ) -> Result<Vec<Type>> {
        if let Node::Tuple(items) = self.types.head(expected)
            && items.len() == count
        {
            return Ok(items.to_vec());
        }
        let items: Vec<_> = (0..count).map(|_| self.types.fresh()).collect();
        let ty = self.types.tuple(items.iter().copied());
        self.expect(what, span, ty, expected).map(|()| items)
    }

    /// An open row with one tag, and the type of that tag's payload.
    pub(super) fn tagged(
        &mut self,
        name: &'s str,
        has_payload: bool,
        required: bool,
    ) -> (Option<Type>, Type) {
        let payload = has_payload.then(|| self.types.fresh());
        (payload, self.types.variants(vec![types::Tag { name, payload, required }], false))
    }

    fn items(
        &mut self,
        decl: DeclId,
        items: &[ast::Expr<'s>],
        expected: Type,
        span: Span,
    ) -> Result<Vec<Expr<'s>>> {
        let (ty, args) = self.fresh_instance(decl);
        self.expect("expression", span, ty, expected)?;
        items.iter().map(|item| self.argument(item, args[0])).collect()
    }

    /// `[a; b]` means whatever `::` and `[]` do.
    fn list(&mut self, items: &[ast::Expr<'s>], expected: Type, span: Span) -> Result<Kind<'s>> {
        let (cons, known) = (Path::bare("::", span), self.types.head_decl(expected));
        let Some((first, rest)) = items.split_first() else {
            return self.construct(&Path::bare("[]", span), None, expected, span);
        };
        if self.lookup_constructor(&cons, known)?.decl == DeclId::LIST {
            return self.items(DeclId::LIST, items, expected, span).map(Kind::List);
        }
        if items.len() > crate::limits::MAX_NESTING {
            return Err(crate::limits::too_deep(span, "list"));
        }
        let (tag, types) = self.constructor_at("expression", &cons, expected, span)?;
        let [head, tail] = types[..] else { return Err(wrong_arity(&cons, types.len(), 2, span)) };
        let head = self.argument(first, head)?;
        Ok(Kind::Construct(tag, vec![head, Expr { kind: self.list(rest, tail, span)?, ty: tail, span }]))
    }

    /// The constructor that `path` means where an `expected` is, and the types of its arguments there.
    pub(super) fn constructor_at(
        &mut self,
        what: &str,
        path: &Path<'s>,
        expected: Type,
        span: Span,
    ) -> Result<(Tag<'s>, Vec<Type>)> {
        let known = self.types.head_decl(expected);
        let Constructor { decl, index, extension } = self.lookup_constructor(path, known)?;
        let (mut ty, args) = self.fresh_instance(decl);
        if what == "expression" && self.types.decl(decl).private {
            return Err(self.private(ty, span));
        }
        if let Some(extended) = self.types.decl(decl).extends {
            // An extension's type does not mention the locally abstract types that its arguments may.
            for (&arg, around) in
                args.iter().zip(self.site.abstracts.clone()).take(self.types.decl(decl).hidden)
            {
                self.expect(what, span, arg, around)?;
            }
            ty = self.types.part_at(decl, &args, extended);
        }
        self.expect(what, span, ty, expected)?;
        let declared = self.types.constructors(decl)[index].args.clone();
        let tag = extension.map_or(Tag::Declared(index), |(id, stamp)| Tag::Extension(id, stamp));
        Ok((tag, declared.iter().map(|&arg| self.types.part_at(decl, &args, arg)).collect()))
    }

    pub(super) fn private(&self, ty: Type, span: Span) -> Error {
        let [ty] = self.types.show([ty]);
        Error::new(span, format!("the type `{ty}` is private, so its values cannot be made or changed here"))
    }

    fn construct(
        &mut self,
        path: &Path<'s>,
        argument: Option<&ast::Expr<'s>>,
        expected: Type,
        span: Span,
    ) -> Result<Kind<'s>> {
        let (tag, types) = self.constructor_at("expression", path, expected, span)?;
        let args = match argument {
            Some(ast::Expr { kind: ExprKind::Tuple(items), .. }) if types.len() > 1 => items,
            _ => argument.map_or(&[][..], std::slice::from_ref),
        };
        if args.len() != types.len() {
            return Err(wrong_arity(path, types.len(), args.len(), span));
        }
        Ok(Kind::Construct(
            tag,
            args.iter().zip(types).map(|(arg, ty)| self.argument(arg, ty)).collect::<Result<_>>()?,
        ))
    }

    fn block(&mut self, items: &[Item<'s>], last: &ast::Expr<'s>, expected: Type) -> Result<Kind<'s>> {
        let (place, statements, exports) =
            (self.scope.here(), mem::take(&mut self.statements), mem::take(&mut self.exports));
        for item in items {
            self.item(item)?;
        }
        let last = self.check(last, expected)?;
        self.scope.resume(place);
        self.exports = exports;
        let statements = mem::replace(&mut self.statements, statements);
        Ok(if statements.is_empty() { last.kind } else { Kind::Block(statements, Box::new(last)) })
    }

    fn new_type(&mut self, name: &'s str, body: &ast::Expr<'s>) -> Result<Expr<'s>> {
        let (rigid, body) = self.inner(|infer| {
            let rigid = infer.types.add(Node::Rigid(name));
            Ok((rigid, infer.with_abstracts(&[name], &[rigid], |infer| infer.infer(body))?))
        })?;
        self.types.release(rigid);
        Ok(body)
    }

    /// Runs `check` where the type `names` stand for `types`.
    pub(super) fn with_abstracts<T>(
        &mut self,
        names: &[&'s str],
        types: &[Type],
        check: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (place, depth) = (self.scope.here(), self.site.abstracts.len());
        for (name, &ty) in names.iter().zip(types) {
            self.scope.bind(name, Meaning::LocalType(self.site.abstracts.len()));
            self.site.abstracts.push(ty);
        }
        let result = check(self)?;
        self.site.abstracts.truncate(depth);
        self.scope.resume(place);
        Ok(result)
    }

    fn coerced(&mut self, inner: &ast::Expr<'s>, ty: &ast::TypeExpr<'s>, span: Span) -> Result<Expr<'s>> {
        let (inner, ty) = (self.infer(inner)?, self.type_expr(ty)?);
        if let Err(mismatch) = self.types.subtype(inner.ty, ty) {
            let ([found, wanted], reason) = (self.types.show([inner.ty, ty]), super::explain(&mismatch));
            return Err(Error::new(
                span,
                format!("the type `{found}` is not a subtype of `{wanted}`{reason}"),
            ));
        }
        Ok(Expr { ty, ..inner })
    }

    fn for_loop(
        &mut self,
        index: &'s str,
        bounds: &[ast::Expr<'s>; 2],
        upward: bool,
        body: &ast::Expr<'s>,
        span: Span,
    ) -> Result<Expr<'s>> {
        let (first, last) =
            (self.check_as(&bounds[0], DeclId::INT)?, self.check_as(&bounds[1], DeclId::INT)?);
        let (place, var) = (self.scope.here(), self.new_var(index, first.ty));
        self.bind_var(var);
        let parts = Box::new([first, last, self.infer(body)?]);
        self.scope.resume(place);
        Ok(Expr { kind: Kind::For { index: var, upward, parts }, ty: self.types.unit(), span })
    }

    fn assert(&mut self, condition: &ast::Expr<'s>, span: Span) -> Result<Expr<'s>> {
        let condition = self.check_as(condition, DeclId::BOOL)?;
        let failure = Expr { kind: Kind::Fail(ExtensionId::ASSERT_FAILURE), ty: self.types.fresh(), span };
        if let Kind::Construct(Tag::Declared(0), _) = condition.kind {
            return Ok(failure);
        }
        let unit = self.unit(span);
        let failure = Expr { ty: unit.ty, ..failure };
        Ok(Expr { ty: unit.ty, kind: Kind::If(Box::new([condition, unit, failure])), span })
    }

    fn match_expr(
        &mut self,
        subject: &ast::Expr<'s>,
        written: &[ast::Arm<'s>],
        expected: Type,
    ) -> Result<Kind<'s>> {
        let (subject, exn) = (self.infer(subject)?, self.types.named(DeclId::EXN, []));
        let (mut values, mut exceptions) = (Vec::new(), Vec::new());
        for arm in written {
            let (mut own, mut raised) = (Vec::new(), Vec::new());
            split_exceptions(&arm.pattern, &mut own, &mut raised);
            values.extend((!own.is_empty()).then_some((own, arm)));
            exceptions.extend((!raised.is_empty()).then_some((raised, arm)));
        }
        if values.is_empty() {
            return Err(Error::new(written[0].pattern.span, "this `match` has no arm for a value"));
        }
        let arms = self.alternative_arms(&values, subject.ty, expected)?;
        Ok(Kind::Match {
            arms,
            handlers: self.alternative_arms(&exceptions, exn, expected)?,
            subject: Box::new(subject),
        })
    }
}

/// Sorts the alternatives of a pattern into those for values and those for exceptions.
fn split_exceptions<'p, 's>(
    pattern: &'p ast::Pattern<'s>,
    values: &mut Vec<&'p ast::Pattern<'s>>,
    raised: &mut Vec<&'p ast::Pattern<'s>>,
) {
    match &pattern.kind {
        PatternKind::Exception(inner) => raised.push(inner),
        PatternKind::Or(alternatives) => {
            for alternative in alternatives {
                split_exceptions(alternative, values, raised);
            }
        }
        _ => values.push(pattern),
    }
}

pub(super) fn wrong_arity(path: &Path<'_>, wanted: usize, given: usize, span: Span) -> Error {
    Error::new(span, format!("the constructor `{path}` takes {wanted} argument(s), but has {given} here"))
}
