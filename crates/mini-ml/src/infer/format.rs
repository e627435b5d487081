//! Reading the text of a format.

use crate::error::{Error, Result, Span};

pub enum Piece {
    /// With any `@` directives, which are for `Format` to read.
    Literal(Vec<u8>),
    /// `%%` or `%@`.
    Escaped(u8),
    Flush,
    /// `%a`, `%t` or `%r`.
    Custom {
        letter: u8,
        is_skipped: bool,
    },
    Conversion(Conversion),
}

pub struct Conversion {
    pub flags: Vec<u8>,
    pub width: Option<Amount>,
    pub precision: Option<Amount>,
    pub letter: u8,
    pub operand: Operand,
    /// `%_d`, which scans a value and drops it.
    pub is_skipped: bool,
}

#[derive(Clone, Copy)]
pub enum Amount {
    Fixed(i64),
    /// `*`.
    Given,
}

/// What a conversion takes: the name of its type and of its function in `Formats`, and the constructor of its token.
#[derive(Clone, Copy, PartialEq)]
pub struct Operand {
    pub name: &'static str,
    pub token: &'static str,
}

pub fn parse(text: &[u8], span: Span) -> Result<Vec<Piece>> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let (literal, length) = match rest {
            [b'@', b'%', b'%', ..] => (&rest[..2], 3),
            [b'@', b'@', ..] => (&rest[..2], 2),
            [b'%', b',', ..] => (&rest[..0], 2),
            [b'%', after @ ..] => {
                rest = after;
                pieces.push(directive(&mut rest, span)?);
                continue;
            }
            _ => (&rest[..1], 1),
        };
        match pieces.last_mut() {
            Some(Piece::Literal(text)) if !literal.is_empty() => text.extend(literal),
            _ => pieces.push(Piece::Literal(literal.to_vec())),
        }
        rest = &rest[length..];
    }
    pieces.retain(|piece| !matches!(piece, Piece::Literal(text) if text.is_empty()));
    Ok(pieces)
}

fn take<'t>(rest: &mut &'t [u8], accept: impl Fn(&u8) -> bool) -> &'t [u8] {
    let taken;
    (taken, *rest) = rest.split_at(rest.iter().take_while(|byte| accept(byte)).count());
    taken
}

fn amount(rest: &mut &[u8]) -> Option<Amount> {
    if let [b'*', after @ ..] = rest {
        *rest = after;
        return Some(Amount::Given);
    }
    let digits = take(rest, u8::is_ascii_digit);
    let value = digits
        .iter()
        .fold(0, |value: i64, digit| (value * 10 + i64::from(digit - b'0')).min(i32::MAX.into()));
    (!digits.is_empty()).then_some(Amount::Fixed(value))
}

fn directive(rest: &mut &[u8], span: Span) -> Result<Piece> {
    let start = *rest;
    let is_skipped = !take(rest, |&byte| byte == b'_').is_empty();
    let (flags, width) = (take(rest, |byte| b"-0+ #".contains(byte)).to_vec(), amount(rest));
    let mut precision = None;
    if let [b'.', after @ ..] = rest {
        *rest = after;
        take(rest, |byte| b"+-".contains(byte));
        precision = amount(rest).or(Some(Amount::Fixed(0)));
    }
    let size = match rest {
        [size @ (b'l' | b'L' | b'n'), b'd' | b'i' | b'u' | b'x' | b'X' | b'o', ..] => Some(*size),
        _ => None,
    };
    let Some((&letter, after)) = rest[usize::from(size.is_some())..].split_first() else {
        return Err(Error::new(span, "this format ends in the middle of a conversion"));
    };
    *rest = after;
    let (name, token, letter) = match (size, letter) {
        (Some(b'l'), _) => ("int32", "Int32_", letter),
        (Some(b'L'), _) => ("int64", "Int64_", letter),
        (Some(_), _) => ("nativeint", "Nativeint_", letter),
        (_, b'%' | b'@') => return Ok(Piece::Escaped(letter)),
        (_, b'!') => return Ok(Piece::Flush),
        (_, b'a' | b't' | b'r') => return Ok(Piece::Custom { letter, is_skipped }),
        (_, b'd' | b'i' | b'u' | b'x' | b'X' | b'o') => ("int", "Int_", letter),
        (_, b'n' | b'l' | b'N' | b'L') => ("int", "Int_", b'u'),
        (_, b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H') => ("float", "Float_", letter),
        (_, b's' | b'S') => ("string", "String_", letter),
        (_, b'c' | b'C') => ("char", "Char_", letter),
        (_, b'b' | b'B') => ("bool", "Bool_", b'B'),
        (_, b'[') => {
            // The first character of the set may be `]`.
            let first = 1 + usize::from(rest.starts_with(b"^"));
            let end = rest.iter().skip(first).position(|&byte| byte == b']');
            *rest = &rest[first
                + 1
                + end.ok_or_else(|| Error::new(span, "this format has a `%[` that is never closed"))?..];
            ("string", "String_", b's')
        }
        (_, b'(' | b'{') => {
            return Err(Error::outside_subset(span, "formats within formats (`%(` and `%{`)"));
        }
        _ => {
            let written = String::from_utf8_lossy(&start[..start.len() - rest.len()]);
            return Err(Error::new(span, format!("`%{written}` is not a conversion that mini-ml knows")));
        }
    };
    Ok(Piece::Conversion(Conversion {
        flags,
        width,
        precision,
        letter,
        operand: Operand { name, token },
        is_skipped,
    }))
}
