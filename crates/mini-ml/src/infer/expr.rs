//! Expressions.

use super::Infer;
use super::pattern::Binders;
use super::scope::Definition;
use super::tree::{Arm, Expr, ExprKind, Literal};
use super::types::{DeclId, Head, Type};
use crate::error::{Error, Result, Span};
use crate::syntax::ast::{self, ExprKind as Syntax, Path};

const PHRASE: &str = "expression";

impl<'s> Infer<'s> {
    pub(super) fn infer(&mut self, expr: &ast::Expr<'s>) -> Result<Expr> {
        let ty = self.types.fresh();
        self.check(expr, ty)
    }

    fn check_named(&mut self, expr: &ast::Expr<'s>, id: DeclId) -> Result<Expr> {
        let ty = self.types.named(id, &[]);
        self.check(expr, ty)
    }

    fn check_all(&mut self, exprs: &[ast::Expr<'s>], ty: Type) -> Result<Vec<Expr>> {
        exprs.iter().map(|expr| self.check(expr, ty)).collect()
    }

    pub(super) fn expect_function(&mut self, expected: Type, span: Span) -> Result<(Type, Type)> {
        self.expect_head(Head::Arrow, 2, expected, PHRASE, span).map(|sides| (sides[0], sides[1]))
    }

    pub(super) fn unit(&mut self, span: Span) -> Expr {
        Expr { kind: ExprKind::Tuple(Vec::new()), ty: self.types.tuple(&[]), span }
    }

    fn coerced(&mut self, expr: Expr, expected: Type) -> Result<Expr> {
        self.unify(expr.ty, expected, PHRASE, expr.span).map(|()| expr)
    }

    pub(super) fn check(&mut self, expr: &ast::Expr<'s>, expected: Type) -> Result<Expr> {
        let span = expr.span;
        let kind = match &expr.kind {
            Syntax::Var(path) => return self.variable(path).and_then(|var| self.coerced(var, expected)),
            Syntax::Apply(..) => return self.application(expr).and_then(|call| self.coerced(call, expected)),
            Syntax::Literal(Literal::String(text)) if self.is_format(expected) => {
                return self.format_value(text, span).and_then(|format| self.coerced(format, expected));
            }
            Syntax::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation)?;
                return self.check(inner, ty).and_then(|inner| self.coerced(inner, expected));
            }
            Syntax::Literal(literal) => {
                self.expect_named(Self::literal_type(literal), expected, PHRASE, span)?;
                ExprKind::Literal(literal.clone())
            }
            Syntax::Construct(path, arg) => self.construct(path, arg.as_deref(), expected, span)?,
            Syntax::Tuple(items) => {
                let types = self.expect_head(Head::Tuple, items.len(), expected, PHRASE, span)?;
                ExprKind::Tuple(
                    items.iter().zip(types).map(|(e, ty)| self.check(e, ty)).collect::<Result<_>>()?,
                )
            }
            Syntax::List(items) => {
                let ty = self.expect_named(DeclId::LIST, expected, PHRASE, span)?[0];
                ExprKind::List(self.check_all(items, ty)?)
            }
            Syntax::Array(items) => {
                let ty = self.expect_named(DeclId::ARRAY, expected, PHRASE, span)?[0];
                ExprKind::Array(self.check_all(items, ty)?)
            }
            Syntax::Lazy(inner) => {
                let ty = self.expect_named(DeclId::LAZY, expected, PHRASE, span)?[0];
                ExprKind::Lazy(Box::new(self.check(inner, ty)?))
            }
            Syntax::Record(base, fields) => self.record(base.as_deref(), fields, expected, span)?,
            Syntax::Field(record, field) => {
                let (record, index, ty) = self.select(record, field)?;
                self.unify(ty, expected, PHRASE, span)?;
                ExprKind::Field(Box::new(record), index)
            }
            Syntax::Function(arms) => {
                let (from, to) = self.expect_function(expected, span)?;
                ExprKind::Function(self.arms(arms, from, to)?)
            }
            Syntax::Match(subject, arms) => {
                let subject = self.infer(subject)?;
                let arms = self.arms(arms, subject.ty, expected)?;
                ExprKind::Match(Box::new(subject), arms)
            }
            Syntax::Block(statements, last) => self.block(statements, last, expected)?,
            Syntax::If(condition, yes, Some(no)) => {
                let condition = self.check_named(condition, DeclId::BOOL)?;
                ExprKind::If(Box::new([condition, self.check(yes, expected)?, self.check(no, expected)?]))
            }
            Syntax::Assert(condition)
                if matches!(condition.kind, Syntax::Construct(Path { name: "false", .. }, None)) =>
            {
                ExprKind::Assert(Box::new(self.check_named(condition, DeclId::BOOL)?))
            }
            _ => return self.command(expr).and_then(|command| self.coerced(command, expected)),
        };
        Ok(Expr { kind, ty: expected, span })
    }

    /// Checks one of the forms whose type is always `unit`.
    fn command(&mut self, expr: &ast::Expr<'s>) -> Result<Expr> {
        let unit = self.unit(expr.span);
        let ty = unit.ty;
        let kind = match &expr.kind {
            Syntax::SetField(record, field, value) => self.set_field(record, field, value)?,
            Syntax::Assert(condition) => {
                ExprKind::Assert(Box::new(self.check_named(condition, DeclId::BOOL)?))
            }
            Syntax::If(condition, yes, _) => ExprKind::If(Box::new([
                self.check_named(condition, DeclId::BOOL)?,
                self.check(yes, ty)?,
                unit,
            ])),
            Syntax::While(condition, body) => {
                ExprKind::While(Box::new([self.check_named(condition, DeclId::BOOL)?, self.infer(body)?]))
            }
            Syntax::For { index: name, bounds, upward, body } => {
                let first = self.check_named(&bounds[0], DeclId::INT)?;
                let last = self.check(&bounds[1], first.ty)?;
                let (mark, index) = (self.scope.mark(), self.new_var(name));
                self.bind_monomorphic(name, index, first.ty);
                let body = Box::new(self.infer(body)?);
                self.scope.leave(mark);
                ExprKind::For { index, bounds: Box::new([first, last]), upward: *upward, body }
            }
            _ => unreachable!("`check` handles every other form"),
        };
        Ok(Expr { kind, ty, span: expr.span })
    }

    fn block(
        &mut self,
        statements: &[ast::Statement<'s>],
        last: &ast::Expr<'s>,
        ty: Type,
    ) -> Result<ExprKind> {
        let mark = self.scope.mark();
        let mut typed = Vec::new();
        for statement in statements {
            typed.extend(self.statement(statement)?);
        }
        let last = self.check(last, ty)?;
        self.scope.leave(mark);
        Ok(if typed.is_empty() { last.kind } else { ExprKind::Block(typed, Box::new(last)) })
    }

    fn construct(
        &mut self,
        path: &Path<'s>,
        arg: Option<&ast::Expr<'s>>,
        expected: Type,
        span: Span,
    ) -> Result<ExprKind> {
        let given = |arity| match arg.map(|arg| &arg.kind) {
            None => 0,
            Some(Syntax::Tuple(items)) if arity > 1 => items.len(),
            Some(_) => 1,
        };
        let (tag, payload) = self.constructor(path, given, expected, PHRASE, span)?;
        let payload = match arg {
            Some(arg) => self.check(arg, payload)?,
            None => self.unit(span),
        };
        Ok(ExprKind::Construct(tag, Box::new(payload)))
    }

    /// Checks all the patterns before any body, as OCaml does, so that the bodies know the subject's type.
    fn arms(&mut self, arms: &[ast::Arm<'s>], subject: Type, result: Type) -> Result<Vec<Arm>> {
        let mut patterns = Vec::new();
        for arm in arms {
            let mut binders = Binders::default();
            patterns.push((self.pattern(&arm.pattern, subject, &mut binders)?, binders.into_vars()));
        }
        let mut typed = Vec::new();
        for (arm, (pattern, vars)) in arms.iter().zip(patterns) {
            let mark = self.scope.mark();
            vars.iter().for_each(|&(var, ty)| self.bind_monomorphic(self.var_names[var.0 as usize], var, ty));
            let guard = arm.guard.as_ref().map(|guard| self.check_named(guard, DeclId::BOOL)).transpose()?;
            typed.push(Arm { pattern, vars, guard, body: self.check(&arm.body, result)? });
            self.scope.leave(mark);
        }
        Ok(typed)
    }

    pub(super) fn variable(&mut self, path: &Path<'s>) -> Result<Expr> {
        let value = self.lookup_value(path)?;
        let quantified = value.quantified.as_deref().unwrap_or_default();
        let args: Vec<_> = quantified.iter().map(|_| self.types.fresh()).collect();
        let ty = self.types.substitute(value.ty, quantified, &args);
        let kind = match value.definition {
            Definition::Var(var) | Definition::Pipe(var) | Definition::Apply(var) => ExprKind::Var(var, args),
            Definition::Primitive(primitive, arity) => ExprKind::Primitive(primitive, arity),
        };
        Ok(Expr { kind, ty, span: path.span })
    }

    /// Checks `(f a) b`, `b |> f a` and `f a @@ b` all as `f a b`, which is how ocamlopt evaluates them.
    fn application(&mut self, expr: &ast::Expr<'s>) -> Result<Expr> {
        let (mut head, mut args) = (expr, Vec::new());
        while let Syntax::Apply(function, operands) = &head.kind {
            let operator = match &function.kind {
                Syntax::Var(path @ Path { name: "|>" | "@@", .. }) => {
                    Some(self.lookup_value(path)?.definition)
                }
                _ => None,
            };
            head = match (operator, &operands[..]) {
                // In `x |> fun r -> r.field`, the type of `x` must be known first.
                (Some(Definition::Pipe(_)), [operand, function])
                | (Some(Definition::Apply(_)), [function, operand])
                    if !matches!(function.kind, Syntax::Function(_)) =>
                {
                    args.push(operand);
                    function
                }
                _ => {
                    args.extend(operands.iter().rev());
                    function
                }
            };
        }
        args.reverse();
        let mut function = self.infer(head)?;
        if let Some((expansion, used)) = self.expand_printf(&function, &args)? {
            function = expansion;
            args.drain(..used);
        }
        let (params, ty) = self.parameters(&function, args.len())?;
        let typed: Vec<_> =
            args.iter().zip(params).map(|(arg, param)| self.check(arg, param)).collect::<Result<_>>()?;
        let kind = if typed.is_empty() { function.kind } else { ExprKind::Apply(Box::new(function), typed) };
        Ok(Expr { kind, ty, span: expr.span })
    }

    /// The types of the first `count` parameters of `function`, and of what it then gives.
    pub(super) fn parameters(&mut self, function: &Expr, count: usize) -> Result<(Vec<Type>, Type)> {
        let (mut params, mut ty) = (Vec::new(), function.ty);
        for given in 0..count {
            if self.types.view(ty).is_some_and(|(head, _)| head != Head::Arrow) {
                let [shown] = self.types.show([function.ty]);
                let message = match given {
                    0 => format!("this expression has type `{shown}`, so it cannot be applied"),
                    _ => format!("this function has type `{shown}`, and is given too many arguments"),
                };
                return Err(Error::new(function.span, message));
            }
            let (param, result) = self.expect_function(ty, function.span)?;
            params.push(param);
            ty = result;
        }
        Ok((params, ty))
    }
}
