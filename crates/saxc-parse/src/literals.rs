//! Numbers and strings.

use std::sync::Arc;

use saxc_ast::{Diagnostic, Literal, Span};

use crate::lexer::Kind;
use crate::parser::{Parsed, Parser};

impl Parser<'_> {
    pub(crate) fn literal(&mut self) -> Parsed<Literal> {
        let text = self.text();
        let literal = match self.kind() {
            Kind::String => return Ok(Literal::String(self.string()?.into())),
            Kind::Plus | Kind::Minus => {
                self.advance();
                match (text, self.text()) {
                    ("+", "inf") => Literal::Float(f64::INFINITY),
                    ("-", "inf") => Literal::Float(f64::NEG_INFINITY),
                    ("+", "nan") => Literal::Float(f64::NAN),
                    _ => return Err(self.unexpected("a number, `+inf`, `-inf` or `+nan`")),
                }
            }
            // An integer that is too large for `i64` can still be an `f64`.
            _ => match (text.parse(), text.parse::<f64>()) {
                (Ok(integer), _) => Literal::Integer(integer),
                (_, Ok(float)) if float.is_finite() => Literal::Float(float),
                _ => return Err(Diagnostic::at(self.span(), "this number is too large, even for `f64`")),
            },
        };
        self.advance();
        Ok(literal)
    }

    /// A string that names an import or export.
    pub(crate) fn utf8_string(&mut self) -> Parsed<Arc<str>> {
        let span = self.span();
        let text = String::from_utf8(self.string()?);
        text.map(Arc::from).map_err(|_| Diagnostic::at(span, "this name is not valid UTF-8"))
    }

    fn string(&mut self) -> Parsed<Vec<u8>> {
        let (text, span) = (self.text().as_bytes(), self.span());
        self.expect(Kind::String, "a string")?;
        let mut rest = &text[1..text.len() - 1];
        let mut bytes = Vec::with_capacity(rest.len());
        while !rest.is_empty() {
            let Some((byte, length)) = first_byte(rest) else {
                let start = span.end - 1 - rest.len() as u32;
                return Err(Diagnostic::at(
                    Span { start, end: start + 2, ..span },
                    "unknown escape in a string",
                )
                .with_note(r#"the escapes are \n \r \t \" \' \\ and \x with two hexadecimal digits"#));
            };
            bytes.push(byte);
            rest = &rest[length..];
        }
        Ok(bytes)
    }
}

/// The first byte that `source` denotes, and how many bytes spell it.
fn first_byte(source: &[u8]) -> Option<(u8, usize)> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    match *source {
        [b'\\', b'n', ..] => Some((b'\n', 2)),
        [b'\\', b'r', ..] => Some((b'\r', 2)),
        [b'\\', b't', ..] => Some((b'\t', 2)),
        [b'\\', byte @ (b'"' | b'\'' | b'\\'), ..] => Some((byte, 2)),
        [b'\\', b'x', high, low, ..] => Some(((digit(high)? * 16 + digit(low)?) as u8, 4)),
        [b'\\', ..] | [] => None,
        [byte, ..] => Some((byte, 1)),
    }
}
