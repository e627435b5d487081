//! Decisions, one byte each. Zero always selects the simplest alternative, and is all that is left once the
//! bytes run out.

use std::ops::Range;

use arbitrary::Unstructured;

/// The decisions that were taken. Fed back in, `bytes` gives the same program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub bytes: Vec<u8>,
    /// The bytes of each statement and each block.
    pub spans: Vec<Range<usize>>,
}

pub(crate) struct Choices<'a> {
    input: Unstructured<'a>,
    pub record: Record,
}

impl<'a> Choices<'a> {
    pub fn new(input: Unstructured<'a>) -> Self {
        Self { input, record: Record::default() }
    }

    fn decide(&mut self, reduce: impl FnOnce(u8) -> u8) -> u8 {
        let byte = reduce(self.input.arbitrary().unwrap_or(0));
        self.record.bytes.push(byte);
        byte
    }

    /// A number below `bound`, and below 256.
    pub fn below(&mut self, bound: usize) -> usize {
        self.decide(|byte| (usize::from(byte) % bound) as u8).into()
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.chance_if(true, percent)
    }

    /// Takes a byte even if not `allowed`, so that later decisions stay put when shrinking lifts the ban.
    pub fn chance_if(&mut self, allowed: bool, percent: usize) -> bool {
        let wins = |byte| allowed && usize::from(u8::MAX - byte) * 100 < percent * 255;
        self.decide(|byte| if wins(byte) { u8::MAX } else { 0 }) != 0
    }

    pub fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn any_of<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len().max(1))).copied()
    }

    /// The weights add up to at least 1 and at most 256.
    pub fn weighted<T: Copy>(&mut self, items: &[(usize, T)]) -> T {
        let mut ticket = self.below(items.iter().map(|item| item.0).sum());
        for &(weight, item) in items {
            match ticket.checked_sub(weight) {
                Some(rest) => ticket = rest,
                None => return item,
            }
        }
        unreachable!("the ticket is below the total")
    }

    pub fn position(&self) -> usize {
        self.record.bytes.len()
    }

    pub fn end_span(&mut self, start: usize) {
        self.record.spans.push(start..self.position());
    }
}

/// A weight that counts only if `allowed`.
pub(crate) fn when(allowed: bool, weight: usize) -> usize {
    if allowed { weight } else { 0 }
}
