//! Renders a diagnostic with `codespan-reporting`.
//!
//! That crate prints whole lines, and a generated program may be one line of many megabytes. So it is
//! shown an excerpt instead: the lines that it will ask for, cut down to windows around the labels, under
//! their true line and column numbers.

use std::collections::BTreeMap;
use std::ops::Range;

use codespan_reporting::diagnostic::{self as report, LabelStyle};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, Chars, Config};

use crate::sources::File;
use crate::{Diagnostic, FileId, Sources};

/// How many bytes are kept on each side of a label's start.
const WINDOW: usize = 120;
/// How many bytes are kept of a message, which may quote a name of any length.
const MAX_MESSAGE: usize = 4000;

pub(crate) fn render(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let mut excerpts = Excerpts(BTreeMap::new());
    let mut labels = Vec::new();
    for (index, label) in diagnostic.labels.iter().enumerate() {
        let id = label.span.file;
        let Some(file) = sources.file(id).filter(|_| diagnostic.is_place(label.span)) else { continue };
        let excerpt = excerpts.0.entry(id).or_insert_with(|| {
            let spans = diagnostic.labels.iter().map(|label| label.span).filter(|span| span.file == id);
            Excerpt::new(file, spans.map(|span| span.start as usize))
        });
        let style = if index == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
        let range = excerpt.range(label.span.start as usize, label.span.end as usize);
        labels.push(report::Label::new(style, id, range).with_message(clip(&label.message)));
    }
    let report = report::Diagnostic::error()
        .with_message(clip(&diagnostic.message))
        .with_labels(labels)
        .with_notes(diagnostic.notes.iter().map(|note| format!("note: {}", clip(note))).collect());
    let config = Config { chars: Chars::ascii(), ..Config::default() };
    let text = term::emit_into_string(&config, &excerpts, &report);
    text.unwrap_or_else(|_| format!("error: {}\n", report.message))
}

fn clip(message: &str) -> String {
    if message.len() <= MAX_MESSAGE {
        return message.to_owned();
    }
    let head = message.floor_char_boundary(MAX_MESSAGE / 2);
    let tail = message.floor_char_boundary(message.len() - MAX_MESSAGE / 2);
    format!("{}...{}", &message[..head], &message[tail..])
}

struct Excerpts<'a>(BTreeMap<FileId, Excerpt<'a>>);

struct Excerpt<'a> {
    file: &'a File,
    text: String,
    /// Where each line of the file that was kept is in `text`.
    lines: BTreeMap<usize, Range<usize>>,
    /// The ranges of the file that were kept, in order, and where each starts in `text`.
    pieces: Vec<(Range<usize>, usize)>,
}

impl<'a> Excerpt<'a> {
    fn new(file: &'a File, offsets: impl Iterator<Item = usize>) -> Self {
        let mut foci: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for offset in offsets {
            let line = file.line_index(offset);
            foci.entry(line).or_default().push(offset);
            // A single line between two labelled ones is shown too.
            foci.entry(line + 1).or_default();
        }
        let mut excerpt = Self { file, text: String::new(), lines: BTreeMap::new(), pieces: Vec::new() };
        for (index, mut offsets) in foci {
            let Some(line) = file.line_range(index) else { continue };
            if offsets.is_empty() {
                offsets.push(line.start);
            }
            offsets.sort_unstable();
            let start = excerpt.text.len();
            excerpt.add_line(line, &offsets);
            excerpt.lines.insert(index, start..excerpt.text.len());
        }
        excerpt
    }

    fn add_line(&mut self, line: Range<usize>, foci: &[usize]) {
        let source = &self.file.text;
        let inside = |offset: usize| source.floor_char_boundary(offset.clamp(line.start, line.end));
        let mut done = line.start;
        for &focus in foci {
            let start = inside(inside(focus).saturating_sub(WINDOW)).max(done);
            self.text.push_str(if start > done { " ... " } else { "" });
            done = inside(focus + WINDOW);
            match self.pieces.last_mut() {
                Some((piece, _)) if piece.end == start => piece.end = done,
                _ => self.pieces.push((start..done, self.text.len())),
            }
            // Control characters must not reach a terminal. Their stand-ins are as long, to keep offsets.
            self.text.extend(source[start..done].chars().map(|c| match c {
                '\0'..='\x08' | '\n'..='\x1f' | '\x7f' => '?',
                '\u{80}'..='\u{9f}' => '\u{bf}',
                _ => c,
            }));
        }
        self.text.push_str(if done < line.end { " ...\n" } else { "\n" });
    }

    /// Maps a range of the file into `text`, cutting it off at the end of the piece where it starts.
    fn range(&self, start: usize, end: usize) -> Range<usize> {
        let (piece, at) = &self.pieces[self.pieces.partition_point(|(piece, _)| piece.start <= start) - 1];
        let map =
            |offset: usize| at + self.file.text.floor_char_boundary(offset.min(piece.end)) - piece.start;
        map(start)..map(end.max(start))
    }

    /// The offset in the file of `offset` in `text`.
    fn original(&self, offset: usize) -> usize {
        let (piece, at) = &self.pieces[self.pieces.partition_point(|&(_, at)| at <= offset).max(1) - 1];
        piece.start + offset.saturating_sub(*at)
    }
}

impl<'a> Excerpts<'a> {
    fn get(&self, id: FileId) -> Result<&Excerpt<'a>, Error> {
        self.0.get(&id).ok_or(Error::FileMissing)
    }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.file.name)
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, Error> {
        Ok(&self.get(id)?.text)
    }

    fn line_index(&'a self, id: FileId, offset: usize) -> Result<usize, Error> {
        let excerpt = self.get(id)?;
        Ok(excerpt.file.line_index(excerpt.original(offset)))
    }

    fn column_number(&'a self, id: FileId, _line: usize, offset: usize) -> Result<usize, Error> {
        let excerpt = self.get(id)?;
        Ok(excerpt.file.location(excerpt.original(offset)).column)
    }

    fn line_range(&'a self, id: FileId, line: usize) -> Result<Range<usize>, Error> {
        Ok(self.get(id)?.lines.get(&line).cloned().unwrap_or(0..0))
    }
}
