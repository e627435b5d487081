//! What earlier tests have shown about integers, so that no test is made twice, however it is spelt.
//!
//! Facts are about the numbers that values stand for, as signed integers, so a conversion that keeps the number
//! keeps them too.

use std::ops::BitAnd;

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_mir::{Form, Inst, Op, Prim, Rep, Value};
use smallvec::SmallVec;

use super::{Simplifier, Undo};

/// How many definitions to look through, and how many comparisons to chain.
const DEPTH: u32 = 3;
/// How many of a value's latest upper bounds to try.
const WIDTH: usize = 3;

/// The ways in which two integers may be ordered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Orders(u8);

impl Orders {
    pub(crate) const LESS: Self = Self(1);
    pub(crate) const EQUAL: Self = Self(2);
    pub(crate) const GREATER: Self = Self(4);
    const NONE: Self = Self(0);
    const AT_MOST: Self = Self(3);
    const AT_LEAST: Self = Self(6);
    const ANY: Self = Self(7);

    /// Those for which a signed comparison holds.
    pub(crate) fn where_true(prim: Prim) -> Option<Self> {
        match prim {
            Prim::Lt => Some(Self::LESS),
            Prim::Le => Some(Self::AT_MOST),
            Prim::Eq => Some(Self::EQUAL),
            _ => None,
        }
    }

    pub(crate) fn negated(self) -> Self {
        Self(self.0 ^ Self::ANY.0)
    }

    /// The same, with the operands exchanged.
    pub(crate) fn flipped(self) -> Self {
        Self(self.0 & 2 | (self.0 & 1) << 2 | self.0 >> 2)
    }

    fn allows(self, other: Self) -> bool {
        self & other != Self::NONE
    }
}

impl BitAnd for Orders {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// The least and the greatest that an integer can be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range {
    pub least: i128,
    pub most: i128,
}

impl Range {
    pub(super) fn of_bits(bits: u32) -> Self {
        Self { least: -(1 << (bits - 1)), most: (1 << (bits - 1)) - 1 }
    }

    fn of_rep(rep: Rep) -> Self {
        Self::of_bits(if rep == Rep::I64 { 64 } else { 32 })
    }

    fn up_to(most: i128) -> Self {
        Self { least: 0, most }
    }

    pub(super) fn is_within(self, other: Self) -> bool {
        other.least <= self.least && self.most <= other.most
    }

    fn meet(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }
}

#[derive(Clone, Copy)]
struct UpperBound {
    value: Value,
    is_strict: bool,
}

#[derive(Default)]
pub(super) struct Bounds {
    ranges: FxHashMap<Value, Range>,
    uppers: FxHashMap<Value, SmallVec<[UpperBound; 2]>>,
    distinct: FxHashSet<(Value, Value)>,
}

/// A fact to take back.
pub(super) enum Learnt {
    Range(Value, Option<Range>),
    Upper(Value),
    Distinct(Value, Value),
}

impl Bounds {
    pub(super) fn forget(&mut self, learnt: Learnt) {
        match learnt {
            Learnt::Range(value, Some(before)) => drop(self.ranges.insert(value, before)),
            Learnt::Range(value, None) => drop(self.ranges.remove(&value)),
            Learnt::Upper(value) => drop(self.uppers.entry(value).or_default().pop()),
            Learnt::Distinct(a, b) => drop(self.distinct.remove(&(a, b))),
        }
    }

    /// Whether a chain of facts shows that `a` is at most `b`, and if so whether it is less.
    fn chain(&self, a: Value, b: Value, depth: u32) -> Option<bool> {
        if a == b {
            return Some(false);
        }
        let uppers = self.uppers.get(&a).filter(|_| depth > 0)?.iter().rev().take(WIDTH);
        uppers.filter_map(|upper| Some(self.chain(upper.value, b, depth - 1)? || upper.is_strict)).max()
    }
}

impl Simplifier<'_, '_> {
    pub(super) fn is_integer(&self, value: Value) -> bool {
        matches!(self.function.rep(value), Rep::I32 | Rep::I64)
    }

    fn number(&self, value: Value) -> Option<i128> {
        let bits = self.function.as_bits(value)?;
        Some(if self.function.rep(value) == Rep::I64 { (bits as i64).into() } else { (bits as i32).into() })
    }

