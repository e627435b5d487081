//! Source files, for turning spans into lines and diagnostics into text.

use std::ops::Range;

use crate::{Diagnostic, FileId, Span, excerpt};

/// Characters are counted ahead in blocks of this many bytes, so that a column in a huge line is cheap.
const BLOCK: usize = 4096;

/// The source files that spans refer to.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

/// A position as an editor shows it. Both numbers start at 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// The line. A line ends with LF, CRLF or CR.
    pub line: usize,
    /// The column, in characters.
    pub column: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub(crate) name: String,
    pub(crate) text: String,
    line_starts: Vec<usize>,
    chars_before_block: Vec<usize>,
}

impl Sources {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file. Files are numbered from 0, in the order in which they are added.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(File::new(name.into(), text.into()));
        FileId(self.files.len() as u32 - 1)
    }

    /// The text of `file`, if it has been added.
    pub fn text(&self, file: FileId) -> Option<&str> {
        self.file(file).map(|file| file.text.as_str())
    }

    /// The name that a file was added under.
    pub fn name(&self, file: FileId) -> Option<&str> {
        self.file(file).map(|file| file.name.as_str())
    }

    /// Where `span` starts, if its file has been added.
    pub fn location(&self, span: Span) -> Option<Location> {
        self.file(span.file).map(|file| file.location(span.start as usize))
    }

    /// Shows the cause, `file:line:column` and the source lines, ending with a newline.
    ///
    /// Long lines are cut down to the parts that matter. Missing places and those in unknown files are left out.
    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        excerpt::render(self, diagnostic)
    }

    pub(crate) fn file(&self, file: FileId) -> Option<&File> {
        self.files.get(file.0 as usize)
    }
}

impl File {
    fn new(name: String, text: String) -> Self {
        let bytes = text.as_bytes();
        let ends_line =
            |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        let line_starts =
            [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect();
        let mut chars_before_block = vec![0];
        for (index, block) in bytes.chunks(BLOCK).enumerate() {
            chars_before_block.push(chars_before_block[index] + count_chars(block));
        }
        Self { name, text, line_starts, chars_before_block }
    }

    /// The index, from 0, of the line that holds `offset`.
    pub(crate) fn line_index(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its ending.
    pub(crate) fn line_range(&self, index: usize) -> Option<Range<usize>> {
        let start = *self.line_starts.get(index)?;
        let next = self.line_starts.get(index + 1).copied().unwrap_or(self.text.len());
        Some(start..start + self.text[start..next].trim_end_matches(['\r', '\n']).len())
    }

    pub(crate) fn location(&self, offset: usize) -> Location {
        let offset = self.text.floor_char_boundary(offset);
        let index = self.line_index(offset);
        let offset = self.line_range(index).map_or(offset, |line| offset.min(line.end));
        let column = self.chars_before(offset) - self.chars_before(self.line_starts[index]);
        Location { line: index + 1, column: column + 1 }
    }

    fn chars_before(&self, offset: usize) -> usize {
        let block = offset / BLOCK;
        self.chars_before_block[block] + count_chars(&self.text.as_bytes()[block * BLOCK..offset])
    }
}

fn count_chars(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}
