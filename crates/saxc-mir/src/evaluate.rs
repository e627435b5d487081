//! What arithmetic gives.

use crate::{Prim, Rep};

impl Prim {
    /// The bits of a `result`, from operands of representation `rep`. There are none if a divisor is zero.
    pub fn evaluate(self, rep: Rep, result: Rep, operands: &[u64]) -> Option<u64> {
        bits_of(self, rep, result, operands)
            .map(|bits| if result == Rep::I32 { bits & 0xffff_ffff } else { bits })
    }
}

fn bits_of(prim: Prim, rep: Rep, result: Rep, operands: &[u64]) -> Option<u64> {
    match (prim, rep, operands) {
        (Prim::Reinterpret, _, &[bits]) => Some(bits),
        (_, Rep::F64, _) => float(prim, result, operands),
        (Prim::Convert, _, &[bits]) if result == Rep::F64 => Some((signed(rep, bits) as f64).to_bits()),
        (Prim::Convert, _, &[bits]) => Some(signed(rep, bits) as u64),
        (Prim::Neg, _, &[bits]) => Some(bits.wrapping_neg()),
        (Prim::Clz, _, &[bits]) => Some(u64::from(bits.leading_zeros() - (64 - width(rep)))),
        (Prim::Ctz, _, &[bits]) => Some(bits.trailing_zeros().min(width(rep)).into()),
        (Prim::Popcnt, _, &[bits]) => Some(bits.count_ones().into()),
        (_, Rep::I32 | Rep::I64, &[a, b]) => integer(prim, rep, a, b),
        (Prim::Eq, _, &[a, b]) => Some((a == b).into()),
        _ => None,
    }
}

fn width(rep: Rep) -> u32 {
    if rep == Rep::I64 { 64 } else { 32 }
}

fn signed(rep: Rep, bits: u64) -> i64 {
    if rep == Rep::I64 { bits as i64 } else { (bits as i32).into() }
}

fn integer(prim: Prim, rep: Rep, a: u64, b: u64) -> Option<u64> {
    let (x, y) = (signed(rep, a), signed(rep, b));
    let count = b % u64::from(width(rep));
    let wraps = |exact: Option<i64>| exact.is_none_or(|exact| signed(rep, exact as u64) != exact).into();
    Some(match prim {
        Prim::Add => a.wrapping_add(b),
        Prim::Sub => a.wrapping_sub(b),
        Prim::Mul => a.wrapping_mul(b),
        Prim::Div if y != 0 => x.wrapping_div(y) as u64,
        Prim::Rem if y != 0 => x.wrapping_rem(y) as u64,
        Prim::DivUnsigned => a.checked_div(b)?,
        Prim::RemUnsigned => a.checked_rem(b)?,
        Prim::AddOverflows => wraps(x.checked_add(y)),
        Prim::SubOverflows => wraps(x.checked_sub(y)),
        Prim::MulOverflows => wraps(x.checked_mul(y)),
        Prim::And => a & b,
        Prim::Or => a | b,
        Prim::Xor => a ^ b,
        Prim::Shl => a << count,
        Prim::Shr => (x >> count) as u64,
        Prim::ShrUnsigned => a >> count,
        Prim::Eq => (a == b).into(),
        Prim::Lt => (x < y).into(),
        Prim::Le => (x <= y).into(),
        Prim::GeUnsigned => (a >= b).into(),
        _ => return None,
    })
}

fn float(prim: Prim, result: Rep, operands: &[u64]) -> Option<u64> {
    let x = f64::from_bits(*operands.first()?);
    let y = operands.get(1).map_or(0.0, |&bits| f64::from_bits(bits));
    let number = match prim {
        Prim::Add => x + y,
        Prim::Sub => x - y,
        Prim::Mul => x * y,
        Prim::Div => x / y,
        Prim::Neg => -x,
        Prim::Sqrt => x.sqrt(),
        Prim::Abs => x.abs(),
        Prim::Floor => x.floor(),
        Prim::Ceil => x.ceil(),
        Prim::Eq => return Some((x == y).into()),
        Prim::Lt => return Some((x < y).into()),
        Prim::Le => return Some((x <= y).into()),
        Prim::Convert if result == Rep::F64 => x,
        Prim::Convert if result == Rep::I32 => return Some(x as i32 as u64),
        Prim::Convert if result == Rep::I64 => return Some(x as i64 as u64),
        _ => return None,
    };
    Some(number.to_bits())
}
