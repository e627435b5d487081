//! Numbers, characters and strings.

use std::rc::Rc;

use super::ast::Literal;
use super::lexer::{Lexer, is_name_byte};
use crate::IntWidth;
use crate::error::{Error, Result, Span};

impl<'s> Lexer<'s> {
    pub fn number(&mut self) -> &'s str {
        let start = self.at;
        let hexadecimal = matches!(self.rest(), [b'0', b'x' | b'X', ..]);
        self.take_while(is_name_byte);
        if let [b'.', ..] = self.rest() {
            self.at += 1;
            self.take_while(is_name_byte);
        }
        let in_exponent = self.text[..self.at].ends_with(if hexadecimal { ['p', 'P'] } else { ['e', 'E'] });
        if in_exponent && matches!(self.rest(), [b'+' | b'-', ..]) {
            self.at += 1;
            self.take_while(is_name_byte);
        }
        &self.text[start..self.at]
    }

    pub fn character(&mut self) -> Result<u8> {
        let start = self.at;
        self.at += 1;
        let byte = self.escape().or_else(|| {
            self.at += 1;
            Some(self.text.as_bytes()[start + 1]).filter(|&byte| byte != b'\\')
        });
        match (byte, self.rest()) {
            (Some(byte), [b'\'', ..]) => {
                self.at += 1;
                Ok(byte)
            }
            _ => Err(Error::new(self.span_from(start), "this is not a valid character literal")),
        }
    }

    /// Reads an escape that stands for one byte, if one comes next.
    fn escape(&mut self) -> Option<u8> {
        let code = |digits: &[u8], radix| u8::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
        let (byte, length) = match self.rest().strip_prefix(b"\\")? {
            [b'n', ..] => (b'\n', 2),
            [b't', ..] => (b'\t', 2),
            [b'r', ..] => (b'\r', 2),
            [b'b', ..] => (8, 2),
            [byte @ (b'\\' | b'"' | b'\'' | b' '), ..] => (*byte, 2),
            [b'x', digits @ ..] => (code(digits.get(..2)?, 16)?, 4),
            [b'o', digits @ ..] => (code(digits.get(..3)?, 8)?, 5),
            digits @ [b'0'..=b'9', ..] => (code(digits.get(..3)?, 10)?, 4),
            _ => return None,
        };
        self.at += length;
        Some(byte)
    }

    fn unicode_escape(&mut self) -> Option<char> {
        let rest = self.rest().strip_prefix(b"\\u{")?;
        let length = rest.iter().take(7).position(|&byte| byte == b'}')?;
        let c = char::from_u32(u32::from_str_radix(str::from_utf8(&rest[..length]).ok()?, 16).ok()?)?;
        self.at += length + 4;
        Some(c)
    }

    /// Reads one byte of a string's text. Every kind of line end gives `\n`.
    fn plain_byte(&mut self) -> Option<u8> {
        let (byte, length) = match self.rest() {
            [] => return None,
            [b'\r', b'\n', ..] => (b'\n', 2),
            [b'\r', ..] => (b'\n', 1),
            [byte, ..] => (*byte, 1),
        };
        self.at += length;
        Some(byte)
    }

    pub fn string(&mut self) -> Result<Rc<[u8]>> {
        let start = self.at;
        self.at += 1;
        let mut bytes = Vec::new();
        loop {
            if let Some(byte) = self.escape() {
                bytes.push(byte);
            } else if let Some(c) = self.unicode_escape() {
                bytes.extend(c.encode_utf8(&mut [0; 4]).bytes());
            } else if let [b'\\', b'\n' | b'\r', ..] = self.rest() {
                self.at += 1;
                self.plain_byte();
                self.take_while(|byte| byte == b' ' || byte == b'\t');
            } else {
                match self.plain_byte() {
                    Some(b'"') => return Ok(bytes.into()),
                    Some(byte) => bytes.push(byte),
                    None => return Err(self.unclosed(start, 1, "string")),
                }
            }
        }
    }

    /// Reads `{id|text|id}`, if that comes next.
    pub fn quoted_string(&mut self) -> Result<Option<Rc<[u8]>>> {
        let start = self.at;
        self.at += 1;
        let id = self.take_while(|byte| byte.is_ascii_lowercase() || byte == b'_');
        if !self.rest().starts_with(b"|") {
            self.at = start;
            return Ok(None);
        }
        self.at += 1;
        let close = [b"|", id, b"}"].concat();
        let mut bytes = Vec::new();
        while !self.rest().starts_with(&close) {
            bytes.push(self.plain_byte().ok_or_else(|| self.unclosed(start, close.len(), "string"))?);
        }
        self.at += close.len();
        Ok(Some(bytes.into()))
    }
}

