//! Values that are known while compiling. They are written out at each use, so no function captures them.

use saxc::Builtin;

use super::Mono;
use super::blocks::Binding;
use crate::infer::tree::{Expr, ExprKind, Literal};
use crate::infer::types::DeclId;
use crate::ir::Const;
use crate::primitive::Primitive;

pub fn literal(literal: &Literal) -> Const {
    match *literal {
        Literal::Int(n) | Literal::Int32(n) => Const::Int(n),
        Literal::Char(c) => Const::Int(c.into()),
        Literal::Int64(n) => Const::Int64(n),
        Literal::Float(x) => Const::Float(x),
        Literal::String(ref bytes) => Const::String(bytes[..].into()),
    }
}

impl Mono<'_, '_> {
    pub(super) fn constant(&self, expr: &Expr) -> Option<Const> {
        match &expr.kind {
            ExprKind::Literal(value) => Some(literal(value)),
            ExprKind::Var(var, _) => match &self.bindings[var.0 as usize] {
                Binding::Const(value) => Some(value.clone()),
                _ => None,
            },
            ExprKind::List(items) if items.is_empty() => Some(Const::Tag(0)),
            ExprKind::Construct(tag, _) => {
                let types = &self.source.types;
                (types.constructors(types.decl_of(expr.ty)?)[*tag].arity == 0).then_some(Const::Tag(*tag))
            }
            ExprKind::Apply(function, args) => {
                let ExprKind::Primitive(Primitive::Builtin(builtin), _) = function.kind else { return None };
                let args: Vec<_> = args.iter().map(|arg| self.constant(arg)).collect::<Option<_>>()?;
                fold(builtin, &args, self.source.types.decl_of(expr.ty)?)
            }
            _ => None,
        }
    }
}

fn fold(builtin: Builtin, args: &[Const], result: DeclId) -> Option<Const> {
    use Const::{Float, Int, Int64};
    Some(match (builtin, args) {
        (Builtin::Add, &[Int(a), Int(b)]) => Int(a.wrapping_add(b)),
        (Builtin::Sub, &[Int(a), Int(b)]) => Int(a.wrapping_sub(b)),
        (Builtin::Mul, &[Int(a), Int(b)]) => Int(a.wrapping_mul(b)),
        (Builtin::Div, &[Int(a), Int(b)]) => Int(a.checked_div(b)?),
        (Builtin::Shl, &[Int(a), Int(b)]) => Int(a.wrapping_shl(b as u32)),
        (Builtin::Neg, &[Int(a)]) => Int(a.wrapping_neg()),
        (Builtin::Add, &[Float(a), Float(b)]) => Float(a + b),
        (Builtin::Sub, &[Float(a), Float(b)]) => Float(a - b),
        (Builtin::Mul, &[Float(a), Float(b)]) => Float(a * b),
        (Builtin::Div, &[Float(a), Float(b)]) => Float(a / b),
        (Builtin::Neg, &[Float(a)]) => Float(-a),
        (Builtin::Convert, &[Int(a)]) if result == DeclId::FLOAT => Float(a.into()),
        (Builtin::Convert, &[Int(a)]) if result == DeclId::INT64 => Int64(a.into()),
        _ => return None,
    })
    // The sign of a computed NaN is the machine's to choose.
    .filter(|value| !matches!(value, Float(x) if x.is_nan()))
}
