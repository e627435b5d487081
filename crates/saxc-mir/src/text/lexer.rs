//! The words, strings and punctuation of one line.

pub(super) type Parsed<T> = Result<T, String>;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    rest: &'a str,
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_$.#+-".contains(c)
}

impl<'a> Line<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text.trim_start() }
    }

    pub(super) fn is_over(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with("//")
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    pub(super) fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
        match self.is_over() {
            true => Err(format!("expected {expected} before the end of the line")),
            false => Err(format!("expected {expected} at `{}`", self.rest)),
        }
    }

    pub(super) fn is_at(&self, punctuation: &str) -> bool {
        self.rest.starts_with(punctuation)
    }

    pub(super) fn eat(&mut self, punctuation: &str) -> bool {
        let is_there = self.is_at(punctuation);
        if is_there {
            self.advance(punctuation.len());
        }
        is_there
    }

    pub(super) fn expect(&mut self, punctuation: &str) -> Parsed<()> {
        if self.eat(punctuation) { Ok(()) } else { self.unexpected(&format!("`{punctuation}`")) }
    }

    pub(super) fn next_word(&mut self) -> Option<&'a str> {
        let word = &self.rest[..self.rest.find(|c| !is_in_word(c)).unwrap_or(self.rest.len())];
        self.advance(word.len());
        Some(word).filter(|word| !word.is_empty())
    }

    pub(super) fn word(&mut self) -> Parsed<&'a str> {
        self.next_word().map_or_else(|| self.unexpected("a word"), Ok)
    }

    pub(super) fn number(&mut self) -> Parsed<u32> {
        let word = self.word()?;
        let number = word.parse::<u32>().or_else(|_| word.parse::<i32>().map(i32::cast_unsigned));
        number.map_err(|_| format!("`{word}` is not a number"))
    }

    /// A string with the escapes of [`slice::escape_ascii`].
    pub(super) fn string(&mut self) -> Parsed<Vec<u8>> {
        let Some(inside) = self.rest.strip_prefix('"') else { return self.unexpected("a string") };
        let (mut bytes, mut at) = (Vec::new(), 0);
        loop {
            let (byte, width) = match inside.as_bytes()[at..] {
                [b'"', ..] => break,
                [b'\\', b'x', ..] => {
                    let digits = inside.get(at + 2..at + 4).and_then(|it| u8::from_str_radix(it, 16).ok());
                    (digits.ok_or("`\\x` needs two hexadecimal digits")?, 4)
                }
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b'r', ..] => (b'\r', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', byte, ..] => (byte, 2),
                [byte, ..] => (byte, 1),
                [] => return Err("the string does not end".into()),
            };
            bytes.push(byte);
            at += width;
        }
        self.advance(at + 2);
        Ok(bytes)
    }

    pub(super) fn text(&mut self) -> Parsed<String> {
        String::from_utf8(self.string()?).map_err(|_| "the name is not UTF-8".into())
    }

    /// Items with commas between, in a pair of brackets.
    pub(super) fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}

pub(super) const ROUND: [&str; 2] = ["(", ")"];
pub(super) const SQUARE: [&str; 2] = ["[", "]"];
pub(super) const CURLY: [&str; 2] = ["{", "}"];
