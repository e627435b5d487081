//! The tokens of all sources, an index of their items, and a cursor over them.

use std::fmt::Display;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer;
use crate::{Error, Type};

#[derive(Default)]
pub(super) struct Sources {
    /// All sources, one after another.
    text: String,
    /// The name of each, and where it starts in `text`.
    files: Vec<(String, usize)>,
    /// Each source ends with an empty token.
    tokens: Vec<Range<usize>>,
    /// The first token of each item.
    items: FxHashMap<String, usize>,
}

impl Sources {
    pub fn add(&mut self, file: &str, text: &str) -> Result<(), Error> {
        let (mut offset, first) = (self.text.len(), self.tokens.len());
        self.files.push((file.into(), offset));
        self.text.push_str(text);
        while let Some(token) = lexer::next_token(&self.text, offset) {
            offset = token.end;
            self.tokens.push(token);
        }
        self.tokens.push(self.text.len()..self.text.len());
        self.text.push('\n');

        let mut cursor = Cursor { sources: self, at: first };
        let mut items = FxHashMap::default();
        while !cursor.peek().is_empty() {
            let start = cursor.at;
            let name = cursor.skip_item()?;
            if items.insert(name.to_owned(), start).is_some() {
                return Err(cursor.moved_to(start).error(format_args!("`{name}` is defined twice")));
            }
        }
        self.items.extend(items);
        Ok(())
    }

    /// A cursor that is in no source, for what the client asks.
    pub fn nowhere(&self) -> Cursor<'_> {
        Cursor { sources: self, at: self.tokens.len() }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'s> {
    sources: &'s Sources,
    pub at: usize,
}

impl<'s> Cursor<'s> {
    pub fn moved_to(self, at: usize) -> Self {
        Cursor { at, ..self }
    }

    /// The start of the item called `name`.
    pub fn find_item(self, name: &str) -> Option<Self> {
        Some(self.moved_to(*self.sources.items.get(name)?))
    }

    pub fn error(&self, message: impl Display) -> Error {
        let Some(token) = self.sources.tokens.get(self.at) else { return Error::Link(message.to_string()) };
        let files = &self.sources.files;
        let (file, start) = &files[files.partition_point(|&(_, start)| start <= token.start) - 1];
        let line = self.sources.text[*start..token.start].matches('\n').count() + 1;
        Error::Link(format!("{file}:{line}: {message}"))
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.peek() {
            "" => self.error(format_args!("expected {what}, found the end")),
            found => self.error(format_args!("expected {what}, found `{found}`")),
        }
    }

    pub fn peek(&self) -> &'s str {
        self.peek_ahead(0)
    }

    pub fn peek_ahead(&self, distance: usize) -> &'s str {
        self.sources.tokens.get(self.at + distance).map_or("", |token| &self.sources.text[token.clone()])
    }

    pub fn advance(&mut self) -> &'s str {
        let token = self.peek();
        self.at += usize::from(!token.is_empty());
        token
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn name(&mut self) -> Result<&'s str, Error> {
        if lexer::is_name(self.peek()) { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    pub fn string(&mut self) -> Result<Vec<u8>, Error> {
        let bytes = lexer::unquote(self.peek(), '"').ok_or_else(|| self.expected("a string"))?;
        self.advance();
        Ok(bytes)
    }

    pub fn value_type(&mut self) -> Result<Type, Error> {
        let types = [("i32", Type::I32), ("i64", Type::I64), ("f64", Type::F64), ("ref", Type::Ref)];
        types
            .into_iter()
            .find_map(|(name, ty)| self.eat(name).then_some(ty))
            .ok_or_else(|| self.expected("a type"))
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if self.peek() != close {
                self.expect(",")?;
            }
        }
        Ok(items)
    }

    /// Skips to the first of `stops` that is outside any brackets opened on the way.
    pub fn skip_until(&mut self, stops: &[&str]) -> Result<(), Error> {
        let mut depth = 0_usize;
        while depth > 0 || !stops.contains(&self.peek()) {
            match self.peek() {
                "(" | "{" => depth += 1,
                ")" | "}" if depth > 0 => depth -= 1,
                ")" | "}" | "" => return Err(self.expected(&format!("`{}`", stops[0]))),
                _ => {}
            }
            self.advance();
        }
        Ok(())
    }

    pub fn skip_block(&mut self) -> Result<(), Error> {
        self.expect("{")?;
        self.skip_until(&["}"])?;
        self.expect("}")
    }

    /// Returns the item's name.
    fn skip_item(&mut self) -> Result<&'s str, Error> {
        if self.eat("import") {
            self.string()?;
            self.string()?;
        }
        self.eat("inline");
        if !["fn", "global", "const", "data", "reserve", "struct", "array"].iter().any(|word| self.eat(word))
        {
            return Err(self.expected("an item"));
        }
        let name = self.name()?;
        self.skip_until(&[";", "{"])?;
        if !self.eat(";") {
            self.skip_block()?;
        }
        Ok(name)
    }
}
