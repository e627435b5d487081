//! Sax's builtins on ML's numbers. Sax counts in 32 bits, and a 63-bit `int` is an `i64` that is kept in range.

use saxc::Builtin;

use super::Mono;
use crate::IntWidth;
use crate::ir::{Expr, Op, Statement};
use crate::shapes::Ty;
use crate::tree::ExtensionId;

/// Whether the operands and the result of `builtin` can be numbers of any width.
fn is_numeric(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(
        builtin,
        Add | Sub
            | Mul
            | Div
            | Neg
            | Rem
            | Divu
            | Remu
            | And
            | Or
            | Xor
            | Shl
            | Shr
            | Shru
            | Clz
            | Ctz
            | Popcnt
            | Eqz
            | Eq
            | Lt
            | Le
            | Ltu
            | Leu
            | AddOverflows
            | SubOverflows
            | MulOverflows
            | Show
            | Opaque
            | Identical
            | CellNew
            | CellGet
            | CellSet
    )
}

impl Mono<'_, '_, '_> {
    fn is_wrapped(&self, ty: Ty) -> bool {
        ty == Ty::INT && self.project.int == IntWidth::Bits63
    }

    fn wrap(&self, value: Expr) -> Expr {
        let ty = value.ty;
        if self.is_wrapped(ty) { Expr::op(Op::Wrap, [value], ty) } else { value }
    }

    pub(super) fn convert(&self, value: Expr, ty: Ty) -> Expr {
        match value.as_integer() {
            _ if value.ty == ty => value,
            Some(n) if ty.is_integer() && i32::try_from(n).is_ok() => Expr::integer(n, ty),
            // OCaml converts through 64 bits, and keeps the low ones.
            _ if value.ty == Ty::FLOAT && ty == Ty::INT32 => self.convert(self.convert(value, Ty::INT64), ty),
            _ => self.wrap(Expr::builtin(Builtin::Convert, [value], ty)),
        }
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, mut args: Vec<Expr>, ty: Ty) -> Expr {
        use Builtin::*;
        if builtin.arity() == 0 {
            let effects: Vec<_> = args.drain(..).map(Statement::Do).collect();
            return Expr::block(effects, self.counted(builtin, args, ty));
        }
        match builtin {
            Convert => self.convert(args.remove(0), ty),
            Shl | Shr | Shru => {
                let (count, mut value) = (self.convert(args.remove(1), ty), args.remove(0));
                if builtin == Shru && self.is_wrapped(ty) {
                    value = Expr::builtin(And, [value, Expr::integer(i64::MAX, ty)], ty);
                }
                self.wrap(Expr::builtin(builtin, [value, count], ty))
            }
            Add | Sub | Mul | Div | Neg | And | Or | Xor | Divu => {
                self.wrap(Expr::builtin(builtin, args, ty))
            }
            _ if is_numeric(builtin) => Expr::builtin(builtin, args, ty),
            _ => self.counted(builtin, args, ty),
        }
    }

    /// A builtin whose integers, but for the elements of arrays, are Sax's `int`.
    fn counted(&mut self, builtin: Builtin, args: Vec<Expr>, ty: Ty) -> Expr {
        use Builtin::*;
        let element = matches!(builtin, BufferNew | BufferSet | BufferFill).then(|| args.len() - 1);
        let narrow = |(index, arg): (usize, Expr)| {
            if arg.ty == Ty::INT && Some(index) != element { self.convert(arg, Ty::INT32) } else { arg }
        };
        let args: Vec<_> = args.into_iter().enumerate().map(narrow).collect();
        if ty == Ty::INT && !matches!(builtin, BufferGet | Abort | Exit) {
            self.convert(Expr::builtin(builtin, args, Ty::INT32), ty)
        } else {
            Expr::builtin(builtin, args, ty)
        }
    }

    /// A division or an access that raises what OCaml's does. The operands are atoms.
    pub(super) fn checked(&mut self, builtin: Builtin, args: Vec<Expr>, ty: Ty) -> Expr {
        use Builtin::*;
        let check = if let Div | Rem = builtin {
            if args[1].as_integer().is_some_and(|divisor| divisor != 0) {
                return self.builtin(builtin, args, ty);
            }
            let failure = self.raise(ExtensionId::DIVISION_BY_ZERO, Vec::new(), Ty::UNIT);
            Expr::builtin(Eqz, [args[1].clone()], Ty::BOOL).choose(failure, Expr::unit())
        } else {
            let length = match builtin {
                StringGet => StringLen,
                BytesGet | BytesSet => BytesLen,
                _ => BufferLen,
            };
            let failure = self.raise(
                ExtensionId::INVALID_ARGUMENT,
                vec![Expr::string("index out of bounds")],
                Ty::UNIT,
            );
            let length = self.builtin(length, vec![args[0].clone()], Ty::INT);
            Expr::test(Ltu, args[1].clone(), length).choose(Expr::unit(), failure)
        };
        Expr::block([Statement::Do(check)], self.builtin(builtin, args, ty))
    }
}
