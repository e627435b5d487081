//! Positions in source text.

/// Names a source file. The numbering belongs to whoever supplies the files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

/// A range of bytes in a source file.
///
/// The compiler only carries spans from its input to its diagnostics, so an embedder may give the
/// numbers any meaning. The default span stands for no place at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

impl Span {
    /// The bytes `start..end` of `file`.
    pub const fn new(file: FileId, start: u32, end: u32) -> Self {
        Self { file, start, end }
    }

    /// Whether this is the default span, which a builder gives to all that it makes until it is told another.
    pub fn is_missing(self) -> bool {
        self == Self::default()
    }

    /// From the start of this span to the end of `last`.
    pub const fn to(self, last: Span) -> Self {
        Self { end: last.end, ..self }
    }
}