    /// The earliest value that is the same number.
    fn origin(&self, mut value: Value) -> Value {
        for _ in 0..DEPTH {
            match self.definition(value) {
                Some(Inst { op: Op::Prim(Prim::Convert), args, .. })
                    if self.is_integer(args[0])
                        && self.range_of(args[0], 1).is_within(Range::of_rep(self.function.rep(value))) =>
                {
                    value = args[0]
                }
                _ => break,
            }
        }
        value
    }

    pub(super) fn range(&self, value: Value) -> Range {
        self.range_of(value, DEPTH)
    }

    fn range_of(&self, value: Value, depth: u32) -> Range {
        if let Some(number) = self.number(value) {
            return Range { least: number, most: number };
        }
        let whole = Range::of_rep(self.function.rep(value));
        let by_definition = self.definition(value).and_then(|inst| self.range_of_result(inst, depth));
        let range = by_definition.filter(|range| range.is_within(whole)).unwrap_or(whole);
        self.bounds.ranges.get(&value).map_or(range, |&known| range.meet(known))
    }

    /// The range of a result if nothing wraps.
    fn range_of_result(&self, inst: &Inst, depth: u32) -> Option<Range> {
        let prim = match inst.op {
            Op::Length => return Some(Range::up_to(i32::MAX.into())),
            Op::ArrayGet => {
                let Rep::Ptr(class) = self.function.rep(inst.args[0]) else { return None };
                let is_array = matches!(self.context.data.classes[class].form, Form::Array { .. });
                return (!is_array).then(|| Range::up_to(255));
            }
            Op::Prim(prim) if prim.is_comparison() => return Some(Range::up_to(1)),
            Op::Prim(prim) if depth > 0 && self.is_integer(inst.args[0]) => prim,
            _ => return None,
        };
        let x = self.range_of(inst.args[0], depth - 1);
        let y = inst.args.get(1).map_or(x, |&arg| self.range_of(arg, depth - 1));
        let bits = if self.function.rep(inst.args[0]) == Rep::I64 { 64 } else { 32 };
        let shift = (y.least == y.most).then_some((y.least & (bits - 1)) as u32);
        Some(match prim {
            Prim::Convert => x,
            Prim::Add => Range { least: x.least + y.least, most: x.most + y.most },
            Prim::Sub => Range { least: x.least - y.most, most: x.most - y.least },
            Prim::Mul if x.least >= 0 && y.least >= 0 => {
                Range { least: x.least * y.least, most: x.most * y.most }
            }
            Prim::Div if y.least > 0 => {
                Range { least: x.least.min(0) / y.least, most: x.most.max(0) / y.least }
            }
            Prim::Rem if y.least > 0 => {
                Range { least: if x.least < 0 { 1 - y.most } else { 0 }, most: y.most - 1 }
            }
            Prim::And => Range::up_to([x, y].iter().filter(|it| it.least >= 0).map(|it| it.most).min()?),
            Prim::Or | Prim::Xor if x.least >= 0 && y.least >= 0 => {
                Range::up_to((x.most.max(y.most).max(0) as u128 + 1).next_power_of_two() as i128 - 1)
            }
            Prim::Shl => Range { least: x.least << shift?, most: x.most << shift? },
            Prim::Shr => Range { least: x.least >> shift?, most: x.most >> shift? },
            Prim::ShrUnsigned if x.least >= 0 => Range { least: x.least >> shift?, most: x.most >> shift? },
            Prim::ShrUnsigned => Range::up_to(((1 << bits) - 1) >> shift?),
            _ => return None,
        })
    }

    fn orders(&self, a: Value, b: Value) -> Orders {
        let (x, y) = (self.range(a), self.range(b));
        let by_range =
            [(x.least < y.most, 1), (x.least <= y.most && y.least <= x.most, 2), (x.most > y.least, 4)];
        let mut orders = Orders(by_range.iter().filter(|it| it.0).map(|it| it.1).sum());
        let (a, b) = (self.origin(a), self.origin(b));
        if let Some(is_less) = self.bounds.chain(a, b, DEPTH) {
            orders = orders & if is_less { Orders::LESS } else { Orders::AT_MOST };
        }
        if let Some(is_greater) = self.bounds.chain(b, a, DEPTH) {
            orders = orders & if is_greater { Orders::GREATER } else { Orders::AT_LEAST };
        }
        match self.bounds.distinct.contains(&(a.min(b), a.max(b))) {
            true => orders & Orders::EQUAL.negated(),
            false => orders,
        }
    }

