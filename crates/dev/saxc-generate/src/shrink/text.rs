//! Edits to the text of a generated program, which rely on its indentation. Most give ill-formed programs.

use std::ops::Range;

/// Replaces some lines by one, or by none.
pub(super) struct Edit {
    pub lines: Range<usize>,
    pub with: Option<String>,
}

pub(super) struct Lines<'a>(pub Vec<&'a str>);

impl Lines<'_> {
    /// The edits that start at line `at`, boldest first.
    pub fn edits(&self, at: usize) -> Vec<Edit> {
        let (line, margin) = (self.text(at), &self.0[at][..self.indent(at)]);
        if line.starts_with(['|', '}']) {
            return Vec::new();
        }
        let command = at..self.command_end(at);
        let mut edits = vec![Edit { lines: command.clone(), with: None }];
        if let Some(dest) = self.destination(at) {
            let rest = at..self.until(at, |next| self.indent(next) < margin.len());
            let stubs =
                [format!("write {dest} 0"), format!("cut s : string write s \"\" call _abort_ {dest} s")];
            edits.extend(
                stubs.map(|stub| Edit { lines: rest.clone(), with: Some(format!("{margin}{stub}")) }),
            );
        }
        if let ["cut", name, ":", ty @ ("int" | "i64" | "f64"), ..] = line.split(' ').collect::<Vec<_>>()[..]
        {
            let with = Some(format!("{margin}cut {name} : {ty} write {name} 1"));
            edits.push(Edit { lines: command, with });
        }
        edits
    }

    pub fn apply(&self, edit: &Edit) -> String {
        let (before, after) = (&self.0[..edit.lines.start], &self.0[edit.lines.end..]);
        let lines = before.iter().copied().chain(edit.with.as_deref()).chain(after.iter().copied());
        lines.flat_map(|line| [line, "\n"]).collect()
    }

    fn text(&self, at: usize) -> &str {
        self.0[at].trim_start()
    }

    fn indent(&self, at: usize) -> usize {
        self.0[at].len() - self.text(at).len()
    }

    fn until(&self, at: usize, stops: impl Fn(usize) -> bool) -> usize {
        (at + 1..self.0.len()).find(|&next| stops(next)).unwrap_or(self.0.len())
    }

    fn command_end(&self, at: usize) -> usize {
        let indent = self.indent(at);
        self.until(at, |next| {
            self.indent(next) + usize::from(self.text(next).starts_with(['|', '}'])) <= indent
        })
    }

    /// The destination of the block that line `at` is in.
    fn destination(&self, mut at: usize) -> Option<&str> {
        loop {
            let head = (0..at).rfind(|&line| self.indent(line) < self.indent(at))?;
            let opener = (0..=head)
                .rfind(|&line| self.indent(line) == self.indent(head) && !self.text(line).starts_with('|'))?;
            let mut names = self.text(head).split([' ', '(', ')']).filter(|word| word.starts_with('v'));
            if self.text(head).ends_with("=>") && self.text(opener).contains("write ") {
                return names.next_back();
            } else if head == opener {
                return names.next();
            }
            at = opener;
        }
    }
}
