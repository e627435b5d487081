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
        Prim::DivUnsigned => BinaryOp::DivU,
        Prim::RemUnsigned => BinaryOp::RemU,
        Prim::AddOverflows | Prim::SubOverflows => return sum_overflows(code, prim, x, args[1]),
        Prim::MulOverflows => return product_overflows(code, x, args[1]),
        Prim::Clz => return code.unary(UnaryOp::Clz, x),
        Prim::Ctz => return code.unary(UnaryOp::Ctz, x),
        Prim::Popcnt => return code.unary(UnaryOp::Popcnt, x),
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

/// Adding `y` moves `x` down if and only if `y` is negative, unless the sum wraps.
fn sum_overflows(code: &mut Builder<'_>, prim: Prim, x: Operand, y: Operand) -> Local {
    let (op, moved_down) = if prim == Prim::AddOverflows {
        (BinaryOp::Add, BinaryOp::Lt)
    } else {
        (BinaryOp::Sub, BinaryOp::Gt)
    };
    let result = code.binary(op, x, y);
    let (moved, is_negative) = (code.binary(moved_down, result, x), code.binary(BinaryOp::Lt, y, 0));
    code.ne(moved, is_negative)
}

fn product_overflows(code: &mut Builder<'_>, x: Operand, y: Operand) -> Local {
    if code.type_of(x) == Type::I32 {
        let (x, y) = (code.unary(UnaryOp::Extend, x), code.unary(UnaryOp::Extend, y));
        let product = code.mul(x, y);
        let shifted = code.add(product, 1_i64 << 31);
        return code.binary(BinaryOp::GeU, shifted, 1_i64 << 32);
    }
    // Wasm has no wide product. That of doubles is right to 51 bits, so it is near the wrapped one if that is
    // right, and otherwise about 2^64 or more away.
    let product = code.mul(x, y);
    let [x, y, product] = [x, y, product.into()].map(|number| code.unary(UnaryOp::ToF64, number));
    let estimate = code.mul(x, y);
    let error = code.sub(estimate, product);
    let distance = code.unary(UnaryOp::Abs, error);
    code.binary(BinaryOp::Gt, distance, Operand::F64(((1_u64 << 63) as f64).to_bits()))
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