    /// The outcome of a comparison of integers, if it is known.
    pub(super) fn decide(&self, prim: Prim, a: Value, b: Value) -> Option<bool> {
        let holds = match prim {
            Prim::GeUnsigned if self.range(a).least >= 0 => {
                let orders = self.orders(a, b);
                let is_natural = orders == Orders::LESS || self.range(b).least >= 0;
                is_natural.then_some(Orders::AT_LEAST)?
            }
            _ => Orders::where_true(prim)?,
        };
        let orders = self.orders(a, b);
        (orders.allows(holds) != orders.allows(holds.negated())).then_some(orders.allows(holds))
    }

    /// Records, for the current scope, what follows from a condition being true or false.
    pub(super) fn learn_outcome(&mut self, condition: Value, is_true: bool) {
        let Some(&Inst { op: Op::Prim(prim), ref args, .. }) = self.definition(condition) else { return };
        let [a, b] = args[..] else { return };
        if !self.is_integer(a) {
            return;
        }
        match Orders::where_true(prim) {
            Some(holds) => self.learn_orders(a, b, if is_true { holds } else { holds.negated() }),
            None if prim == Prim::GeUnsigned => {
                // What is below a natural number, as unsigned, is one too.
                let (low, high, orders) =
                    if is_true { (b, a, Orders::AT_MOST) } else { (a, b, Orders::LESS) };
                if self.range(high).least >= 0 {
                    self.narrow(low, Range::up_to(i128::MAX));
                    self.learn_orders(low, high, orders);
                }
            }
            None => {}
        }
    }

    pub(super) fn learn_orders(&mut self, a: Value, b: Value, orders: Orders) {
        if !orders.allows(Orders::GREATER) {
            self.learn_at_most(a, b, orders == Orders::LESS);
        }
        if !orders.allows(Orders::LESS) {
            self.learn_at_most(b, a, orders == Orders::GREATER);
        }
        let (a, b) = (self.origin(a), self.origin(b));
        if orders == Orders::EQUAL.negated() && self.bounds.distinct.insert((a.min(b), a.max(b))) {
            self.undo.push(Undo::Bound(Learnt::Distinct(a.min(b), a.max(b))));
            // What cannot be at one end of its range starts one further in.
            for (low, high) in [(a, b), (b, a)] {
                if self.orders(low, high) == Orders::LESS {
                    self.learn_at_most(low, high, true);
                }
            }
        }
    }

    fn learn_at_most(&mut self, low: Value, high: Value, is_strict: bool) {
        let (gap, x, y) = (i128::from(is_strict), self.range(low), self.range(high));
        self.narrow(low, Range { most: y.most - gap, ..x });
        self.narrow(high, Range { least: x.least + gap, ..y });
        let (low, high) = (self.origin(low), self.origin(high));
        if self.number(low).is_some() || self.number(high).is_some() {
            return;
        }
        self.add_upper(low, UpperBound { value: high, is_strict });
        if let Some((base, ..0)) = self.as_offset(high) {
            self.add_upper(low, UpperBound { value: base, is_strict: true });
        }
        if let Some((base, 1..)) = self.as_offset(low) {
            self.add_upper(base, UpperBound { value: high, is_strict: true });
        }
    }

    /// The value and the constant that a value is the sum of, if that cannot wrap.
    fn as_offset(&self, value: Value) -> Option<(Value, i128)> {
        let inst = self.definition(value).filter(|inst| inst.op == Op::Prim(Prim::Add))?;
        let cannot_wrap =
            self.range_of_result(inst, DEPTH)?.is_within(Range::of_rep(self.function.rep(value)));
        Some((self.origin(inst.args[0]), self.number(inst.args[1]).filter(|_| cannot_wrap)?))
    }

    fn add_upper(&mut self, value: Value, bound: UpperBound) {
        self.bounds.uppers.entry(value).or_default().push(bound);
        self.undo.push(Undo::Bound(Learnt::Upper(value)));
    }

    pub(super) fn narrow(&mut self, value: Value, range: Range) {
        for value in [value, self.origin(value)] {
            let (before, narrowed) = (self.range(value), self.range(value).meet(range));
            if narrowed != before && narrowed.least <= narrowed.most {
                let earlier = self.bounds.ranges.insert(value, narrowed);
                self.undo.push(Undo::Bound(Learnt::Range(value, earlier)));
            }
        }
    }
}
