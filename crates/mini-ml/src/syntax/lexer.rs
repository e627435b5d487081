//! Text to tokens. The first fault, or word outside the subset, ends the tokens, so that the parser
//! reports whichever problem comes first in the file.

use super::Origin;
use crate::error::{Error, Result, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'s> {
    Lower(&'s str),
    Upper(&'s str),
    /// A keyword or punctuation.
    Word(&'s str),
    Operator(&'s str),
    /// Kept as text, because its range depends on a minus sign before it.
    Number(&'s str),
    Char(u8),
    String(Box<[u8]>),
    Invalid(Error),
    End,
}

pub fn tokenize(text: &str, origin: Origin) -> Vec<(Token<'_>, Span)> {
    let mut lexer = Lexer { text, at: 0 };
    let mut tokens = Vec::with_capacity(text.len() / 4);
    loop {
        let blanks = lexer.skip_blanks();
        let start = lexer.at;
        let token = blanks.and_then(|()| lexer.token()).unwrap_or_else(Token::Invalid);
        let last = matches!(token, Token::End | Token::Invalid(_));
        tokens.push((token, if origin == Origin::User { lexer.span_from(start) } else { Span::LIBRARY }));
        if last {
            return tokens;
        }
    }
}

pub struct Lexer<'s> {
    pub text: &'s str,
    pub at: usize,
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

fn is_operator_byte(byte: u8) -> bool {
    b"!$%&*+-./:<=>?@^|~".contains(&byte)
}

impl<'s> Lexer<'s> {
    pub fn rest(&self) -> &'s [u8] {
        &self.text.as_bytes()[self.at..]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span { start: start as u32, end: self.text.ceil_char_boundary(self.at) as u32 }
    }

    pub fn take_while(&mut self, accept: impl Fn(u8) -> bool) -> &'s [u8] {
        let length = self.rest().iter().take_while(|&&byte| accept(byte)).count();
        self.at += length;
        &self.text.as_bytes()[self.at - length..self.at]
    }

    pub fn unclosed(start: usize, length: usize, what: &str) -> Error {
        let span = Span { start: start as u32, end: (start + length) as u32 };
        Error::new(span, format!("this {what} is never closed"))
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\n' | b'\r' | b'\x0c', ..] => self.at += 1,
                [b'(', b'*', ..] => self.skip_comment()?,
                [b'[', b'@', ..] => self.skip_attribute()?,
                [b'#', b'!', ..] if self.at == 0 => _ = self.take_while(|b| b != b'\n' && b != b'\r'),
                [0x80..=0xff, ..] => match self.text[self.at..].chars().next() {
                    Some(c) if c.is_whitespace() || c == '\u{feff}' => self.at += c.len_utf8(),
                    _ => return Ok(()),
                },
                _ => return Ok(()),
            }
        }
    }

    /// Comments nest, and `*)` in a string inside one does not end it.
    fn skip_comment(&mut self) -> Result<()> {
        self.skip_nested(b"(*", b"*)", "comment")
    }

    /// Attributes only tune OCaml's warnings and inliner.
    fn skip_attribute(&mut self) -> Result<()> {
        self.skip_nested(b"[", b"]", "attribute")
    }

    fn skip_nested(&mut self, open: &[u8], close: &[u8], what: &str) -> Result<()> {
        let (start, mut depth) = (self.at, 0_usize);
        loop {
            match self.rest() {
                [] => return Err(Self::unclosed(start, 2, what)),
                rest if rest.starts_with(open) => (self.at, depth) = (self.at + open.len(), depth + 1),
                rest if rest.starts_with(close) => {
                    (self.at, depth) = (self.at + close.len(), depth - 1);
                    if depth == 0 {
                        return Ok(());
                    }
                }
                [b'\'', b'"', b'\'', ..] => self.at += 3,
                [b'\'', b'\\', b'"', b'\'', ..] => self.at += 4,
                [b'"', ..] => _ = self.string()?,
                _ => self.at += 1,
            }
        }
    }

    fn token(&mut self) -> Result<Token<'s>> {
        let start = self.at;
        let length = match self.rest() {
            [] => return Ok(Token::End),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => return self.name(),
            [b'0'..=b'9', ..] => return Ok(Token::Number(self.number())),
            [b'"', ..] => return self.string().map(Token::String),
            [b'\'', b'\\', ..] | [b'\'', _, b'\'', ..] => return self.character().map(Token::Char),
            [b'{', ..] => match self.quoted_string()? {
                Some(bytes) => return Ok(Token::String(bytes)),
                None => 1,
            },
            [b'`', ..] | [b'[', b'<' | b'>', ..] => return Err(self.outside(1, "polymorphic variants")),
            [b'[', b'%', ..] => return Err(self.outside(2, "extension nodes")),
            [b'#', ..] => return Err(self.outside(1, "objects and toplevel directives (`#`)")),
            [b'~' | b'?', b'a'..=b'z' | b'_' | b'(', ..] => {
                return Err(self.outside(1, "labelled and optional arguments"));
            }
            [b':', b'>', ..] => return Err(self.outside(2, "objects and coercions (`:>`)")),
            [b':', b':' | b'=', ..] => {
                self.at += 2;
                return Ok(Token::Operator(&self.text[start..self.at]));
            }
            [b'[', b'|', ..] | [b'|', b']', ..] | [b';', b';', ..] | [b'.', b'.', ..] => 2,
            [b'(' | b')' | b'[' | b']' | b'}' | b',' | b';' | b':' | b'.' | b'\'', ..] => 1,
            [byte, ..] if is_operator_byte(*byte) => {
                self.take_while(is_operator_byte);
                return Ok(match &self.text[start..self.at] {
                    word @ ("|" | "->" | "<-") => Token::Word(word),
                    operator => Token::Operator(operator),
                });
            }
            _ => return Err(self.stray_character()),
        };
        self.at += length;
        Ok(Token::Word(&self.text[start..self.at]))
    }

    fn outside(&mut self, length: usize, constructs: &str) -> Error {
        self.at += length;
        Error::outside_subset(self.span_from(self.at - length), constructs)
    }

    fn stray_character(&mut self) -> Error {
        let start = self.at;
        let c = self.text[start..].chars().next().unwrap_or_default();
        self.at += c.len_utf8();
        let message = match c {
            '‘' | '’' => format!("`{c}` is a typographic quote; write `'`"),
            '“' | '”' => format!("`{c}` is a typographic quote; write `\"`"),
            _ => format!("unexpected character {c:?} (U+{:04X})", u32::from(c)),
        };
        Error::new(self.span_from(start), message)
    }

    fn name(&mut self) -> Result<Token<'s>> {
        let start = self.at;
        let capitalised = self.take_while(is_name_byte)[0].is_ascii_uppercase();
        let name = &self.text[start..self.at];
        let outside = |kind| Err(Error::outside_subset(self.span_from(start), &format!("{kind} (`{name}`)")));
        Ok(match name {
            _ if capitalised => Token::Upper(name),
            "true" | "false" => Token::Upper(name),
            "mod" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr" | "or" => Token::Operator(name),
            "let" | "and" if matches!(self.rest(), [b'*' | b'+', ..]) => return outside("binding operators"),
            "_" | "and" | "as" | "assert" | "begin" | "do" | "done" | "downto" | "else" | "end"
            | "external" | "for" | "fun" | "function" | "if" | "in" | "lazy" | "let" | "match"
            | "mutable" | "of" | "open" | "rec" | "then" | "to" | "type" | "when" | "while" | "with" => {
                Token::Word(name)
            }
            "module" | "struct" | "sig" | "include" | "val" => return outside("modules"),
            "functor" => return outside("modules and functors"),
            "exception" | "try" => return outside("exceptions"),
            "object" | "class" | "new" | "method" | "inherit" | "initializer" | "virtual" => {
                return outside("objects and classes");
            }
            "private" | "constraint" | "nonrec" => return outside("type modifiers"),
            _ => Token::Lower(name),
        })
    }
}
