//! What is wrong with a program, and where.

use std::fmt;
use std::ops::Range;

/// A range of bytes in the program's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of everything in the standard library, which the user's file does not contain.
    pub const LIBRARY: Span = Span { start: u32::MAX, end: u32::MAX };

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// The reason that a program is rejected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<(Span, String)>);

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Error(Box::new((span, message.into())))
    }

    /// Names a part of OCaml that mini-ml leaves out. `constructs` is a plural.
    pub(crate) fn outside_subset(span: Span, constructs: &str) -> Self {
        Error::new(span, format!("{constructs} are outside mini-ml's subset of OCaml"))
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.1
    }

    /// The bytes of the program's text that are at fault, if the fault has a place.
    pub fn range(&self) -> Option<Range<usize>> {
        let span = self.0.0;
        (span != Span::LIBRARY).then_some(span.start as usize..span.end as usize)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
