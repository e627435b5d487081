//! Persistent sets of small integers.
//!
//! A set is a radix tree whose leaves are words, so one over at most 64 integers is just a word. Sets
//! that derive from each other share subtrees, which every operation skips. That keeps a set for each
//! instruction affordable when a hundred thousand values are live across as many blocks. Recursion is
//! bounded by the height of the tree, which is at most 13.

use std::array;
use std::ops::Range;

const FAN_OUT: usize = 4;

/// The bits of a leaf, or the number of an inner node. Zero is empty at every height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Set(u64);

impl Set {
    pub const EMPTY: Self = Self(0);
}

/// The arena of all sets over one range of integers.
pub(crate) struct Sets {
    height: u32,
    nodes: Vec<[Set; FAN_OUT]>,
}

/// How many integers a tree of this height covers.
fn width(height: u32) -> usize {
    64 << (height * FAN_OUT.ilog2())
}

fn branch(item: usize, height: u32) -> usize {
    (item >> width(height - 1).trailing_zeros()) % FAN_OUT
}

impl Sets {
    pub fn new(limit: usize) -> Self {
        let mut height = 0;
        while width(height) < limit {
            height += 1;
        }
        Self { height, nodes: Vec::new() }
    }

    pub fn contains(&self, set: Set, item: usize) -> bool {
        let leaf = (1..=self.height).rev().fold(set, |set, height| self.children(set)[branch(item, height)]);
        leaf.0 >> (item % 64) & 1 == 1
    }

    #[must_use]
    pub fn with(&mut self, set: Set, item: usize) -> Set {
        self.assign(set, item, true, self.height)
    }

    #[must_use]
    pub fn without(&mut self, set: Set, item: usize) -> Set {
        self.assign(set, item, false, self.height)
    }

    pub fn union(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, self.height, &|a, b| a | b)
    }

    pub fn intersection(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, self.height, &|a, b| a & b)
    }

    /// The least member within a range.
    pub fn first_in(&self, set: Set, range: Range<usize>) -> Option<usize> {
        self.search(set, &range, 0, self.height)
    }

    /// The members of both `a` and `among` that are not in `b`, in order. This is quick when `a` and `b`
    /// share most of their structure.
    pub fn difference(&self, a: Set, b: Set, among: Set) -> Vec<usize> {
        let mut found = Vec::new();
        self.collect([a, b, among], 0, self.height, &mut found);
        found
    }

    fn children(&self, set: Set) -> [Set; FAN_OUT] {
        if set == Set::EMPTY { [Set::EMPTY; FAN_OUT] } else { self.nodes[set.0 as usize - 1] }
    }

    fn node(&mut self, children: [Set; FAN_OUT]) -> Set {
        if children == [Set::EMPTY; FAN_OUT] {
            return Set::EMPTY;
        }
        self.nodes.push(children);
        Set(self.nodes.len() as u64)
    }

    fn assign(&mut self, set: Set, item: usize, member: bool, height: u32) -> Set {
        if height == 0 {
            return Set(set.0 & !(1 << (item % 64)) | u64::from(member) << (item % 64));
        }
        let mut children = self.children(set);
        let child = &mut children[branch(item, height)];
        let changed = self.assign(*child, item, member, height - 1);
        if std::mem::replace(child, changed) == changed { set } else { self.node(children) }
    }

    fn merge(&mut self, a: Set, b: Set, height: u32, bits: &impl Fn(u64, u64) -> u64) -> Set {
        // Union and intersection treat a node's number as they do its bits in these cases.
        if height == 0 || a == b || a == Set::EMPTY || b == Set::EMPTY {
            return Set(bits(a.0, b.0));
        }
        let (left, right) = (self.children(a), self.children(b));
        match array::from_fn(|i| self.merge(left[i], right[i], height - 1, bits)) {
            merged if merged == left => a,
            merged if merged == right => b,
            merged => self.node(merged),
        }
    }

    fn search(&self, set: Set, range: &Range<usize>, base: usize, height: u32) -> Option<usize> {
        if set == Set::EMPTY || range.end <= base || base + width(height) <= range.start {
            return None;
        }
        if height == 0 {
            let bits = set.0 & u64::MAX << range.start.saturating_sub(base);
            let item = base + bits.trailing_zeros() as usize;
            return (bits != 0 && item < range.end).then_some(item);
        }
        let children = self.children(set);
        (0..FAN_OUT).find_map(|i| self.search(children[i], range, base + i * width(height - 1), height - 1))
    }

    fn collect(&self, sets: [Set; 3], base: usize, height: u32, found: &mut Vec<usize>) {
        let [a, b, among] = sets;
        if a == b || a == Set::EMPTY || among == Set::EMPTY {
            return;
        }
        if height == 0 {
            let mut bits = a.0 & !b.0 & among.0;
            while bits != 0 {
                found.push(base + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
            return;
        }
        let children = sets.map(|set| self.children(set));
        for i in 0..FAN_OUT {
            self.collect(children.map(|of| of[i]), base + i * width(height - 1), height - 1, found);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_ordered_sets() {
        for limit in [64, 65, 300, 5000] {
            let mut sets = Sets::new(limit);
            let mut all = vec![(Set::EMPTY, BTreeSet::new())];
            for step in 1..600usize {
                let pick = |salt: usize| step.wrapping_mul(2_654_435_761).wrapping_mul(salt) >> 7;
                let (a, mut model) = all[all.len() - 1 - pick(3) % all.len().min(3)].clone();
                let (b, other) = all[pick(5) % all.len()].clone();
                let item = pick(7) % limit;
                assert_eq!(sets.contains(a, item), model.contains(&item));
                assert_eq!(sets.first_in(a, item / 2..item), model.range(item / 2..item).next().copied());
                assert_eq!(sets.difference(a, b, a), Vec::from_iter(&model - &other));
                let set = match step % 16 {
                    0 => {
                        model = &model & &other;
                        sets.intersection(a, b)
                    }
                    1..4 => {
                        model = &model | &other;
                        sets.union(a, b)
                    }
                    4..7 => sets.without(a, model.pop_first().unwrap_or(item)),
                    _ => {
                        model.insert(item);
                        sets.with(a, item)
                    }
                };
                assert_eq!(set == Set::EMPTY, model.is_empty());
                all.push((set, model));
            }
        }
    }
}
