//! The C expression for each constant and operator.

use saxc_lir::{BinaryOp, Operand, Type, UnaryOp, Width};

pub(crate) fn constant(value: Operand) -> String {
    match value {
        Operand::I32(number) => format!("{number}u"),
        Operand::I64(number) => format!("(u64){number}ull"),
        Operand::F64(bits) if f64::from_bits(bits).is_finite() => format!("{:?}", f64::from_bits(bits)),
        Operand::F64(bits) => format!("from_bits({bits:#x}ull)"),
        Operand::Local(_) | Operand::Null => unreachable!("not a numeric constant"),
    }
}

pub(crate) fn width_suffix(width: Width) -> &'static str {
    match width {
        Width::I8 => "8",
        Width::I32 => "32",
        Width::I64 => "64",
        Width::F64 => "_f64",
    }
}

fn bits(ty: Type) -> u32 {
    if ty == Type::I32 { 32 } else { 64 }
}

pub(crate) fn unary(op: UnaryOp, ty: Type, a: &str) -> String {
    use UnaryOp::*;
    let (bits, name) = (bits(ty), op.name());
    match op {
        Eqz => format!("{a} == 0"),
        Clz | Ctz => format!("{name}{bits}({a})"),
        Popcnt => format!("(u32)__builtin_popcountll({a})"),
        Neg => format!("-({a})"),
        Abs => format!("__builtin_fabs({a})"),
        Sqrt | Floor | Ceil => format!("{name}_f64({a})"),
        Wrap => format!("(u32){a}"),
        Extend => format!("(u64)(i32){a}"),
        ExtendU => format!("(u64){a}"),
        ToF64 => format!("(f64)(i{bits}){a}"),
        TruncI32 | TruncI64 | ToBits | FromBits => format!("{name}({a})"),
    }
}

pub(crate) fn binary(op: BinaryOp, ty: Type, a: &str, b: &str) -> String {
    use BinaryOp::*;
    let (bits, symbol) = (bits(ty), op.name().trim_end_matches('u'));
    match op {
        _ if ty == Type::F64 => format!("{a} {symbol} {b}"),
        Add | Sub | Mul | And | Or | Xor | Eq | Ne | LtU | LeU | GtU | GeU => format!("{a} {symbol} {b}"),
        Lt | Le | Gt | Ge => format!("(i{bits}){a} {symbol} (i{bits}){b}"),
        Div => format!("div{bits}({a}, {b})"),
        Rem => format!("rem{bits}({a}, {b})"),
        DivU => format!("div_u{bits}({a}, {b})"),
        RemU => format!("rem_u{bits}({a}, {b})"),
        Shl | ShrU => format!("{a} {symbol} ({b} & {})", bits - 1),
        Shr => format!("(u{bits})((i{bits}){a} >> ({b} & {}))", bits - 1),
    }
}
