//! Why a program was rejected, as data.

use std::fmt;

use crate::Span;

/// One error in a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The cause, in one line.
    pub message: String,
    /// The places involved. The first is where the error is; the others explain it.
    pub labels: Vec<Annotation>,
    /// Further remarks, which have no place.
    pub notes: Vec<String>,
    /// The name of the proc that the error is in, if a builder made that proc. A note says so too.
    pub proc: Option<String>,
}

/// A place that a [`Diagnostic`] points at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation {
    /// The place.
    pub span: Span,
    /// What to say there. May be empty.
    pub message: String,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), labels: Vec::new(), notes: Vec::new(), proc: None }
    }

    /// An error at `span`.
    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Self::new(message).with_label(span, "")
    }

    /// Adds a place.
    #[must_use]
    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Annotation { span, message: message.into() });
        self
    }

    /// Adds a remark.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Says which proc the error is in.
    #[must_use]
    pub fn in_proc(mut self, name: &str) -> Self {
        self.proc = Some(name.to_owned());
        self.with_note(format!("in the proc `{name}`"))
    }

    /// Where the error is, if it has a place.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span).filter(|&span| self.is_place(span))
    }

    /// Outside a built proc, the default span is the start of the first file.
    pub(crate) fn is_place(&self, span: Span) -> bool {
        self.proc.is_none() || !span.is_missing()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.proc.as_ref().map_or(Ok(()), |name| write!(f, ", in the proc `{name}`"))
    }
}

impl std::error::Error for Diagnostic {}
