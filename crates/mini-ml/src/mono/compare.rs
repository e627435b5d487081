//! `compare`, `=` and `==` at each type. The last part of a value is compared by a tail call, so a list
//! of any length needs no stack.

use saxc::Builtin;

use super::Mono;
use super::derive::Derived;
use crate::ir::{Const, Expr, Kind, Op, Shape, Ty, Var};

/// In a larger type, constants are told apart by their ranks, as a switch for each would be quadratic.
const MAX_DIRECT_CONSTRUCTORS: usize = 8;

/// The answer for two values that are alike.
fn alike(kind: Derived) -> Expr {
    if kind == Derived::Order { Expr::int(0) } else { Expr::bool(true) }
}

impl Mono<'_, '_> {
    /// Compares two variables or constants.
    pub(super) fn compare(&mut self, kind: Derived, a: Expr, b: Expr) -> Expr {
        let ty = a.ty;
        match (kind, ty, &a.kind, &b.kind) {
            (_, Ty::UNIT, ..) => alike(kind),
            (Derived::Order, Ty::STRING, ..) => Expr::builtin(Builtin::StringCompare, [a, b], Ty::INT),
            (Derived::Order, Ty::INT | Ty::INT64, ..) => {
                let at_least =
                    Expr::test(Builtin::Eq, a.clone(), b.clone()).choose(Expr::int(0), Expr::int(1));
                Expr::test(Builtin::Lt, a, b).choose(Expr::int(-1), at_least)
            }
            (Derived::Order, ..) => Expr::op(Op::Call(self.derived(kind, ty)), [a, b], Ty::INT),
            (Derived::Equivalent, Ty::FLOAT, ..) => {
                Expr::test(Builtin::Eq, self.compare(Derived::Order, a, b), Expr::int(0))
            }
            (_, Ty::INT | Ty::INT64 | Ty::FLOAT | Ty::STRING, ..) => Expr::test(Builtin::Eq, a, b),
            (_, _, _, &Kind::Const(Const::Tag(tag))) => self.has_tag(a, tag),
            (_, _, &Kind::Const(Const::Tag(tag)), _) => self.has_tag(b, tag),
            (Derived::Same, ..) if self.is_mutable(ty) => Expr::test(Builtin::Same, a, b),
            _ => Expr::op(Op::Call(self.derived(kind, ty)), [a, b], Ty::BOOL),
        }
    }

    fn has_tag(&self, value: Expr, tag: usize) -> Expr {
        let count = self.types.constructors(value.ty).len();
        value.switch((0..count).map(|found| (None, Expr::bool(found == tag))).collect())
    }

    /// The answer of `first`, unless that finds its values alike.
    fn then(&mut self, kind: Derived, first: Expr, rest: Expr) -> Expr {
        if kind != Derived::Order {
            return first.choose(rest, Expr::bool(false));
        }
        let mut statements = Vec::new();
        let order = self.name(first, &mut statements);
        Expr::block(
            statements,
            Expr::test(Builtin::Eq, self.get(order), Expr::int(0)).choose(rest, self.get(order)),
        )
    }

    fn compare_all(&mut self, kind: Derived, a: &[Var], b: &[Var]) -> Expr {
        match (a, b) {
            ([], _) => alike(kind),
            (&[a], &[b]) => self.compare(kind, self.get(a), self.get(b)),
            // Halving keeps a wide tuple from nesting deeply.
            _ => {
                let half = a.len() / 2;
                let first = self.compare_all(kind, &a[..half], &b[..half]);
                let rest = self.compare_all(kind, &a[half..], &b[half..]);
                self.then(kind, first, rest)
            }
        }
    }

    fn compare_computed(&mut self, kind: Derived, a: Expr, b: Expr) -> Expr {
        let mut statements = Vec::new();
        let (a, b) = (self.name(a, &mut statements), self.name(b, &mut statements));
        Expr::block(statements, self.compare_all(kind, &[a], &[b]))
    }

