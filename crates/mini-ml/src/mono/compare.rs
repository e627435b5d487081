//! `compare`, `=`, `<` and `==` at each type.

use saxc::Builtin;

use super::Mono;
use super::derive::Derived;
use crate::error::{Result, Span};
use crate::ir::{Arm, Const, Expr, Kind, Statement};
use crate::shapes::{Layout, Shape, Ty};
use crate::tree::ExtensionId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `compare`: -1, 0 or 1.
    Order,
    /// The same, but 1 as soon as it meets NaN. So `a < b` is false then, and so is `a <= b`.
    Partial,
    Equal,
    /// `compare a b = 0`.
    Equivalent,
    Same,
}

impl Comparison {
    fn is_order(self) -> bool {
        matches!(self, Comparison::Order | Comparison::Partial)
    }

    fn result(self) -> Ty {
        if self.is_order() { Ty::INT32 } else { Ty::BOOL }
    }

    fn equal(self) -> Expr {
        if self.is_order() { order(0) } else { Expr::bool(true) }
    }

    /// Whether a value is always equal to itself, so that OCaml does not look into it.
    fn is_total(self) -> bool {
        matches!(self, Comparison::Order | Comparison::Equivalent)
    }
}

fn order(value: i64) -> Expr {
    Expr::integer(value, Ty::INT32)
}

