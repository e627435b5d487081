//! Persistent sets of locals.
//!
//! A set is a Patricia tree whose leaves are words, after Okasaki and Gill's "Fast Mergeable Integer Maps". So
//! a set of locals that are near each other is just a word, however large the function. Sets that derive from
//! each other share subtrees, which every operation skips. That keeps a set for each call affordable when a
//! hundred thousand locals are live across as many calls. Recursion is bounded by the height of a tree, which
//! is at most 26.

use crate::Local;

const LEAF_BITS: u32 = u64::BITS.ilog2();

/// An aligned run of locals, of the length of a leaf times a power of two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Range {
    /// Its first local, in leaves.
    start: u32,
    height: u32,
}

impl Range {
    /// The least range that holds both.
    fn join(self, other: Range) -> Range {
        let height =
            (u32::BITS - (self.start ^ other.start).leading_zeros()).max(self.height).max(other.height);
        Range { start: self.start >> height << height, height }
    }

    fn first(self) -> u64 {
        u64::from(self.start) << LEAF_BITS
    }

    fn end(self) -> u64 {
        self.first() + (1 << (self.height + LEAF_BITS))
    }
}

/// An operation that leaves the members of its first operand as they are returns that very operand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Set {
    /// The least range that holds its members.
    range: Range,
    /// The bits of a leaf, or the number of an inner node. Only the empty set has zero.
    content: u64,
}

impl Set {
    pub const EMPTY: Self = Self { range: Range { start: 0, height: 0 }, content: 0 };

    fn of(local: Local) -> Self {
        Self { range: Range { start: local.0 >> LEAF_BITS, height: 0 }, content: 1 << (local.0 % u64::BITS) }
    }

    fn is_empty(self) -> bool {
        self.content == 0
    }
}

/// The arena of all sets over the locals of one function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sets {
    /// Neither half of a node is empty.
    nodes: Vec<[Set; 2]>,
}

impl Sets {
    pub fn contains(&self, set: Set, local: Local) -> bool {
        self.next(set, local) == Some(local)
    }

    #[must_use]
    pub fn with(&mut self, set: Set, locals: &[Local]) -> Set {
        locals.iter().fold(set, |set, &local| self.or(set, Set::of(local)))
    }

    #[must_use]
    pub fn without(&mut self, set: Set, locals: &[Local]) -> Set {
        locals.iter().fold(set, |set, &local| self.minus(set, Set::of(local)))
    }

    pub fn or(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, &|a, b| a | b)
    }

    pub fn and(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, &|a, b| a & b)
    }

    pub fn minus(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, &|a, b| a & !b)
    }

    pub fn members(&self, set: Set) -> Vec<Local> {
        self.difference(set, Set::EMPTY, set)
    }

    /// The members of both `a` and `among` that are not in `b`, in order.
    pub fn difference(&self, a: Set, b: Set, among: Set) -> Vec<Local> {
        let mut found = Vec::new();
        self.collect([a, b, among], &mut found);
        found
    }

    /// The least member that is not below `from`.
    pub fn next(&self, set: Set, from: Local) -> Option<Local> {
        if set.range.end() <= from.0.into() {
            return None;
        }
        if set.range.height > 0 {
            return self.halves(set, set.range).into_iter().find_map(|half| self.next(half, from));
        }
        let bits = set.content & u64::MAX << u64::from(from.0).saturating_sub(set.range.first());
        (bits != 0).then(|| Local(set.range.first() as u32 + bits.trailing_zeros()))
    }

    /// The members of a set in each half of a range that holds it, and is more than a leaf.
    fn halves(&self, set: Set, range: Range) -> [Set; 2] {
        match set.range.start >> (range.height - 1) & 1 {
            _ if set.range == range => self.nodes[set.content as usize - 1],
            0 => [set, Set::EMPTY],
            _ => [Set::EMPTY, set],
        }
    }

    fn merge(&mut self, a: Set, b: Set, bits: &impl Fn(u64, u64) -> u64) -> Set {
        if a == b || a.is_empty() || b.is_empty() {
            let stays = bits((!a.is_empty()).into(), (!b.is_empty()).into()) != 0;
            return if !stays {
                Set::EMPTY
            } else if a.is_empty() {
                b
            } else {
                a
            };
        }
        let range = a.range.join(b.range);
        if range.height == 0 {
            let content = bits(a.content, b.content);
            return if content == 0 { Set::EMPTY } else { Set { range, content } };
        }
        let (left, right) = (self.halves(a, range), self.halves(b, range));
        match [0, 1].map(|half| self.merge(left[half], right[half], bits)) {
            merged if merged == left => a,
            merged if merged == right => b,
            [Set::EMPTY, only] | [only, Set::EMPTY] => only,
            merged => {
                self.nodes.push(merged);
                Set { range, content: self.nodes.len() as u64 }
            }
        }
    }

    fn collect(&self, sets: [Set; 3], found: &mut Vec<Local>) {
        let [a, b, among] = sets;
        if a == b || a.is_empty() || among.is_empty() {
            return;
        }
        let range = a.range.join(among.range).join(if b.is_empty() { a.range } else { b.range });
        if range.height == 0 {
            let mut bits = a.content & !b.content & among.content;
            while bits != 0 {
                found.push(Local(range.first() as u32 + bits.trailing_zeros()));
                bits &= bits - 1;
            }
            return;
        }
        let halves = sets.map(|set| self.halves(set, range));
        (0..2).for_each(|half| self.collect(halves.map(|of| of[half]), found));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_ordered_sets() {
        for limit in [64, 65, 300, 5000, u32::MAX as usize] {
            let mut sets = Sets::default();
            let mut all = vec![(Set::EMPTY, BTreeSet::new())];
            for step in 1..600usize {
                let pick = |salt: usize| step.wrapping_mul(2_654_435_761).wrapping_mul(salt) >> 7;
                let (a, old) = all[all.len() - 1 - pick(3) % all.len().min(3)].clone();
                let (b, other) = all[pick(5) % all.len()].clone();
                let local = Local((pick(7) % limit) as u32);
                assert_eq!(sets.contains(a, local), old.contains(&local));
                assert_eq!(sets.next(a, local), old.range(local..).next().copied());
                let (set, model) = match step % 16 {
                    0 => (sets.and(a, b), &old & &other),
                    1 => (sets.minus(a, b), &old - &other),
                    2..5 => (sets.or(a, b), &old | &other),
                    5..7 => (sets.without(a, &[local]), &old - &BTreeSet::from([local])),
                    _ => (sets.with(a, &[local]), &old | &BTreeSet::from([local])),
                };
                assert_eq!(sets.members(set), Vec::from_iter(model.iter().copied()));
                let among = all[pick(11) % all.len()].clone();
                assert_eq!(sets.difference(a, b, among.0), Vec::from_iter(&(&old - &other) & &among.1));
                assert_eq!(set == a, model == old);
                all.push((set, model));
            }
        }
    }
}
