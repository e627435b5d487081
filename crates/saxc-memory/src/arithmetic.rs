//! Arithmetic, which is the same under every model.

use saxc_lir::{BinaryOp, Builder, Local, Operand, Type, UnaryOp};
use saxc_mir::Prim;

pub(crate) fn lower(code: &mut Builder<'_>, prim: Prim, args: &[Operand], result: Type) -> Local {
    let (x, ty) = (args[0], code.type_of(args[0]));
    let binary = match prim {
        Prim::Add => BinaryOp::Add,
        Prim::Sub => BinaryOp::Sub,
        Prim::Mul => BinaryOp::Mul,
        Prim::Div if ty != Type::F64 => return divide(code, x, args[1]),
        Prim::Div => BinaryOp::Div,
        Prim::Rem => BinaryOp::Rem,
        Prim::And => BinaryOp::And,
        Prim::Or => BinaryOp::Or,
        Prim::Xor => BinaryOp::Xor,
        Prim::Shl => BinaryOp::Shl,
        Prim::Shr => BinaryOp::Shr,
        Prim::ShrUnsigned => BinaryOp::ShrU,
        Prim::Eq if ty == Type::Ref => return code.ref_eq(x, args[1]),
        Prim::Eq => BinaryOp::Eq,
        Prim::Lt => BinaryOp::Lt,
        Prim::Le => BinaryOp::Le,
        Prim::GeUnsigned => BinaryOp::GeU,
        Prim::Neg if ty == Type::F64 => return code.unary(UnaryOp::Neg, x),
        Prim::Neg => return code.sub(ty.zero().unwrap_or(x), x),
        Prim::Sqrt => return code.unary(UnaryOp::Sqrt, x),
        Prim::Abs => return code.unary(UnaryOp::Abs, x),
        Prim::Floor => return code.unary(UnaryOp::Floor, x),
        Prim::Ceil => return code.unary(UnaryOp::Ceil, x),
        Prim::Convert => return convert(code, x, result),
        Prim::Reinterpret => return reinterpret(code, x, result),
    };
    code.binary(binary, x, args[1])
}

/// Wasm traps on the least integer over -1, where Sax wraps.
fn divide(code: &mut Builder<'_>, dividend: Operand, divisor: Operand) -> Local {
    if !matches!(divisor, Operand::Local(_) | Operand::I32(-1) | Operand::I64(-1)) {
        return code.binary(BinaryOp::Div, dividend, divisor);
    }
    let quotient = code.mul(dividend, -1);
    let ordinary = code.ne(divisor, -1);
    let done = code.begin_if(ordinary);
    let divided = code.binary(BinaryOp::Div, dividend, divisor);
    code.assign(quotient, divided);
    code.join(done);
    quotient
}

fn convert(code: &mut Builder<'_>, x: Operand, to: Type) -> Local {
    let op = match (code.type_of(x), to) {
        (from, to) if from == to => return code.copy(x),
        (_, Type::F64) => UnaryOp::ToF64,
        (Type::F64, Type::I32) => UnaryOp::TruncI32,
        (Type::F64, _) => UnaryOp::TruncI64,
        (Type::I32, _) => UnaryOp::Extend,
        _ => UnaryOp::Wrap,
    };
    code.unary(op, x)
}

/// The bits of a number in another type, cut or extended with zeros.
pub(crate) fn reinterpret(code: &mut Builder<'_>, x: Operand, to: Type) -> Local {
    let wide = match code.type_of(x) {
        from if from == to => return code.copy(x),
        Type::I32 => code.unary(UnaryOp::ExtendU, x).into(),
        Type::F64 => code.unary(UnaryOp::ToBits, x).into(),
        _ => x,
    };
    match to {
        Type::I32 => code.unary(UnaryOp::Wrap, wide),
        Type::F64 => code.unary(UnaryOp::FromBits, wide),
        _ => code.copy(wide),
    }
}
