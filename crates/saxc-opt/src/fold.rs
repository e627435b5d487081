//! Arithmetic on constants, and the identities that need no context.

use saxc_mir::{Function, Prim, Rep, Value};

/// The bits of `prim` on constant operands. Those of a NaN depend on the machine, and the output must not.
pub(crate) fn evaluate(prim: Prim, rep: Rep, result: Rep, operands: &[u64]) -> Option<u64> {
    let is_computed = result == Rep::F64 && prim != Prim::Reinterpret;
    prim.evaluate(rep, result, operands).filter(|&bits| !(is_computed && f64::from_bits(bits).is_nan()))
}

/// The value that `prim` on `args` is already known to be.
pub(crate) fn fold(function: &mut Function, prim: Prim, args: &[Value], result: Rep) -> Option<Value> {
    let rep = function.rep(args[0]);
    let first = function.as_bits(args[0]);
    let bits = match (prim, args) {
        (Prim::Convert, &[x]) if rep == result => return Some(x),
        (_, &[_]) => evaluate(prim, rep, result, &[first?])?,
        (_, &[x, y]) => match (first, function.as_bits(y)) {
            (Some(a), Some(b)) => evaluate(prim, rep, result, &[a, b])?,
            _ if rep == Rep::F64 => return None,
            (_, Some(b)) => match (prim, if rep == Rep::I64 { b as i64 } else { (b as i32).into() }) {
                (Prim::Add | Prim::Sub | Prim::Or | Prim::Xor, 0)
                | (Prim::Shl | Prim::Shr | Prim::ShrUnsigned, 0)
                | (Prim::Mul | Prim::Div | Prim::DivUnsigned, 1)
                | (Prim::And, -1) => return Some(x),
                (Prim::Mul | Prim::And | Prim::AddOverflows | Prim::SubOverflows, 0)
                | (Prim::MulOverflows, 0 | 1)
                | (Prim::Rem, 1 | -1) => 0,
                _ => return None,
            },
            _ if x != y => return None,
            _ => match prim {
                Prim::And | Prim::Or => return Some(x),
                Prim::Sub | Prim::Xor | Prim::Lt => 0,
                Prim::Eq | Prim::Le | Prim::GeUnsigned => 1,
                _ => return None,
            },
        },
        _ => return None,
    };
    Some(function.bits(result, bits))
}
