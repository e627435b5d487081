//! Sax in arenas: syntax, diagnostics, a printer and a builder.

#![forbid(unsafe_code)]

mod builtin;
mod diagnostic;
mod span;

pub use builtin::Builtin;
pub use diagnostic::{Annotation, Diagnostic};
pub use span::{FileId, Span};
