//! The parser's state, and the steps that all parts of the grammar share.

use saxc_ast::{Diagnostic, FileId, Ident, Program, Span};

use crate::MAX_NESTING;
use crate::lexer::{Kind, Lexer, Token};

/// Room that is never used costs nothing, while an arena that grows is copied.
const BYTES_PER_CMD: usize = 16;
const MOST_RESERVED_CMDS: usize = 1 << 19;

pub(crate) type Parsed<T> = Result<T, Diagnostic>;

pub(crate) struct Parser<'a> {
    pub(crate) program: Program,
    /// Set when a limit is exceeded, after which the rest of the file is not read.
    pub(crate) gave_up: bool,
    lexer: Lexer<'a>,
    file: FileId,
    token: Token,
    previous_end: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, file: FileId) -> Self {
        let mut lexer = Lexer::new(text);
        let token = lexer.next_token();
        let program = Program::with_capacity((text.len() / BYTES_PER_CMD).min(MOST_RESERVED_CMDS));
        Self { program, gave_up: false, lexer, file, token, previous_end: 0 }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.token.kind
    }

    pub(crate) fn text(&self) -> &'a str {
        self.lexer.text(self.token)
    }

    pub(crate) fn span(&self) -> Span {
        Span::new(self.file, self.token.start as u32, self.token.end as u32)
    }

    /// From `start` to the end of the last token consumed.
    pub(crate) fn span_from(&self, start: Span) -> Span {
        Span { end: self.previous_end as u32, ..start }
    }

    /// The kind and text of a later token; the current one is 0.
    pub(crate) fn look_ahead(&self, distance: usize) -> (Kind, &'a str) {
        let mut lexer = self.lexer.clone();
        let token = (0..distance).fold(self.token, |_, _| lexer.next_token());
        (token.kind, lexer.text(token))
    }

    /// Whether the next two tokens are `@word`.
    pub(crate) fn at_word(&self, word: &str) -> bool {
        self.kind() == Kind::At && self.look_ahead(1).1 == word
    }

    pub(crate) fn advance(&mut self) {
        self.previous_end = self.token.end;
        self.token = self.lexer.next_token();
    }

    pub(crate) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.kind() == kind;
        if found {
            self.advance();
        }
        found
    }

    pub(crate) fn expect(&mut self, kind: Kind, expected: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    pub(crate) fn name(&mut self, expected: &str) -> Parsed<Ident> {
        self.ident(Kind::Name, self.text(), expected)
    }

    pub(crate) fn label(&mut self) -> Parsed<Ident> {
        let mut after_quote = self.text().chars();
        after_quote.next();
        self.ident(Kind::Label, after_quote.as_str(), "a label such as `'nil`")
    }

    fn ident(&mut self, kind: Kind, text: &str, expected: &str) -> Parsed<Ident> {
        let span = self.span();
        self.expect(kind, expected)?;
        Ok(Ident { symbol: self.program.names.intern(text), span })
    }

    /// `[item, ...]`, or nothing.
    pub(crate) fn bracketed<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.eat(Kind::OpenBracket) {
            return Ok(Vec::new());
        }
        let items = self.separated(item)?;
        self.expect(Kind::CloseBracket, "`,` or `]`")?;
        Ok(items)
    }

    /// One or more items with commas between them.
    pub(crate) fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(crate) fn check_nesting(&mut self, depth: usize) -> Parsed<()> {
        if depth > MAX_NESTING {
            self.gave_up = true;
            let message = format!("this is nested deeper than the nesting limit of {MAX_NESTING} levels");
            return Err(Diagnostic::at(self.span(), message));
        }
        Ok(())
    }

    #[cold]
    pub(crate) fn unexpected(&self, expected: &str) -> Diagnostic {
        let (text, span) = (self.text(), self.span());
        let message = match self.kind() {
            Kind::End => {
                let end = Span::new(self.file, self.previous_end as u32, self.previous_end as u32);
                return Diagnostic::at(end, format!("expected {expected}, found the end of the file"));
            }
            Kind::UnclosedComment => {
                return Diagnostic::at(Span { end: span.start + 2, ..span }, "this comment is never closed")
                    .with_note("comments nest, so each `/*` needs its own `*/`");
            }
            Kind::UnclosedString => "this string is not closed on its line".to_owned(),
            Kind::EmptyLabel => format!("expected the name of a label after the quote `{text}`"),
            Kind::Stray => describe_stray(text.chars().next().unwrap_or_default()),
            Kind::Call
            | Kind::Cut
            | Kind::Fail
            | Kind::Id
            | Kind::Proc
            | Kind::Read
            | Kind::Type
            | Kind::Write => {
                format!("expected {expected}, found the reserved word `{text}`")
            }
            Kind::String => format!("expected {expected}, found a string"),
            _ => format!("expected {expected}, found `{text}`"),
        };
        Diagnostic::at(span, message)
    }
}

fn describe_stray(c: char) -> String {
    let code = u32::from(c);
    match c {
        '“' | '”' | '„' => format!("unexpected typographic quote `{c}`; a string is written with `\"`"),
        '`' => "unexpected backquote; a label starts with `'`".to_owned(),
        _ if c.is_control() => format!("unexpected control character U+{code:04X}"),
        _ => format!("unexpected character `{c}` (U+{code:04X})"),
    }
}
