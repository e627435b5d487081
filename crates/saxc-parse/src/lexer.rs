//! Text to tokens, on demand.

/// What editors put in place of a label's `'`.
const TYPOGRAPHIC_QUOTES: [char; 6] = ['‘', '’', '‛', '′', 'ʼ', '´'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Label,
    Number,
    String,
    Call,
    Cut,
    Fail,
    Id,
    Proc,
    Read,
    Type,
    Write,
    OpenParen,
    CloseParen,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    Ampersand,
    Arrow,
    At,
    AtLeast,
    AtMost,
    Bar,
    Colon,
    Comma,
    Equals,
    Greater,
    Minus,
    Plus,
    Star,
    End,
    /// A character that starts no token.
    Stray,
    EmptyLabel,
    UnclosedComment,
    UnclosedString,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub(crate) fn text(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    pub(crate) fn next_token(&mut self) -> Token {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            let start = self.at;
            if let Some(kind) = self.token_or_trivia() {
                return Token { kind, start, end: self.at };
            }
        }
    }

    /// Consumes a token, or returns `None` after a comment or an unusual space.
    fn token_or_trivia(&mut self) -> Option<Kind> {
        let start = self.at;
        let Some(first) = self.text[start..].chars().next() else { return Some(Kind::End) };
        self.at += first.len_utf8();
        Some(match first {
            'a'..='z' | 'A'..='Z' | '_' => self.word(start),
            '0'..='9' => self.number(),
            '-' | '+' if self.peek(0).is_ascii_digit() => self.number(),
            '\'' => self.label(),
            '"' => self.string(),
            '/' if self.eat(b'/') => {
                let rest = &self.text.as_bytes()[self.at..];
                self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                return None;
            }
            '/' if self.eat(b'*') => return (!self.block_comment()).then_some(Kind::UnclosedComment),
            '=' if self.eat(b'>') => Kind::Arrow,
            '>' if self.eat(b'=') => Kind::AtLeast,
            '<' if self.eat(b'=') => Kind::AtMost,
            '(' => Kind::OpenParen,
            ')' => Kind::CloseParen,
            '{' => Kind::OpenBrace,
            '}' => Kind::CloseBrace,
            '[' => Kind::OpenBracket,
            ']' => Kind::CloseBracket,
            '&' => Kind::Ampersand,
            '@' => Kind::At,
            '|' => Kind::Bar,
            ':' => Kind::Colon,
            ',' => Kind::Comma,
            '=' => Kind::Equals,
            '>' => Kind::Greater,
            '-' => Kind::Minus,
            '+' => Kind::Plus,
            '*' => Kind::Star,
            // A zero-width space, and the byte-order mark of a file that was joined to another.
            '\u{200b}' | '\u{feff}' => return None,
            _ if first.is_whitespace() => return None,
            _ if TYPOGRAPHIC_QUOTES.contains(&first) => self.label(),
            _ => Kind::Stray,
        })
    }

    fn word(&mut self, start: usize) -> Kind {
        self.skip_while(continues_name);
        match &self.text.as_bytes()[start..self.at] {
            b"call" => Kind::Call,
            b"cut" => Kind::Cut,
            b"fail" => Kind::Fail,
            b"id" => Kind::Id,
            b"proc" => Kind::Proc,
            b"read" => Kind::Read,
            b"type" => Kind::Type,
            b"write" => Kind::Write,
            _ => Kind::Name,
        }
    }

    fn label(&mut self) -> Kind {
        let start = self.at;
        self.skip_while(continues_name);
        if self.at == start { Kind::EmptyLabel } else { Kind::Label }
    }

    fn number(&mut self) -> Kind {
        self.skip_while(|byte| byte.is_ascii_digit());
        if self.peek(1).is_ascii_digit() && self.eat(b'.') {
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let first_digit = if matches!(self.peek(1), b'+' | b'-') { 2 } else { 1 };
        if matches!(self.peek(0), b'e' | b'E') && self.peek(first_digit).is_ascii_digit() {
            self.at += first_digit;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        Kind::Number
    }

    fn string(&mut self) -> Kind {
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n' | b'\r'));
            if self.eat(b'"') {
                return Kind::String;
            }
            if !self.eat(b'\\') {
                return Kind::UnclosedString;
            }
            self.at += usize::from(matches!(self.peek(0), b'"' | b'\\'));
        }
    }

    /// Skips the rest of a comment, and returns whether it is closed.
    fn block_comment(&mut self) -> bool {
        let mut depth = 1_usize;
        while depth > 0 {
            self.skip_while(|byte| byte != b'*' && byte != b'/');
            if self.eat(b'*') {
                depth -= usize::from(self.eat(b'/'));
            } else if self.eat(b'/') {
                depth += usize::from(self.eat(b'*'));
            } else {
                return false;
            }
        }
        true
    }

    /// The byte `ahead` of the next one, or zero past the end.
    fn peek(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek(0) == byte;
        self.at += usize::from(found);
        found
    }

    fn skip_while(&mut self, skip: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += rest.iter().position(|&byte| !skip(byte)).unwrap_or(rest.len());
    }
}

fn continues_name(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}