impl Mono<'_, '_, '_> {
    /// The operands are atoms.
    pub(super) fn compare(&mut self, comparison: Comparison, a: Expr, b: Expr) -> Result<Expr> {
        let test = |builtin, a: &Expr, b: &Expr| Expr::test(builtin, a.clone(), b.clone());
        if comparison == Comparison::Same && self.shapes.arrow(a.ty).is_some() {
            self.identified.insert(a.ty);
        }
        if !comparison.is_order() {
            for (constant, other) in [(&a, &b), (&b, &a)] {
                if let Kind::Const(Const::Tag(tag)) = constant.kind {
                    return Ok(other
                        .clone()
                        .case(vec![Arm::new(tag, None, Expr::bool(true)), Arm::default(Expr::bool(false))]));
                }
            }
        }
        Ok(match (a.ty, comparison) {
            (Ty::UNIT, _) => comparison.equal(),
            (ty, _) if ty.is_integer() && comparison.is_order() => test(Builtin::Lt, &a, &b)
                .choose(order(-1), test(Builtin::Eq, &a, &b).choose(order(0), order(1))),
            (ty, _) if ty.is_integer() => test(Builtin::Eq, &a, &b),
            (ty, Comparison::Same) if !matches!(self.shapes.layout(ty), Some(Layout::Knot(_))) => {
                test(Builtin::Identical, &a, &b)
            }
            (Ty::FLOAT, Comparison::Equal) | (Ty::STRING, Comparison::Equal | Comparison::Equivalent) => {
                test(Builtin::Eq, &a, &b)
            }
            (Ty::STRING, _) => Expr::builtin(Builtin::StringCompare, [a, b], Ty::INT32),
            _ => self.call_derived(Derived::Compare(comparison), vec![a, b], comparison.result()),
        })
    }

    pub(super) fn compare_body(&mut self, comparison: Comparison, a: Expr, b: Expr) -> Result<Expr> {
        let (ty, result) = (a.ty, comparison.result());
        let same = Expr::test(Builtin::Identical, a.clone(), b.clone());
        if comparison == Comparison::Same {
            // Each constant constructor of a knotted type has a cell of its own.
            let mut statements = Vec::new();
            let [a, b] = [a, b].map(|value| self.rank(value, &mut statements));
            let is_constant = Expr::test(Builtin::Lt, a.clone(), Expr::integer(0, Ty::INT64));
            return Ok(same.or(Expr::block(statements, is_constant.and(Expr::test(Builtin::Eq, a, b)))));
        }
        let body = match self.shapes[ty].clone() {
            _ if ty == Ty::FLOAT => return Ok(floats(comparison, &a, &b)),
            _ if ty == Ty::BYTES && comparison.is_order() => {
                self.hook("compare_bytes", vec![a, b], Ty::INT).map(|n| self.convert(n, result))?
            }
            _ if ty == Ty::BYTES => self.hook("equal_bytes", vec![a, b], result)?,
            Shape::Arrow(..) => self.raise(
                ExtensionId::INVALID_ARGUMENT,
                vec![Expr::string("compare: functional value")],
                result,
            ),
            Shape::Array(_) => self.compare_arrays(comparison, &a, &b)?,
            Shape::Any => self.for_each_alternative(a, result, |mono, _, alternative, mut parts| {
                let mut statements = Vec::new();
                let other = mono
                    .coerce(b.clone(), alternative.payload, Span::NOWHERE)
                    .map(|other| mono.atom(other, &mut statements))?;
                Ok(Expr::block(statements, mono.compare(comparison, parts.remove(0), other)?))
            })?,
            _ if self.shapes.fields(ty).is_some() => {
                let mut statements = Vec::new();
                let [a, b] = [a, b].map(|record| self.unpack(record, &mut statements));
                Expr::block(statements, self.in_turn(comparison, a, b)?)
            }
            _ => self.compare_sums(comparison, a, &b)?,
        };
        let has_identity = self.is_cell(ty) || matches!(self.shapes[ty], Shape::Arrow(..) | Shape::Array(_));
        Ok(if comparison.is_total() && has_identity { same.choose(comparison.equal(), body) } else { body })
    }

    fn rank(&mut self, value: Expr, statements: &mut Vec<Statement>) -> Expr {
        let rank = self.call_derived(Derived::Rank, vec![value], Ty::INT64);
        self.atom(rank, statements)
    }

    /// `first`, or if that finds no difference, `rest`.
    fn then(&mut self, comparison: Comparison, first: Expr, rest: Expr) -> Expr {
        if !comparison.is_order() {
            return first.and(rest);
        }
        let mut statements = Vec::new();
        let first = self.atom(first, &mut statements);
        Expr::block(statements, Expr::builtin(Builtin::Eqz, [first.clone()], Ty::BOOL).choose(rest, first))
    }

    fn in_turn(&mut self, comparison: Comparison, a: Vec<Expr>, b: Vec<Expr>) -> Result<Expr> {
        let mut rest = None;
        for (a, b) in a.into_iter().zip(b).rev() {
            let first = self.compare(comparison, a, b)?;
            rest = Some(match rest {
                Some(rest) => self.then(comparison, first, rest),
                None => first,
            });
        }
        Ok(rest.unwrap_or_else(|| comparison.equal()))
    }

    fn compare_sums(&mut self, comparison: Comparison, a: Expr, b: &Expr) -> Result<Expr> {
        let (mut statements, result) = (Vec::new(), comparison.result());
        let alternatives = self.shapes.alternatives(a.ty);
        let by_rank = if comparison.is_order() {
            let [a, b] = [a.clone(), b.clone()].map(|value| self.rank(value, &mut statements));
            Expr::block(statements, self.compare(comparison, a, b)?)
        } else if !self.is_cell(a.ty) && alternatives.iter().all(|one| one.arity == 0) {
            return Ok(Expr::test(Builtin::Identical, a, b.clone()));
        } else {
            Expr::bool(false)
        };
        let (different, mut arms) = (self.new_label("different"), Vec::new());
        for (tag, _) in alternatives
            .iter()
            .enumerate()
            .filter(|(_, alternative)| alternative.arity > 0 || !comparison.is_order())
        {
            arms.push(self.arm(a.ty, tag, |mono, left| {
                let same = mono.arm(b.ty, tag, |mono, right| mono.in_turn(comparison, left, right))?;
                Ok(mono.case(b.clone(), vec![same, Arm::default(Expr::exit(different, [], result))]))
            })?);
        }
        arms.push(Arm::default(Expr::exit(different, [], result)));
        Ok(self.case(a, arms).catch(different, Vec::new(), by_rank))
    }

    fn compare_arrays(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Result<Expr> {
        let (mut statements, mut round, result) = (Vec::new(), Vec::new(), comparison.result());
        let (again, index) = (self.new_label("elements"), self.new_var("i", Ty::INT32));
        let [length, other] = [a, b].map(|array| self.atom(Self::length(array.clone()), &mut statements));
        let [x, y] = [a, b].map(|array| self.atom(self.element(array.clone(), self.get(index)), &mut round));
        let (first, next) =
            (self.compare(comparison, x, y)?, Expr::exit(again, [self.get(index).plus(1)], result));
        let round = Expr::block(round, self.then(comparison, first, next));
        let round =
            Expr::test(Builtin::Lt, self.get(index), length.clone()).choose(round, comparison.equal());
        let (lengths, elements) = (
            self.compare(comparison, length, other)?,
            Expr::exit(again, [order(0)], result).catch(again, vec![index], round),
        );
        Ok(Expr::block(statements, self.then(comparison, lengths, elements)))
    }
}

/// For `compare`, NaN is equal to itself and below every other float.
fn floats(comparison: Comparison, a: &Expr, b: &Expr) -> Expr {
    let test = |builtin, a: &Expr, b: &Expr| Expr::test(builtin, a.clone(), b.clone());
    let (equal, a_is_number, b_is_number) =
        (test(Builtin::Eq, a, b), test(Builtin::Eq, a, a), test(Builtin::Eq, b, b));
    let rest = match comparison {
        Comparison::Order => a_is_number.choose(order(1), b_is_number.choose(order(-1), order(0))),
        Comparison::Partial => order(1),
        _ => return equal.or(a_is_number.or(b_is_number).not()),
    };
    test(Builtin::Lt, a, b).choose(order(-1), equal.choose(order(0), rest))
}
