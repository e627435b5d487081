//! Persistent sets of locals.
//!
//! A set is a radix tree whose leaves are words, so in a function of at most 64 locals it is just a word.
//! Sets that derive from each other share subtrees, which every operation skips. That keeps a set for
//! each call affordable when a hundred thousand locals are live across as many calls. Recursion is
//! bounded by the height of the tree, which is at most 13.

use std::array;

use crate::Local;

const FAN_OUT: usize = 4;

/// The bits of a leaf, or the number of an inner node. Zero is empty at every height.
///
/// An operation that leaves the members of its first operand as they are returns that very operand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Set(u64);

impl Set {
    pub const EMPTY: Self = Self(0);
}

/// The arena of all sets over the locals of one function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sets {
    height: u32,
    nodes: Vec<[Set; FAN_OUT]>,
}

/// How many locals a tree of this height covers.
fn span(height: u32) -> u64 {
    64 << (height * FAN_OUT.ilog2())
}

fn branch(local: Local, height: u32) -> usize {
    (local.index() >> span(height - 1).trailing_zeros()) % FAN_OUT
}

impl Sets {
    pub fn new(limit: usize) -> Self {
        let mut height = 0;
        while span(height) < limit as u64 {
            height += 1;
        }
        Self { height, nodes: Vec::new() }
    }

    pub fn covers(&self, limit: usize) -> bool {
        span(self.height) >= limit as u64
    }

    pub fn contains(&self, set: Set, local: Local) -> bool {
        let leaf = (1..=self.height).rev().fold(set, |set, height| self.children(set)[branch(local, height)]);
        leaf.0 >> (local.0 % 64) & 1 == 1
    }

    #[must_use]
    pub fn with(&mut self, set: Set, locals: &[Local]) -> Set {
        locals.iter().fold(set, |set, &local| self.assign(set, local, true, self.height))
    }

    #[must_use]
    pub fn without(&mut self, set: Set, locals: &[Local]) -> Set {
        locals.iter().fold(set, |set, &local| self.assign(set, local, false, self.height))
    }

    pub fn or(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, self.height, &|a, b| a | b)
    }

    pub fn and(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, self.height, &|a, b| a & b)
    }

    pub fn minus(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, self.height, &|a, b| a & !b)
    }

    pub fn members(&self, set: Set) -> Vec<Local> {
        self.difference(set, Set::EMPTY, set)
    }

    /// The members of both `a` and `among` that are not in `b`, in order.
    pub fn difference(&self, a: Set, b: Set, among: Set) -> Vec<Local> {
        let mut found = Vec::new();
        self.collect([a, b, among], 0, self.height, &mut found);
        found
    }

    /// The least member that is not below `from`.
    pub fn next(&self, set: Set, from: Local) -> Option<Local> {
        self.search(set, from.0.into(), 0, self.height)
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

    fn assign(&mut self, set: Set, local: Local, member: bool, height: u32) -> Set {
        if height == 0 {
            return Set(set.0 & !(1 << (local.0 % 64)) | u64::from(member) << (local.0 % 64));
        }
        let mut children = self.children(set);
        let child = &mut children[branch(local, height)];
        let changed = self.assign(*child, local, member, height - 1);
        if std::mem::replace(child, changed) == changed { set } else { self.node(children) }
    }

    fn merge(&mut self, a: Set, b: Set, height: u32, bits: &impl Fn(u64, u64) -> u64) -> Set {
        // Each of the operations treats a node's number as it does its bits in these cases.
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

    fn search(&self, set: Set, from: u64, base: u64, height: u32) -> Option<Local> {
        if set == Set::EMPTY || base + span(height) <= from {
            return None;
        }
        if height == 0 {
            let bits = set.0 & u64::MAX << from.saturating_sub(base);
            return (bits != 0).then(|| Local(base as u32 + bits.trailing_zeros()));
        }
        let mut children = self.children(set).into_iter().zip(0..);
        children.find_map(|(child, i)| self.search(child, from, base + i * span(height - 1), height - 1))
    }

    fn collect(&self, sets: [Set; 3], base: u64, height: u32, found: &mut Vec<Local>) {
        let [a, b, among] = sets;
        if a == b || a == Set::EMPTY || among == Set::EMPTY {
            return;
        }
        if height == 0 {
            let mut bits = a.0 & !b.0 & among.0;
            while bits != 0 {
                found.push(Local(base as u32 + bits.trailing_zeros()));
                bits &= bits - 1;
            }
            return;
        }
        let children = sets.map(|set| self.children(set));
        for i in 0..FAN_OUT {
            self.collect(children.map(|of| of[i]), base + i as u64 * span(height - 1), height - 1, found);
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
                assert_eq!(set == a, model == old);
                all.push((set, model));
            }
        }
    }
}
