//! Constants and operations.

use saxc::Builtin;
use saxc::builder as sax;

use super::Emitter;
use super::scope::{Steps, tuple};
use super::types::BOX;
use crate::ir::{Const, Expr, Kind, Op, Storage, Ty};

impl<'p> Emitter<'p> {
    pub(super) fn operand(&mut self, expr: &'p Expr, steps: &mut Steps<'p>) -> sax::Var {
        self.named_operand("t", expr, steps)
    }

    /// A Sax variable with the value of `expr`. If it has to be a new one, it is called `name`.
    pub(super) fn named_operand(&mut self, name: &str, expr: &'p Expr, steps: &mut Steps<'p>) -> sax::Var {
        match &expr.kind {
            Kind::Var(var) => self.scope.get(*var),
            Kind::Op(Op::Unpack, record) if self.unboxed(&record[0]).is_some() => {
                self.operand(&record[0], steps)
            }
            Kind::Op(Op::Tuple, items) if items.len() == 1 => self.named_operand(name, &items[0], steps),
            Kind::Block(statements, last) => {
                self.statements(statements, steps);
                self.named_operand(name, last, steps)
            }
            _ => {
                let value = self.value(expr, steps);
                steps.bind(name, value)
            }
        }
    }

    pub(super) fn operands(&mut self, operands: &'p [Expr], steps: &mut Steps<'p>) -> Vec<sax::Var> {
        let mut vars: Vec<_> = operands.iter().rev().map(|operand| self.operand(operand, steps)).collect();
        vars.reverse();
        vars
    }

    /// The last step of `expr`. The others are added to `steps`.
    pub(super) fn value(&mut self, expr: &'p Expr, steps: &mut Steps<'p>) -> sax::Expr {
        match &expr.kind {
            Kind::Const(constant) => self.constant(constant, expr.ty),
            Kind::Var(_) | Kind::Block(..) => self.b.get(self.operand(expr, steps)),
            Kind::Switch(..) | Kind::Catch(..) => self.nested(expr, steps),
            Kind::Op(op, operands) => self.operation(*op, operands, expr.ty, steps),
        }
    }

    fn constant(&self, constant: &Const, ty: Ty) -> sax::Expr {
        match *constant {
            Const::Int(n) => self.b.int(n),
            Const::Int64(n) => self.b.i64(n),
            Const::Float(x) => self.b.f64(x),
            Const::String(ref bytes) => self.b.string(bytes),
            Const::Tag(tag) => {
                self.b.inject(self.types[ty], self.types.constructor(ty, tag).0, self.b.unit())
            }
        }
    }

    fn operation(&mut self, op: Op, operands: &'p [Expr], ty: Ty, steps: &mut Steps<'p>) -> sax::Expr {
        let (b, result, args) = (self.b, self.types[ty], self.operands(operands, steps));
        let builtin = |builtin| b.builtin(result, builtin, args.iter().map(|&arg| b.get(arg)));
        match op {
            Op::Tuple => tuple(b, &args),
            Op::Construct(tag) => b.inject(result, self.types.constructor(ty, tag).0, b.get(args[0])),
            Op::Builtin(name) => builtin(name),
            Op::Pack => match self.types.record(ty).0 {
                Storage::Inline => b.get(args[0]),
                Storage::Boxed => b.inject(result, BOX, b.get(args[0])),
                Storage::Cell => builtin(Builtin::CellNew),
            },
            Op::Unpack => match self.types.record(operands[0].ty).0 {
                Storage::Cell if self.unboxed(&operands[0]).is_none() => builtin(Builtin::CellGet),
                Storage::Cell | Storage::Inline => b.get(args[0]),
                Storage::Boxed => {
                    let fields = b.var("fields", result);
                    b.case(result, b.get(args[0]), [(BOX, fields, b.get(fields))])
                }
            },
            Op::Store => match self.unboxed(&operands[0]) {
                Some(reference) => {
                    self.scope.set(reference, args[1]);
                    b.unit()
                }
                None => builtin(Builtin::CellSet),
            },
            Op::Call(function) => self.call(function, &args),
            Op::Closure(function) => self.known_closure(function, args, ty),
            Op::Apply => self.apply(args[0], operands[0].ty, &args[1..], ty, steps),
            Op::Delay(function) => b.thunk(result, self.call(function, &[])),
            Op::Force => b.force(result, b.get(args[0])),
            Op::Exit(_) => unreachable!("an exit is in tail position"),
        }
    }
}
