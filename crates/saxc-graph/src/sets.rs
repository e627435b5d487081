//! Persistent sets.
//!
//! A set is a Patricia tree whose leaves are words, after Okasaki and Gill's "Fast Mergeable Integer Maps". So
//! a set whose members are near each other is just a word. Sets that derive from each other share subtrees,
//! which every operation skips. That keeps a set for each instruction affordable when a hundred thousand
//! variables are live across as many blocks. Recursion is bounded by the height of a tree, which is at most 26.

use std::marker::PhantomData;

use crate::Numbered;

const LEAF_BITS: u32 = u64::BITS.ilog2();

/// An aligned run of numbers, of the length of a leaf times a power of two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Span {
    /// Its first number, in leaves.
    start: u32,
    height: u32,
}

impl Span {
    /// The least span that holds both.
    #[inline]
    fn join(self, other: Span) -> Span {
        let apart = u32::BITS - (self.start ^ other.start).leading_zeros();
        let height = apart.max(self.height).max(other.height);
        Span { start: self.start >> height << height, height }
    }

    #[inline]
    fn first(self) -> u64 {
        u64::from(self.start) << LEAF_BITS
    }

    #[inline]
    fn end(self) -> u64 {
        self.first() + (1 << (self.height + LEAF_BITS))
    }
}

/// A set, which means something only to the [`Sets`] that made it.
///
/// `==` tells whether two are the very same, and [`Sets::equal`] whether they have the same members. An
/// operation that leaves the members of its first operand as they are returns that very operand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Set {
    /// The least span that holds its members.
    span: Span,
    /// The bits of a leaf, or the number of an inner node. Only the empty set has zero.
    content: u64,
}

impl Set {
    /// The set with no member, in any arena.
    pub const EMPTY: Self = Self { span: Span { start: 0, height: 0 }, content: 0 };

    /// Whether it has no member.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.content == 0
    }

    #[inline]
    fn of(number: usize) -> Self {
        Self { span: Span { start: number as u32 >> LEAF_BITS, height: 0 }, content: 1 << (number % 64) }
    }

    #[inline]
    fn leaf(span: Span, content: u64) -> Self {
        if content == 0 { Self::EMPTY } else { Self { span, content } }
    }
}

/// An arena of sets of `T`. An operation on two sets takes time only for the parts that they do not share.
#[derive(Clone, Debug)]
pub struct Sets<T = usize> {
    /// Neither half of a node is empty.
    nodes: Vec<[Set; 2]>,
    member: PhantomData<T>,
}

impl<T> Default for Sets<T> {
    fn default() -> Self {
        Self { nodes: Vec::new(), member: PhantomData }
    }
}

impl<T: Numbered> Sets<T> {
    /// An arena with no set in it yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether `item` is a member.
    #[inline]
    pub fn contains(&self, mut set: Set, item: T) -> bool {
        let wanted = Set::of(item.number());
        while set.span.height > 0 {
            set = self.children(set)[(wanted.span.start >> (set.span.height - 1) & 1) as usize];
        }
        set.span == wanted.span && set.content & wanted.content != 0
    }

    /// The set with one more member.
    #[must_use]
    #[inline]
    pub fn with(&mut self, set: Set, item: T) -> Set {
        self.union(set, Set::of(item.number()))
    }

    /// The set with one member less.
    #[must_use]
    #[inline]
    pub fn without(&mut self, set: Set, item: T) -> Set {
        self.difference(set, Set::of(item.number()))
    }

    /// The set with more members.
    #[must_use]
    pub fn with_all(&mut self, set: Set, items: &[T]) -> Set {
        items.iter().fold(set, |set, &item| self.with(set, item))
    }

    /// The set with fewer members.
    #[must_use]
    pub fn without_all(&mut self, set: Set, items: &[T]) -> Set {
        items.iter().fold(set, |set, &item| self.without(set, item))
    }

