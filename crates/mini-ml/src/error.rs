//! What is wrong with a program, and where.

use std::fmt;
use std::ops::Range;

use crate::library;

/// A source file: one of the program's, in order, or one of the library's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    User(u16),
    Library(u16),
    Nowhere,
}

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub origin: Origin,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const NOWHERE: Span = Span { origin: Origin::Nowhere, start: 0, end: 0 };

    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn is_user(self) -> bool {
        matches!(self.origin, Origin::User(_))
    }
}

/// The reason that a program is rejected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<(Span, String)>);

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        let mut message = message.into();
        if let Origin::Library(index) = span.origin {
            let file = &library::FILES[usize::from(index)];
            let line = file.text.as_bytes()[..span.start as usize].split(|&byte| byte == b'\n').count();
            message = format!("in {}, line {line}: {message}", file.path);
        }
        Error(Box::new((span, message)))
    }

    /// Names a part of OCaml that mini-ml leaves out. `constructs` is a plural.
    pub(crate) fn outside_subset(span: Span, constructs: &str) -> Self {
        Error::new(span, format!("{constructs} are outside mini-ml's subset of OCaml"))
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.1
    }

    /// The bytes of the file's text that are at fault, if the fault has a place.
    pub fn range(&self) -> Option<Range<usize>> {
        let span = self.0.0;
        span.is_user().then_some(span.start as usize..span.end as usize)
    }

    /// Which file of the [`Project`](crate::Project) is at fault, counting from 0, if the fault has a place.
    pub fn file(&self) -> Option<usize> {
        if let Origin::User(index) = self.0.0.origin { Some(index.into()) } else { None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
