//! Functions and applications. A function takes as many parameters at once as it can without doing any
//! work between them.

use super::Mono;
use super::blocks::Binding;
use crate::error::Result;
use crate::infer::tree::{self, Arm, ExprKind};
use crate::ir::{Expr, Fun, Kind, Op, Ty, Var};

/// The number of parameters of `fun x y -> ..`, or 0 if `expr` is something else.
pub fn written_arity(mut expr: &tree::Expr) -> usize {
    let mut arity = 0;
    while let ExprKind::Function(arms) = &expr.kind {
        arity += 1;
        let [Arm { guard: None, body, .. }] = &arms[..] else { break };
        expr = body;
    }
    arity
}

impl<'t> Mono<'t, '_> {
    /// How many arguments `expr` takes before it does anything, if it is a function that is known here and
    /// costs nothing to make; otherwise 0. That includes `List.map succ`.
    pub(super) fn known_arity(&self, expr: &tree::Expr) -> usize {
        let is_free = |arg: &tree::Expr| {
            matches!(arg.kind, ExprKind::Var(..) | ExprKind::Function(_) | ExprKind::Primitive(..))
                || self.constant(arg).is_some()
        };
        match &expr.kind {
            ExprKind::Primitive(_, arity) => *arity,
            ExprKind::Var(var, _) => match self.bindings[var.0 as usize] {
                Binding::Function { arity, .. } => arity,
                _ => 0,
            },
            ExprKind::Apply(function, args) => match self.known_arity(function).saturating_sub(args.len()) {
                missing @ 1.. if args.iter().all(is_free) => missing,
                _ => 0,
            },
            _ => written_arity(expr),
        }
    }

    /// Makes `function` apply `expr` to `arity` parameters.
    pub(super) fn define(&mut self, function: Fun, expr: &'t tree::Expr, arity: usize) -> Result<()> {
        let ty = self.types.convert(expr.ty, expr.span)?;
        let (params, result) = self.types.signature(ty, arity);
        let params: Vec<_> = params.into_iter().map(|ty| self.new_var("arg", ty)).collect();
        self.function_depth += 1;
        self.functions[function.0].body = self.applied(expr, &params, result)?;
        self.function_depth -= 1;
        self.functions[function.0].params = params;
        Ok(())
    }

    /// `expr` applied to `params`, which gives a `ty`.
    pub(super) fn applied(&mut self, expr: &'t tree::Expr, params: &[Var], ty: Ty) -> Result<Expr> {
        let args = |mono: &Self| params.iter().map(|&param| mono.get(param)).collect();
        match (&expr.kind, params) {
            (_, []) => self.expr(expr),
            (ExprKind::Function(arms), [first, rest @ ..]) => self.arms(*first, arms, rest, ty, expr.span),
            (ExprKind::Apply(function, given), _) => self.application(function, given, args(self), ty),
            _ => self.application(expr, &[], args(self), ty),
        }
    }

    pub(super) fn lambda(&mut self, expr: &'t tree::Expr) -> Result<Fun> {
        let function = self.declare("fun");
        self.define(function, expr, self.known_arity(expr)).map(|()| function)
    }

    /// `function` applied to `given` and then to `more`.
    pub(super) fn application(
        &mut self,
        function: &'t tree::Expr,
        given: &'t [tree::Expr],
        more: Vec<Expr>,
        ty: Ty,
    ) -> Result<Expr> {
        let mut args = self.exprs(given)?;
        args.extend(more);
        if let ExprKind::Block(statements, last) = &function.kind {
            // Opening the block lets `printf` and `let rec f .. in f` be called directly.
            let mut outer = Vec::new();
            let args = self.evaluate(args, &mut outer);
            let inner = self.block(statements, |mono| mono.application(last, &[], args, ty))?;
            return Ok(Expr::block(outer, inner));
        }
        let arity = if let ExprKind::Apply(..) = function.kind { 0 } else { self.known_arity(function) };
        let function_type = self.types.convert(function.ty, function.span)?;
        let result = self.types.signature(function_type, arity).1;
        let surplus = args.split_off(arity.min(args.len()));
        let head = match function.kind {
            ExprKind::Primitive(primitive, _) if args.len() == arity => {
                self.primitive(primitive, args, result)
            }
            _ => match self.expr(function)? {
                Expr { kind: Kind::Op(Op::Closure(known), _), .. } if arity > 0 => {
                    if args.len() == arity {
                        Expr::op(Op::Call(known), args, result)
                    } else {
                        Expr::op(Op::Closure(known), args, ty)
                    }
                }
                unknown => unknown,
            },
        };
        if surplus.is_empty() {
            return Ok(head);
        }
        Ok(Expr::op(Op::Apply, [head].into_iter().chain(surplus).collect::<Vec<_>>(), ty))
    }
}
