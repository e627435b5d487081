//! The token cursor, names, and the count of nesting.

use super::ast::{Literal, Path, Step};
use super::lexer::Token;
use super::{Context, literals};
use crate::error::{Error, Result, Span};
use crate::limits::{MAX_NESTING, too_deep};

pub struct Parser<'s> {
    tokens: Vec<(Token<'s>, Span)>,
    next: usize,
    /// How deep in the tree the phrase being read is.
    depth: usize,
    /// How deep the deepest part of that phrase is, so far.
    deepest: usize,
    context: Context<'s>,
}

impl<'s> Parser<'s> {
    pub fn new(tokens: Vec<(Token<'s>, Span)>, context: Context<'s>) -> Self {
        Parser { tokens, next: 0, depth: 0, deepest: 0, context }
    }

    /// Reads a file.
    pub fn whole<T>(mut self, read: fn(&mut Self) -> Result<T>) -> Result<T> {
        let phrases = read(&mut self)?;
        if *self.peek() == Token::End { Ok(phrases) } else { Err(self.expected("a definition or `;;`")) }
    }

    pub fn word_at(&self, ahead: usize) -> &'s str {
        if let Token::Word(text) | Token::Operator(text) = *self.peek_at(ahead) { text } else { "" }
    }

    pub fn outside(&self, constructs: &str) -> Error {
        Error::outside_subset(self.span(), constructs)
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
            Token::Word("#") => return self.outside("objects and toplevel directives (`#`)"),
            Token::Label(name) => format!("`~{name}:`"),
            Token::OptionalLabel(name) => format!("`?{name}:`"),
            Token::Lower(text)
            | Token::Binder(text)
            | Token::Indexer(text)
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

    /// The `x` or `( + )` that is `ahead` tokens from here, and its length in tokens.
    pub fn peek_value_name(&self, ahead: usize) -> Option<(&'s str, usize)> {
        match (self.peek_at(ahead), self.peek_at(ahead + 1), self.word_at(ahead + 2)) {
            (Token::Lower(name), ..) => Some((name, 1)),
            (Token::Word("("), Token::Operator(name) | Token::Binder(name), ")") if *name != "::" => {
                Some((name, 3))
            }
            (Token::Word("("), Token::Indexer(sign), open @ ("(" | "[" | "{")) => {
                let many = self.word_at(ahead + 3) == ";";
                let close = ahead + if many { 5 } else { 3 };
                let assigns = self.word_at(close + 1) == "<-";
                let end = close + 1 + usize::from(assigns);
                (self.word_at(end) == ")")
                    .then(|| (self.indexer_name(sign, open, many, assigns), end + 1 - ahead))
            }
            _ => None,
        }
    }

    /// The name of an index operator, which the source does not have in one piece.
    pub fn indexer_name(&self, sign: &str, open: &str, many: bool, assigns: bool) -> &'s str {
        let (indices, arrow) = (if many { ";.." } else { "" }, if assigns { "<-" } else { "" });
        self.context.names.keep(format!("{sign}{open}{indices}{}{arrow}", closer(open)))
    }

    pub fn value_name(&mut self) -> Option<&'s str> {
        let (name, length) = self.peek_value_name(0)?;
        self.skip(length);
        Some(name)
    }

    /// Reads `A`, `[]` or `( :: )`, if one comes next.
    pub fn constructor_name(&mut self) -> Option<&'s str> {
        let (name, length) = match (self.peek(), self.word_at(1), self.word_at(2)) {
            (Token::Upper(name), ..) => (*name, 1),
            (Token::Word("("), "::", ")") => ("::", 3),
            (Token::Word("["), "]", _) => ("[]", 2),
            _ => return None,
        };
        self.skip(length);
        Some(name)
    }

    /// The name after a backquote.
    pub fn tag(&mut self) -> Result<&'s str> {
        let (Token::Lower(name) | Token::Upper(name)) = *self.peek() else {
            return Err(self.expected("a tag"));
        };
        self.skip(1);
        Ok(name)
    }

    /// Reads any run of `Module.`.
    pub fn qualifier(&mut self) -> Vec<Step<'s>> {
        let mut modules = Vec::new();
        while let (&Token::Upper(name), Token::Word(".")) = (self.peek(), self.peek_at(1)) {
            modules.push(Step::new(name));
            self.skip(2);
        }
        modules
    }

    /// Reads `A.B`, and if `applications`, also `F(A).B`. It stops before a `.` that no module follows.
    pub fn module_path(&mut self, applications: bool) -> Result<Vec<Step<'s>>> {
        let mut steps = Vec::new();
        loop {
            let mut step = Step::new(self.upper("a module")?);
            while applications && self.eat("(") {
                step.args.push(self.nested(|parser| parser.module_path(true))?);
                self.expect(")")?;
            }
            steps.push(step);
            if !(self.at(".") && matches!(self.peek_at(1), Token::Upper(_))) {
                return Ok(steps);
            }
            self.skip(1);
        }
    }

    /// The name of a field or a type.
    pub fn lower_path(&mut self, wanted: &str) -> Result<Path<'s>> {
        let (start, mut modules) = (self.span(), Vec::new());
        if let Token::Upper(_) = self.peek() {
            modules = self.module_path(true)?;
            self.expect(".")?;
        }
        Ok(Path { modules, name: self.lower(wanted)?, span: self.since(start) })
    }

    /// The name of a constructor, a module or a module type.
    pub fn upper_path(&mut self, wanted: &str) -> Result<Path<'s>> {
        let (start, modules) = (self.span(), self.qualifier());
        Ok(Path { modules, name: self.upper(wanted)?, span: self.since(start) })
    }

    /// Reads a literal, with its sign, if one comes next.
    pub fn literal(&mut self) -> Result<Option<Literal>> {
        let start = self.span();
        let (literal, length) = match (self.peek(), self.peek_at(1)) {
            (Token::Number(text), _) => (literals::number(text, false, self.context.int, start)?, 1),
            (Token::Operator(sign @ ("-" | "+")), Token::Number(text)) => (
                literals::number(
                    text,
                    *sign == "-",
                    self.context.int,
                    start.to(self.tokens[self.next + 1].1),
                )?,
                2,
            ),
            (Token::Char(byte), _) => (Literal::Char(*byte), 1),
            (Token::String(bytes), _) => (Literal::String(bytes.clone()), 1),
            _ => return Ok(None),
        };
        self.skip(length);
        Ok(Some(literal))
    }
}

pub fn closer(open: &str) -> &'static str {
    match open {
        "(" => ")",
        "[" => "]",
        _ => "}",
    }
}
