//! Text to tokens. The first fault, or word outside the subset, ends the tokens, so that the parser
//! reports whichever problem comes first in the file.

use std::rc::Rc;

use crate::error::{Error, Origin, Result, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'s> {
    Lower(&'s str),
    Upper(&'s str),
    /// A keyword or punctuation.
    Word(&'s str),
    Operator(&'s str),
    /// `let*` or `and+`.
    Binder(&'s str),
    /// `.%`, before an index.
    Indexer(&'s str),
    /// `~name:`.
    Label(&'s str),
    /// `?name:`.
    OptionalLabel(&'s str),
    /// Kept as text, because its range depends on a minus sign before it.
    Number(&'s str),
    Char(u8),
    String(Rc<[u8]>),
    Invalid(Error),
    End,
}

pub fn tokenize(text: &str, origin: Origin) -> Vec<(Token<'_>, Span)> {
    let mut lexer = Lexer { text, at: 0, origin };
    let mut tokens = Vec::with_capacity(text.len() / 4);
    loop {
        let blanks = lexer.skip_blanks();
        let start = lexer.at;
        let token = blanks.and_then(|()| lexer.token()).unwrap_or_else(Token::Invalid);
        let last = matches!(token, Token::End | Token::Invalid(_));
        tokens.push((token, lexer.span_from(start)));
        if last {
            return tokens;
        }
    }
}

pub struct Lexer<'s> {
    pub text: &'s str,
    pub at: usize,
    origin: Origin,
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
        Span { origin: self.origin, start: start as u32, end: self.text.ceil_char_boundary(self.at) as u32 }
    }

    pub fn take_while(&mut self, accept: impl Fn(u8) -> bool) -> &'s [u8] {
        let length = self.rest().iter().take_while(|&&byte| accept(byte)).count();
        self.at += length;
        &self.text.as_bytes()[self.at - length..self.at]
    }

    pub fn unclosed(&self, start: usize, length: usize, what: &str) -> Error {
        let span = Span { origin: self.origin, start: start as u32, end: (start + length) as u32 };
        Error::new(span, format!("this {what} is never closed"))
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\n' | b'\r' | b'\x0c', ..] => self.at += 1,
                [b'(', b'*', ..] => self.skip_comment()?,
                [b'[', b'@', ..] => self.skip_attribute()?,
                [b'#', ..] if self.at_directive() => _ = self.take_while(|b| b != b'\n' && b != b'\r'),
                [0x80..=0xff, ..] => match self.text[self.at..].chars().next() {
                    Some(c) if c.is_whitespace() || c == '\u{feff}' => self.at += c.len_utf8(),
                    _ => return Ok(()),
                },
                _ => return Ok(()),
            }
        }
    }

    /// `#!` on the first line, or the `# 12 "lexer.mll"` that generators of code write.
    fn at_directive(&self) -> bool {
        let starts_line = self.at == 0 || self.text[..self.at].ends_with(['\n', '\r']);
        let number = self.rest()[1..].iter().find(|&&byte| byte != b' ').is_some_and(u8::is_ascii_digit);
        starts_line && (number || self.at == 0 && self.rest().starts_with(b"#!"))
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
                [] => return Err(self.unclosed(start, 2, what)),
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
                [b'{', ..] => {
                    let is_string = self.quoted_string()?.is_some();
                    self.at += usize::from(!is_string);
                }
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
            [b'[', b'%', ..] => return Err(self.outside(2, "extension nodes")),
            [b'#', byte, ..] if is_operator_byte(*byte) || *byte == b'#' => {
                self.take_while(|byte| is_operator_byte(byte) || byte == b'#');
                return Ok(Token::Operator(&self.text[start..self.at]));
            }
            [b'~' | b'?', b'a'..=b'z' | b'_', ..] => return Ok(self.label()),
            [b':', b':' | b'=', ..] => {
                self.at += 2;
                return Ok(Token::Operator(&self.text[start..self.at]));
            }
            [b'.', byte, ..] if b"!$%&*+-/:=>?@^|".contains(byte) && self.at_indexer() => {
                self.take_while(is_operator_byte);
                return Ok(Token::Indexer(&self.text[start..self.at]));
            }
            [b'[', b'|' | b'<' | b'>', ..] | [b'|', b']', ..] | [b';', b';', ..] | [b'.', b'.', ..] => 2,
            [b':', b'>', ..] => 2,
            [b'(' | b')' | b'[' | b']' | b'}' | b',' | b';' | b':' | b'.' | b'\'' | b'`' | b'#', ..] => 1,
            [byte, ..] if is_operator_byte(*byte) => {
                self.take_while(is_operator_byte);
                return Ok(match &self.text[start..self.at] {
                    word @ ("|" | "->" | "<-" | "~" | "?") => Token::Word(word),
                    operator => Token::Operator(operator),
                });
            }
            _ => return Err(self.stray_character()),
        };
        self.at += length;
        Ok(Token::Word(&self.text[start..self.at]))
    }

    fn at_indexer(&self) -> bool {
        matches!(self.rest().iter().find(|&&byte| !is_operator_byte(byte)), Some(b'(' | b'[' | b'{'))
    }

    /// Reads `~name:` or `?name:`, or else only the sign.
    fn label(&mut self) -> Token<'s> {
        let start = self.at;
        self.at += 1;
        self.take_while(is_name_byte);
        let (sign, name) = self.text[start..self.at].split_at(1);
        if !self.rest().starts_with(b":") {
            self.at = start + 1;
            return Token::Word(sign);
        }
        self.at += 1;
        if sign == "~" { Token::Label(name) } else { Token::OptionalLabel(name) }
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
            "let" | "and" if self.rest().first().is_some_and(|byte| b"$&*+-/<=>@^|".contains(byte)) => {
                self.take_while(|byte| b"!$%&*+-/:<=>?@^|".contains(&byte));
                Token::Binder(&self.text[start..self.at])
            }
            "let" | "match" | "fun" | "function" | "if" | "try" | "begin"
                if self.rest().starts_with(b"%") =>
            {
                return outside("extension nodes");
            }
            "_" | "and" | "as" | "assert" | "begin" | "constraint" | "do" | "done" | "downto" | "else"
            | "end" | "exception" | "external" | "for" | "fun" | "function" | "functor" | "if" | "in"
            | "include" | "lazy" | "let" | "match" | "module" | "mutable" | "nonrec" | "of" | "open"
            | "private" | "rec" | "sig" | "struct" | "then" | "to" | "try" | "type" | "val" | "when"
            | "while" | "with" => Token::Word(name),
            "object" | "class" | "new" | "method" | "inherit" | "initializer" | "virtual" => {
                return outside("objects and classes");
            }
            _ => Token::Lower(name),
        })
    }
}
