//! Shrinking, first by editing the decisions that made a program, and then by editing its text.

mod text;

use std::cmp::Reverse;
use std::ops::Range;

use arbitrary::Unstructured;

use self::text::Lines;
use crate::Generated;

/// The shortest program found that still `fails`, which is asked at most `attempts` times.
///
/// `fails` is also shown programs that are ill-formed or do not end. Their `features` are an upper bound.
pub fn shrink(program: Generated, attempts: usize, fails: impl FnMut(&Generated) -> bool) -> Generated {
    let mut search = Search { best: program, attempts: attempts / 4, fails };
    search.repeat(Search::remove_spans);
    search.repeat(Search::lower_bytes);
    search.attempts += attempts - attempts / 4;
    search.repeat(Search::edit_text);
    search.best
}

struct Search<F> {
    best: Generated,
    attempts: usize,
    fails: F,
}

impl<F: FnMut(&Generated) -> bool> Search<F> {
    fn repeat(&mut self, pass: fn(&mut Self)) {
        let mut before = usize::MAX;
        while self.best.source.len() < before && self.attempts > 0 {
            before = self.best.source.len();
            pass(self);
        }
    }

    /// Goes backwards, since a line can go only after those that use it.
    fn edit_text(&mut self) {
        for at in (0..self.best.source.lines().count()).rev() {
            let source = self.best.source.clone();
            let lines = Lines(source.lines().collect());
            for edit in lines.edits(at) {
                if self.offer(Generated { source: lines.apply(&edit), ..self.best.clone() }) {
                    break;
                }
            }
        }
    }

    fn remove_spans(&mut self) {
        let mut tried = 0;
        loop {
            let mut spans = self.best.record.spans.clone();
            spans.sort_by_key(|span| Reverse(span.len()));
            let shrinks = |span: &Range<usize>| {
                [0, 2, 5, span.len()].into_iter().any(|zeros| self.replace(span.clone(), &vec![0; zeros]))
            };
            match spans.iter().skip(tried).position(shrinks) {
                Some(failures) => tried += failures,
                None => return,
            }
        }
    }

    fn lower_bytes(&mut self) {
        let mut index = 0;
        while let Some(&byte) = self.best.record.bytes.get(index) {
            if byte != 0 {
                self.replace(index..index + 1, &[0]);
            }
            index += 1;
        }
    }

    fn replace(&mut self, range: Range<usize>, with: &[u8]) -> bool {
        if self.attempts == 0 {
            return false;
        }
        let bytes = &self.best.record.bytes;
        let bytes = [&bytes[..range.start], with, &bytes[range.end..]].concat();
        self.offer(crate::program(Unstructured::new(&bytes)))
    }

    fn offer(&mut self, candidate: Generated) -> bool {
        if self.attempts == 0 || candidate.source.len() >= self.best.source.len() {
            return false;
        }
        self.attempts -= 1;
        let still_fails = (self.fails)(&candidate);
        if still_fails {
            self.best = candidate;
        }
        still_fails
    }
}
