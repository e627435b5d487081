//! Numbers, characters and strings.

use super::ast::Literal;
use super::lexer::{Lexer, is_name_byte};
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
        let in_exponent = !hexadecimal && self.text[..self.at].ends_with(['e', 'E']);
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

    pub fn string(&mut self) -> Result<Box<[u8]>> {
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
                    None => return Err(Self::unclosed(start, 1, "string")),
                }
            }
        }
    }

    /// Reads `{id|text|id}`, if that comes next.
    pub fn quoted_string(&mut self) -> Result<Option<Box<[u8]>>> {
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
            bytes.push(self.plain_byte().ok_or_else(|| Self::unclosed(start, close.len(), "string"))?);
        }
        self.at += close.len();
        Ok(Some(bytes.into()))
    }
}

pub fn number(text: &str, negative: bool, span: Span) -> Result<Literal> {
    let malformed = || Error::new(span, format!("`{text}` is not a valid number"));
    let plain = text.replace('_', "");
    let (radix, digits) = match plain.get(..2) {
        Some("0x" | "0X") => (16, &plain[2..]),
        Some("0o" | "0O") => (8, &plain[2..]),
        Some("0b" | "0B") => (2, &plain[2..]),
        _ => (10, &plain[..]),
    };
    if radix == 10 && digits.contains(['.', 'e', 'E']) {
        let value: f64 = digits.parse().map_err(|_| malformed())?;
        return Ok(Literal::Float(if negative { -value } else { value }));
    }
    let (digits, suffix) = digits.split_at(digits.len() - usize::from(digits.ends_with(['l', 'L'])));
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(malformed());
    }
    let (name, bits) = match suffix {
        "L" => ("int64", 64),
        "l" => ("int32", 32),
        _ => ("int", 32),
    };
    // As in OCaml, a literal in another base may set the sign bit.
    let bound = if radix == 10 { (1 << (bits - 1)) + i128::from(negative) } else { 1 << bits };
    let magnitude = i128::from_str_radix(digits, radix).ok().filter(|&n| n < bound).ok_or_else(|| {
        Error::new(span, format!("`{text}` does not fit in `{name}`, which has {bits} bits in mini-ml"))
    })?;
    let value = if negative { -magnitude } else { magnitude };
    Ok(match suffix {
        "L" => Literal::Int64(value as i64),
        "l" => Literal::Int32(value as i32),
        _ => Literal::Int(value as i32),
    })
}
