//! The token cursor, names, and the count of nesting.

use super::Origin;
use super::ast::{Literal, Path};
use super::lexer::Token;
use super::literals;
use crate::error::{Error, Result, Span};
use crate::limits::{MAX_NESTING, too_deep};

pub struct Parser<'s> {
    tokens: Vec<(Token<'s>, Span)>,
    next: usize,
    /// How deep in the tree the phrase being read is.
    depth: usize,
    /// How deep the deepest part of that phrase is, so far.
    deepest: usize,
    pub origin: Origin,
}

impl<'s> Parser<'s> {
    pub fn new(tokens: Vec<(Token<'s>, Span)>, origin: Origin) -> Self {
        Parser { tokens, next: 0, depth: 0, deepest: 0, origin }
    }

    pub fn peek(&self) -> &Token<'s> {
        &self.tokens[self.next].0
    }

    pub fn peek_at(&self, ahead: usize) -> &Token<'s> {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)].0
    }

    pub fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    /// From `start` to the last token read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next.saturating_sub(1)].1)
    }

    pub fn skip(&mut self, count: usize) {
        self.next = (self.next + count).min(self.tokens.len() - 1);
    }

    pub fn at(&self, text: &str) -> bool {
        matches!(self.peek(), Token::Word(found) | Token::Operator(found) if *found == text)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.skip(usize::from(found));
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, wanted: &str) -> Error {
        let found = match self.peek() {
            Token::Invalid(error) => return error.clone(),
            Token::End => "the end of the file".to_string(),
            Token::Char(_) => "a character".to_string(),
            Token::String(_) => "a string".to_string(),
            Token::Lower(text)
            | Token::Upper(text)
            | Token::Word(text)
            | Token::Operator(text)
            | Token::Number(text) => format!("`{text}`"),
        };
        Error::new(self.span(), format!("syntax error: expected {wanted}, found {found}"))
    }

    /// Reads a phrase one level further down the tree.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        self.wrap()?;
        let phrase = read(self)?;
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        Ok(phrase)
    }

    /// Notes that what has been read of this phrase goes one level down, as `a + b` does in `a + b + c`.
    pub fn wrap(&mut self) -> Result<()> {
        self.deepest += 1;
        if self.deepest > MAX_NESTING { Err(too_deep(self.span(), "phrase")) } else { Ok(()) }
    }

    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.eat(separator) {
            items.push(read(self)?);
        }
        Ok(items)
    }

    /// Reads `a; b; c` and then `close`. A last `;` is allowed.
    pub fn until<T>(&mut self, close: &str, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.at(close) {
            items.push(read(self)?);
            if !self.eat(";") {
                break;
            }
        }
        self.expect(close)?;
        Ok(items)
    }

    pub fn lower(&mut self, wanted: &str) -> Result<&'s str> {
        let Token::Lower(name) = *self.peek() else { return Err(self.expected(wanted)) };
        self.skip(1);
        Ok(name)
    }

    pub fn upper(&mut self, wanted: &str) -> Result<&'s str> {
        let Token::Upper(name) = *self.peek() else { return Err(self.expected(wanted)) };
        self.skip(1);
        Ok(name)
    }

    /// The `x` or `( + )` that comes next, and its length in tokens.
    pub fn peek_value_name(&self) -> Option<(&'s str, usize)> {
        match (self.peek(), self.peek_at(1), self.peek_at(2)) {
            (Token::Lower(name), ..) => Some((name, 1)),
            (Token::Word("("), Token::Operator(name), Token::Word(")")) => Some((name, 3)),
            _ => None,
        }
    }

    pub fn value_name(&mut self) -> Option<&'s str> {
        let (name, length) = self.peek_value_name()?;
        self.skip(length);
        Some(name)
    }

    /// Reads `Module.`, if that comes next. `Stdlib.List.` is `List.`, and `Pervasives.` is `Stdlib.`.
    pub fn qualifier(&mut self) -> Result<Option<&'s str>> {
        let mut module = None;
        while let (&Token::Upper(name), Token::Word(".")) = (self.peek(), self.peek_at(1)) {
            if module.is_some_and(|outer| outer != "Stdlib") {
                return Err(Error::outside_subset(self.span(), "nested modules"));
            }
            module = Some(if name == "Pervasives" { "Stdlib" } else { name });
            self.skip(2);
        }
        Ok(module)
    }

    /// The name of a field or a type.
    pub fn lower_path(&mut self, wanted: &str) -> Result<Path<'s>> {
        let start = self.span();
        let module = self.qualifier()?;
        Ok(Path { module, name: self.lower(wanted)?, span: self.since(start) })
    }

    /// Reads a literal, with its sign, if one comes next.
    pub fn literal(&mut self) -> Result<Option<Literal>> {
        let start = self.span();
        let (literal, length) = match (self.peek(), self.peek_at(1)) {
            (Token::Number(text), _) => (literals::number(text, false, start)?, 1),
            (Token::Operator("-"), Token::Number(text)) => {
                (literals::number(text, true, start.to(self.tokens[self.next + 1].1))?, 2)
            }
            (Token::Char(byte), _) => (Literal::Char(*byte), 1),
            (Token::String(bytes), _) => (Literal::String(bytes.clone()), 1),
            _ => return Ok(None),
        };
        self.skip(length);
        Ok(Some(literal))
    }
}