    /// The members of either.
    #[must_use]
    #[inline]
    pub fn union(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, |a, b| a | b)
    }

    /// The members of both.
    #[must_use]
    #[inline]
    pub fn intersection(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, |a, b| a & b)
    }

    /// The members of `a` that are not in `b`.
    #[must_use]
    #[inline]
    pub fn difference(&mut self, a: Set, b: Set) -> Set {
        self.merge(a, b, |a, b| a & !b)
    }

    /// Whether two sets have the same members.
    pub fn equal(&self, a: Set, b: Set) -> bool {
        if a == b || a.span != b.span || a.span.height == 0 {
            return a == b;
        }
        let (left, right) = (self.children(a), self.children(b));
        self.equal(left[0], right[0]) && self.equal(left[1], right[1])
    }

    /// The least member.
    pub fn first(&self, set: Set) -> Option<T> {
        self.first_from(set, T::from_number(0))
    }

    /// The least member that is not below `from`.
    pub fn first_from(&self, set: Set, from: T) -> Option<T> {
        let number = from.number() as u64;
        if set.span.end() <= number {
            return None;
        }
        if set.span.height > 0 {
            return self.children(set).into_iter().find_map(|half| self.first_from(half, from));
        }
        let bits = set.content & u64::MAX << number.saturating_sub(set.span.first());
        (bits != 0).then(|| member(set.span, bits.trailing_zeros()))
    }

    /// The greatest member.
    pub fn last(&self, mut set: Set) -> Option<T> {
        while set.span.height > 0 {
            set = self.children(set)[1];
        }
        Some(member(set.span, set.content.checked_ilog2()?))
    }

    /// The members, in order.
    pub fn members(&self, set: Set) -> Vec<T> {
        self.missing(set, Set::EMPTY, set)
    }

    /// The members of both `a` and `among` that are not in `b`, in order. It makes no set.
    pub fn missing(&self, a: Set, b: Set, among: Set) -> Vec<T> {
        let mut found = Vec::new();
        self.visit([a, b, among], &mut |item| found.push(item));
        found
    }

    /// Appends the members to a list, in order.
    pub fn append_members(&self, set: Set, list: &mut Vec<T>) {
        self.visit([set, Set::EMPTY, set], &mut |item| list.push(item));
    }

    #[inline]
    fn children(&self, inner: Set) -> [Set; 2] {
        self.nodes[inner.content as usize - 1]
    }

    /// The members of a set in each half of a span that holds it, and is more than a leaf.
    #[inline]
    fn halves(&self, set: Set, span: Span) -> [Set; 2] {
        match set.span.start >> (span.height - 1) & 1 {
            _ if set.span == span => self.children(set),
            0 => [set, Set::EMPTY],
            _ => [Set::EMPTY, set],
        }
    }

    #[inline]
    fn merge(&mut self, a: Set, b: Set, bits: impl Fn(u64, u64) -> u64 + Copy) -> Set {
        if a.span == b.span && a.span.height == 0 {
            Set::leaf(a.span, bits(a.content, b.content))
        } else if a == b || a.is_empty() || b.is_empty() {
            match bits((!a.is_empty()).into(), (!b.is_empty()).into()) {
                0 => Set::EMPTY,
                _ if a.is_empty() => b,
                _ => a,
            }
        } else {
            self.merge_halves(a, b, bits)
        }
    }

    fn merge_halves(&mut self, a: Set, b: Set, bits: impl Fn(u64, u64) -> u64 + Copy) -> Set {
        let span = a.span.join(b.span);
        let (left, right) = (self.halves(a, span), self.halves(b, span));
        match [self.merge(left[0], right[0], bits), self.merge(left[1], right[1], bits)] {
            merged if merged == left => a,
            merged if merged == right => b,
            [Set::EMPTY, only] | [only, Set::EMPTY] => only,
            merged => {
                self.nodes.push(merged);
                Set { span, content: self.nodes.len() as u64 }
            }
        }
    }

    fn visit(&self, sets: [Set; 3], found: &mut impl FnMut(T)) {
        let [a, b, among] = sets;
        if a == b || a.is_empty() || among.is_empty() {
            return;
        }
        let span = a.span.join(among.span).join(if b.is_empty() { a.span } else { b.span });
        if span.height == 0 {
            let mut bits = a.content & !b.content & among.content;
            while bits != 0 {
                found(member(span, bits.trailing_zeros()));
                bits &= bits - 1;
            }
            return;
        }
        let halves = sets.map(|set| self.halves(set, span));
        for half in 0..2 {
            self.visit(halves.map(|of| of[half]), found);
        }
    }
}

#[inline]
fn member<T: Numbered>(leaf: Span, bit: u32) -> T {
    T::from_number(leaf.first() as usize + bit as usize)
}
