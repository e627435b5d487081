//! Arithmetic, conversions and the text of numbers.

use saxc_core::{Builtin, TypeId};

use crate::Failure;
use crate::heap::{Value, ill_typed};

const MAX_DIGITS: i32 = 400;

macro_rules! integer_arithmetic {
    ($op:expr, $a:expr, $b:expr) => {
        match $op {
            Builtin::Add => $a.wrapping_add($b),
            Builtin::Sub => $a.wrapping_sub($b),
            Builtin::Mul => $a.wrapping_mul($b),
            Builtin::Div | Builtin::Rem | Builtin::Divu | Builtin::Remu if $b == 0 => {
                return Err(Failure::DivisionByZero)
            }
            Builtin::Div => $a.wrapping_div($b),
            Builtin::Rem => $a.wrapping_rem($b),
            Builtin::Divu => ($a.cast_unsigned() / $b.cast_unsigned()).cast_signed(),
            Builtin::Remu => ($a.cast_unsigned() % $b.cast_unsigned()).cast_signed(),
            Builtin::And => $a & $b,
            Builtin::Or => $a | $b,
            Builtin::Xor => $a ^ $b,
            Builtin::Shl => $a.wrapping_shl($b as u32),
            Builtin::Shr => $a.wrapping_shr($b as u32),
            Builtin::Shru => $a.cast_unsigned().wrapping_shr($b as u32).cast_signed(),
            _ => ill_typed("an operation on integers"),
        }
    };
}

pub(crate) fn arithmetic(op: Builtin, left: Value, right: Value) -> Result<Value, Failure> {
    Ok(match (left, right) {
        (Value::Int(a), Value::Int(b)) => Value::Int(integer_arithmetic!(op, a, b)),
        (Value::I64(a), Value::I64(b)) => Value::I64(integer_arithmetic!(op, a, b)),
        (Value::F64(a), Value::F64(b)) => Value::F64(match op {
            Builtin::Add => a + b,
            Builtin::Sub => a - b,
            Builtin::Mul => a * b,
            Builtin::Div => a / b,
            _ => ill_typed("an operation on floats"),
        }),
        _ => ill_typed("two numbers of one type"),
    })
}

macro_rules! integer_test {
    ($op:expr, $a:expr, $b:expr) => {
        match $op {
            Builtin::Ltu => $a.cast_unsigned() < $b.cast_unsigned(),
            Builtin::Leu => $a.cast_unsigned() <= $b.cast_unsigned(),
            Builtin::AddOverflows => $a.checked_add($b).is_none(),
            Builtin::SubOverflows => $a.checked_sub($b).is_none(),
            Builtin::MulOverflows => $a.checked_mul($b).is_none(),
            _ => ill_typed("a test of integers"),
        }
    };
}

pub(crate) fn test(op: Builtin, left: Value, right: Value) -> bool {
    match (left, right) {
        (Value::Int(a), Value::Int(b)) => integer_test!(op, a, b),
        (Value::I64(a), Value::I64(b)) => integer_test!(op, a, b),
        _ => ill_typed("two integers of one type"),
    }
}

pub(crate) fn count_bits(op: Builtin, number: Value) -> Value {
    macro_rules! count {
        ($n:expr) => {
            match op {
                Builtin::Clz => $n.leading_zeros(),
                Builtin::Ctz => $n.trailing_zeros(),
                _ => $n.count_ones(),
            }
        };
    }
    match number {
        Value::I64(n) => Value::I64(count!(n).into()),
        other => Value::Int(count!(other.int()).cast_signed()),
    }
}

pub(crate) fn negate(number: Value) -> Value {
    match number {
        Value::Int(n) => Value::Int(n.wrapping_neg()),
        Value::I64(n) => Value::I64(n.wrapping_neg()),
        other => Value::F64(-other.f64()),
    }
}

/// Rust's `as` wraps and saturates just as `_convert_` does.
pub(crate) fn convert(number: Value, to: TypeId) -> Value {
    macro_rules! cast {
        ($number:expr) => {
            match to {
                TypeId::INT => Value::Int($number as i32),
                TypeId::I64 => Value::I64($number as i64),
                _ => Value::F64($number as f64),
            }
        };
    }
    match number {
        Value::Int(n) => cast!(n),
        Value::I64(n) => cast!(n),
        other => cast!(other.f64()),
    }
}

pub(crate) fn show(number: Value) -> String {
    match number {
        Value::Int(n) => n.to_string(),
        Value::I64(n) => n.to_string(),
        other => format!("{:?}", other.f64()),
    }
}

/// C's `%.*f`.
pub(crate) fn show_fixed(x: f64, digits: i32) -> String {
    let digits = digits.clamp(0, MAX_DIGITS) as usize;
    if x.is_nan() { "nan".to_owned() } else { format!("{x:.digits$}") }
}

/// C's `%.*e`, whose exponent has a sign and at least two digits.
pub(crate) fn show_exponent(x: f64, digits: i32) -> String {
    let text = format!("{x:.*e}", digits.clamp(0, MAX_DIGITS) as usize);
    let Some((mantissa, exponent)) = text.split_once('e') else { return show_fixed(x, digits) };
    let (sign, magnitude) = exponent.strip_prefix('-').map_or(('+', exponent), |rest| ('-', rest));
    format!("{mantissa}e{sign}{magnitude:0>2}")
}