    pub(super) fn comparison_body(&mut self, kind: Derived, a: Var, b: Var) -> Expr {
        let mut statements = Vec::new();
        let body = match self.types[self.type_of(a)] {
            Shape::Tuple(_) | Shape::Record(..) => {
                let (a, b) =
                    (self.split(self.get(a), &mut statements), self.split(self.get(b), &mut statements));
                self.compare_all(kind, &a, &b)
            }
            Shape::Variant(..) => self.compare_variants(kind, a, b),
            Shape::Array(_) => self.compare_arrays(kind, a, b),
            Shape::Arrow(..) | Shape::Lazy(_) if kind == Derived::Same => {
                Expr::abort("`==` cannot tell functions or lazy values apart in mini-ml", Ty::BOOL)
            }
            Shape::Arrow(..) => Expr::abort("compare: functional value", alike(kind).ty),
            Shape::Lazy(_) => {
                let (a, b) = (self.forced(a, &mut statements), self.forced(b, &mut statements));
                self.compare_all(kind, &[a], &[b])
            }
            Shape::Float => self.order_floats(a, b),
            Shape::Int | Shape::Int64 | Shape::String => unreachable!("these are compared in place"),
        };
        Expr::block(statements, body)
    }

    /// NaN is equal to itself, and less than any other float.
    fn order_floats(&mut self, a: Var, b: Var) -> Expr {
        let test = |builtin, a, b| Expr::test(builtin, self.get(a), self.get(b));
        let is_number = |x| test(Builtin::Eq, x, x).choose(Expr::int(1), Expr::int(0));
        let unordered = Expr::builtin(Builtin::Sub, [is_number(a), is_number(b)], Ty::INT);
        test(Builtin::Lt, a, b).choose(Expr::int(-1), test(Builtin::Lt, b, a).choose(Expr::int(1), unordered))
    }

    /// Constructors without arguments come first.
    pub(super) fn rank_body(&mut self, value: Var) -> Expr {
        let constructors = self.types.constructors(self.type_of(value));
        let rank =
            |(tag, arity)| (None, Expr::int((tag + if arity == 0 { 0 } else { constructors.len() }) as i32));
        self.get(value).switch(constructors.iter().map(|each| each.arity).enumerate().map(rank).collect())
    }

    fn compare_variants(&mut self, kind: Derived, a: Var, b: Var) -> Expr {
        let (constructors, rank) =
            (self.types.constructors(self.type_of(a)), self.derived(Derived::Rank, self.type_of(a)));
        let [rank_a, rank_b] = [a, b].map(|value| Expr::op(Op::Call(rank), [self.get(value)], Ty::INT));
        let by_rank = self.compare_computed(kind, rank_a, rank_b);
        if constructors.iter().all(|constructor| constructor.arity == 0) {
            return by_rank;
        }
        let label = self.new_label();
        let exit = Expr::exit(label, by_rank.ty);
        let mut cases = Vec::new();
        for (tag, constructor) in constructors.iter().enumerate() {
            if constructor.arity == 0 {
                let is_direct = kind != Derived::Order && constructors.len() <= MAX_DIRECT_CONSTRUCTORS;
                cases.push((None, if is_direct { self.has_tag(self.get(b), tag) } else { exit.clone() }));
                continue;
            }
            let (x, y) = (self.new_var("x", constructor.payload), self.new_var("y", constructor.payload));
            let mut inner = vec![None; constructors.len()];
            // The arguments are compared here, so that the tail call is to this very function.
            let payloads = if constructor.arity > 1 {
                self.comparison_body(kind, x, y)
            } else {
                self.compare_all(kind, &[x], &[y])
            };
            inner[tag] = Some((Some(y), payloads));
            let different = if kind == Derived::Order { exit.clone() } else { Expr::bool(false) };
            cases.push((Some(x), self.switch_or(self.get(b), inner, different)));
        }
        self.get(a).switch(cases).catch(label, Vec::new(), by_rank)
    }

    /// The shorter array is the lesser.
    fn compare_arrays(&mut self, kind: Derived, a: Var, b: Var) -> Expr {
        let (label, index, ty) = (self.new_label(), self.new_var("i", Ty::INT), alike(kind).ty);
        let elements =
            self.compare_computed(kind, self.element(a, self.get(index)), self.element(b, self.get(index)));
        let step = self.then(kind, elements, Expr::op(Op::Exit(label), [self.successor(index)], ty));
        let round = Expr::test(Builtin::Lt, self.get(index), self.length(a)).choose(step, alike(kind));
        let lengths = self.compare_computed(kind, self.length(a), self.length(b));
        self.then(
            kind,
            lengths,
            Expr::op(Op::Exit(label), [Expr::int(0)], ty).catch(label, vec![index], round),
        )
    }
}
