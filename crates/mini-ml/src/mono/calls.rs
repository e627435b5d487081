//! Applications. A known function is called with all its arguments; only one that lacks some becomes a closure.

use super::Mono;
use super::derive::Derived;
use crate::error::{Result, Span};
use crate::ir::{Expr, Kind, Op, Var};
use crate::primitive::Primitive;
use crate::shapes::Ty;
use crate::tree::{self, VarId};

pub enum Callee<'t, 's> {
    Value(Expr),
    Known {
        op: Op,
        arity: usize,
        ty: Ty,
    },
    Primitive {
        primitive: Primitive,
        arity: usize,
        ty: Ty,
    },
    /// A `fun` that is applied where it stands.
    Literal {
        params: &'t [VarId],
        body: &'t tree::Expr<'s>,
        ty: Ty,
    },
}

impl Callee<'_, '_> {
    fn ty(&self) -> Ty {
        match *self {
            Callee::Value(Expr { ty, .. })
            | Callee::Known { ty, .. }
            | Callee::Primitive { ty, .. }
            | Callee::Literal { ty, .. } => ty,
        }
    }
}

impl<'t, 's> Mono<'_, 't, 's> {
    pub(super) fn callee(&mut self, expr: &'t tree::Expr<'s>) -> Result<Callee<'t, 's>> {
        let (source, ty) = (self.source, self.lower(expr.ty));
        let callee = match &expr.kind {
            tree::Kind::Var(var, instance) => match source.globals.get(var) {
                Some(group) => self.global(group, *var, instance)?,
                None => self.local(*var, instance)?,
            },
            &tree::Kind::Primitive(primitive, arity) => Callee::Primitive { primitive, arity, ty },
            tree::Kind::Function(params, body) => Callee::Literal { params, body, ty },
            _ => Callee::Value(self.expr(expr)?),
        };
        let own = callee.ty();
        if own == ty {
            return Ok(callee);
        }
        let value = self.call(callee, Vec::new(), own, expr.span)?;
        self.coerce(value, ty, expr.span).map(Callee::Value)
    }

    pub(super) fn function(
        &mut self,
        params: &[VarId],
        body: &'t tree::Expr<'s>,
    ) -> Result<(Vec<Var>, Expr)> {
        let params = params.iter().map(|&param| self.bind(param)).collect();
        Ok((params, self.expr(body)?))
    }

    /// `(f a) b`, `b |> f a` and `f a @@ b` are all `f a b`, which is how ocamlopt evaluates them.
    pub(super) fn application(&mut self, expr: &'t tree::Expr<'s>, ty: Ty) -> Result<Expr> {
        // From the last.
        let (mut function, mut args): (_, Vec<&tree::Expr<'s>>) = (expr, Vec::new());
        loop {
            match (&function.kind, args.len()) {
                (tree::Kind::Apply(inner, given), _) => {
                    args.extend(given.iter().rev());
                    function = inner;
                }
                (tree::Kind::Primitive(Primitive::Apply, _), count @ 2..) => {
                    function = args.remove(count - 1)
                }
                (tree::Kind::Primitive(Primitive::ReverseApply, _), count @ 2..) => {
                    function = args.remove(count - 2)
                }
                _ => break,
            }
        }
        let args = args.into_iter().rev().map(|arg| self.expr(arg)).collect::<Result<_>>()?;
        let callee = self.callee(function)?;
        self.call(callee, args, ty, expr.span)
    }

    pub(super) fn call(
        &mut self,
        callee: Callee<'t, 's>,
        mut args: Vec<Expr>,
        ty: Ty,
        span: Span,
    ) -> Result<Expr> {
        let arity = match callee {
            Callee::Value(function) => return Ok(self.apply(function, args, ty)),
            Callee::Known { arity, .. } | Callee::Primitive { arity, .. } => arity,
            Callee::Literal { params, .. } => params.len(),
        };
        if let Callee::Known { op: Op::Call(function, generics), .. } = &callee
            && args.is_empty()
            && !generics.iter().any(|&arg| self.shapes.has_params(arg))
        {
            let closure = self.derived(Derived::Closure(*function, arity), ty);
            self.closures.insert(closure, generics.clone());
            return Ok(Expr::call(closure, [], ty));
        }
        let (param_types, result) = self.shapes.uncurry(callee.ty(), arity);
        let (mut statements, mut missing) = (Vec::new(), Vec::new());
        if args.len() != arity || matches!(callee, Callee::Literal { .. }) {
            args = self.atoms(args, &mut statements);
        }
        let extra = args.split_off(arity.min(args.len()));
        for (index, &param) in param_types.iter().enumerate().skip(args.len()) {
            let name = if let Callee::Literal { params, .. } = callee {
                self.source.vars[params[index].0 as usize].name
            } else {
                "x"
            };
            missing.push(self.new_var(name, param));
        }
        args.extend(self.get_all(&missing));
        let body = match callee {
            Callee::Known { op, .. } => Expr { span, ..Expr::op(op, args, result) },
            Callee::Primitive { primitive, .. } => self.primitive(primitive, args, result, span)?,
            Callee::Literal { params, body, .. } => {
                for (&param, arg) in params.iter().zip(args) {
                    self.bind_value(param, arg, &mut statements);
                }
                self.expr(body)?
            }
            Callee::Value(function) => function,
        };
        let last = if missing.is_empty() {
            self.apply(body, extra, ty)
        } else {
            Expr::new(Kind::Lambda(missing, Box::new(body)), ty)
        };
        Ok(Expr::block(statements, last))
    }

    pub(super) fn apply(&mut self, function: Expr, mut args: Vec<Expr>, ty: Ty) -> Expr {
        if args.is_empty() {
            return function;
        }
        // ocamlopt evaluates a function before its arguments.
        let mut statements = Vec::new();
        args.insert(0, self.atom(function, &mut statements));
        Expr::block(statements, Expr::op(Op::Apply, args, ty))
    }
}
