//! From text to S-expressions, each with its place.

use saxc::{Diagnostic, FileId, Span};

use crate::Result;

/// The reader and the compiler recurse on brackets, and on nothing else.
const MAX_DEPTH: usize = 1000;

pub struct Datum {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Integer(i32),
    Boolean(bool),
    String(String),
    Symbol(String),
    /// The dot of `(a . b)` is kept as a symbol.
    List(Vec<Datum>),
}

pub fn read(text: &str, file: FileId) -> Result<Vec<Datum>> {
    let mut reader = Reader { text, rest: text, file };
    let mut data = Vec::new();
    while reader.peek().is_some() {
        data.push(reader.datum(0)?);
    }
    Ok(data)
}

struct Reader<'t> {
    text: &'t str,
    rest: &'t str,
    file: FileId,
}

impl Reader<'_> {
    fn datum(&mut self, depth: usize) -> Result<Datum> {
        self.peek();
        let start = self.rest;
        let first = self.take();
        let opening = self.span_from(start);
        let mistake = |message: &str| Diagnostic::at(opening, message);
        let kind = match first.ok_or_else(|| mistake("expected an expression"))? {
            _ if depth > MAX_DEPTH => return Err(mistake(&format!("nested more than {MAX_DEPTH} deep"))),
            ')' => return Err(mistake("unexpected `)`")),
            '(' => {
                let mut items = Vec::new();
                while self.peek().ok_or_else(|| mistake("this `(` is never closed"))? != ')' {
                    items.push(self.datum(depth + 1)?);
                }
                self.take();
                Kind::List(items)
            }
            '\'' => {
                let quote = Datum { kind: Kind::Symbol("quote".into()), span: opening };
                Kind::List(vec![quote, self.datum(depth + 1)?])
            }
            '"' => Kind::String(self.string().map_err(mistake)?),
            _ => {
                self.rest = start.trim_start_matches(|c: char| !c.is_whitespace() && !"()\";".contains(c));
                let word = &start[..start.len() - self.rest.len()];
                atom(word).map_err(|message| Diagnostic::at(self.span_from(start), message))?
            }
        };
        Ok(Datum { kind, span: self.span_from(start) })
    }

    fn string(&mut self) -> Result<String, &'static str> {
        let mut string = String::new();
        loop {
            string.push(match self.take().ok_or("this string is never closed")? {
                '"' => return Ok(string),
                '\\' => match self.take() {
                    Some('n') => '\n',
                    Some('t') => '\t',
                    Some(c @ ('"' | '\\')) => c,
                    _ => return Err(r#"a string may have only the escapes \n, \t, \" and \\"#),
                },
                c => c,
            });
        }
    }

    /// Skips spaces and comments, and shows what follows them.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with(';') {
            self.rest = self.rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
        }
        self.rest.chars().next()
    }

    fn take(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn span_from(&self, start: &str) -> Span {
        let offset = |rest: &str| (self.text.len() - rest.len()) as u32;
        Span::new(self.file, offset(start), offset(self.rest))
    }
}

fn atom(word: &str) -> Result<Kind, &'static str> {
    let is_number = word.strip_prefix(['+', '-']).unwrap_or(word).starts_with(|c: char| c.is_ascii_digit());
    match word {
        "#t" | "#f" => Ok(Kind::Boolean(word == "#t")),
        _ if is_number => word.parse().map(Kind::Integer).or(Err("expected an integer of 32 bits")),
        _ if word.contains(['#', '`', ',', '[', ']']) => Err("this Scheme has no such syntax"),
        _ => Ok(Kind::Symbol(word.into())),
    }
}