pub fn number(text: &str, negative: bool, int: IntWidth, span: Span) -> Result<Literal> {
    let malformed = || Error::new(span, format!("`{text}` is not a valid number"));
    let plain = text.replace('_', "");
    let (radix, digits) = match plain.get(..2) {
        Some("0x" | "0X") => (16, &plain[2..]),
        Some("0o" | "0O") => (8, &plain[2..]),
        Some("0b" | "0B") => (2, &plain[2..]),
        _ => (10, &plain[..]),
    };
    if radix == 10 && digits.contains(['.', 'e', 'E']) || radix == 16 && digits.contains(['.', 'p', 'P']) {
        let value = if radix == 10 { digits.parse().ok() } else { hexadecimal_float(digits) };
        return value.map(|x: f64| Literal::Float(if negative { -x } else { x })).ok_or_else(malformed);
    }
    let (digits, suffix) = digits.split_at(digits.len() - usize::from(digits.ends_with(['l', 'L', 'n'])));
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(malformed());
    }
    let (name, bits) = match suffix {
        "L" => ("int64", 64),
        "n" => ("nativeint", 64),
        "l" => ("int32", 32),
        _ => ("int", int.bits()),
    };
    // As in OCaml, a literal in another base may set the sign bit. The library serves both widths of `int`.
    let bound = |bits: u32| match radix {
        _ if !span.is_user() => 1 << 64,
        10 => (1 << (bits - 1)) + i128::from(negative || bits > 32 || !suffix.is_empty()),
        _ => 1 << bits,
    };
    let magnitude = i128::from_str_radix(digits, radix).unwrap_or(i128::MAX);
    if magnitude >= bound(bits) {
        let advice = if suffix.is_empty() && magnitude < bound(63) { "; `--int 63` gives it 63" } else { "" };
        return Err(Error::new(
            span,
            format!("`{text}` does not fit in `{name}`, which has {bits} bits{advice}"),
        ));
    }
    let value = (if negative { -magnitude } else { magnitude }) as i64;
    Ok(match suffix {
        "L" => Literal::Int64(value),
        "n" => Literal::Nativeint(value),
        "l" => Literal::Int32(value as i32),
        _ => Literal::Int(int.wrap(value)),
    })
}

/// `1.8p3`, rounded once, to the nearest and then to even.
fn hexadecimal_float(text: &str) -> Option<f64> {
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let power = power.parse::<f64>().ok().filter(|power| power.fract() == 0.0 || power.is_infinite())?;
    let (mut mantissa, mut exponent) = (0_u128, power.clamp(-1e12, 1e12) as i64 - 4 * fraction.len() as i64);
    for c in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(c.to_digit(16)?);
        if mantissa >> 100 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            (mantissa, exponent) = (mantissa | u128::from(digit != 0), exponent + 4);
        }
    }
    let width = i64::from(128 - mantissa.leading_zeros());
    let excess = (width - 53).max(-1074 - exponent).max(0);
    if mantissa == 0 || excess > width {
        return Some(0.0);
    }
    if excess > 0 {
        mantissa = (mantissa + (1 << (excess - 1)) - 1 + (mantissa >> excess & 1)) >> excess;
    }
    let exponent = (exponent + excess).min(2000);
    let power_of_two = |n: i64| f64::from_bits(((1023 + n) as u64) << 52);
    Some(mantissa as f64 * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2))
}
