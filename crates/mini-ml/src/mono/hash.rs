//! `Hashtbl.hash` at each type: a walk that feeds the parts of a value to the library's mixing functions.
//!
//! OCaml walks breadth first and this walks depth first. They agree, and so tables are iterated in the same
//! order, when only the last field of each block is another block, as in flat tuples and lists.

use saxc::Builtin;

use super::Mono;
use super::derive::Derived;
use crate::ir::{Expr, Fun, Kind, Op, Shape, Statement, Ty, Var};

/// A walk ends after ten numbers or strings, or sooner if there are very many blocks between them.
const BUDGET: i32 = 1000;
const LEAF_COST: i32 = 100;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mixers {
    header: Fun,
    int: Fun,
    int64: Fun,
    float: Fun,
    string: Fun,
}

/// The header of a block in OCaml's heap.
fn header(size: Expr, tag: usize) -> Expr {
    let shifted = Expr::builtin(Builtin::Shl, [size, Expr::int(10)], Ty::INT);
    Expr::builtin(Builtin::Add, [shifted, Expr::int(tag as i32)], Ty::INT)
}

impl Mono<'_, '_> {
    pub(super) fn hash_primitive(&mut self, mut args: Vec<Expr>) -> Expr {
        let [header, int, int64, float, string] = std::array::from_fn(|_| match args.remove(0).kind {
            Kind::Op(Op::Closure(function), _) => function,
            _ => unreachable!("the library passes its mixing functions by name"),
        });
        let ty = self.types.tuple(&[Ty::INT; 2]);
        let start = Expr::op(Op::Tuple, [Expr::int(0), Expr::int(BUDGET)], ty);
        let end = self.hash(Mixers { header, int, int64, float, string }, start, args.remove(0));
        self.field(end, 0)
    }

    /// A variable for the hash so far and the budget that is left.
    pub(super) fn hash_state(&mut self) -> Var {
        let ty = self.types.tuple(&[Ty::INT; 2]);
        self.new_var("state", ty)
    }

    fn hash(&mut self, mixers: Mixers, state: Expr, value: Expr) -> Expr {
        let ty = state.ty;
        Expr::op(Op::Call(self.derived(Derived::Hash(mixers), value.ty)), [state, value], ty)
    }

    fn mix(&mut self, mixer: Fun, state: Var, value: Expr, cost: i32) -> Expr {
        let mut statements = Vec::new();
        let parts = self.split(self.get(state), &mut statements);
        let hash = Expr::op(Op::Call(mixer), [self.get(parts[0]), value], Ty::INT);
        let budget = Expr::builtin(Builtin::Sub, [self.get(parts[1]), Expr::int(cost)], Ty::INT);
        Expr::block(statements, Expr::op(Op::Tuple, [hash, budget], self.type_of(state)))
    }

    fn has_budget(&mut self, state: Var) -> Expr {
        Expr::test(Builtin::Lt, Expr::int(0), self.field(self.get(state), 1))
    }

    fn hash_block(
        &mut self,
        mixers: Mixers,
        state: Var,
        tag: usize,
        fields: &[Var],
        mut before: Vec<Statement>,
    ) -> Expr {
        let mut state = self.mix(mixers.header, state, header(Expr::int(fields.len() as i32), tag), 1);
        for &field in fields {
            let so_far = self.name(state, &mut before);
            state = self.hash(mixers, self.get(so_far), self.get(field));
        }
        Expr::block(before, state)
    }

    pub(super) fn hash_body(&mut self, mixers: Mixers, state: Var, value: Var) -> Expr {
        let mut statements = Vec::new();
        let body = match &self.types[self.type_of(value)] {
            Shape::Int => self.mix(mixers.int, state, self.get(value), LEAF_COST),
            Shape::Int64 => self.mix(mixers.int64, state, self.get(value), LEAF_COST),
            Shape::Float => self.mix(mixers.float, state, self.get(value), LEAF_COST),
            Shape::String => self.mix(mixers.string, state, self.get(value), LEAF_COST),
            Shape::Arrow(..) | Shape::Lazy(_) => self.get(state),
            Shape::Tuple(items) if items.is_empty() => self.mix(mixers.int, state, Expr::int(0), LEAF_COST),
            Shape::Tuple(_) | Shape::Record(..) => {
                let fields = self.split(self.get(value), &mut statements);
                self.hash_block(mixers, state, 0, &fields, statements)
            }
            Shape::Variant(..) => self.hash_variant(mixers, state, value),
            Shape::Array(_) => self.hash_array(mixers, state, value),
        };
        self.has_budget(state).choose(body, self.get(state))
    }

    /// OCaml numbers the constructors with arguments apart from those without.
    fn hash_variant(&mut self, mixers: Mixers, state: Var, value: Var) -> Expr {
        let (mut cases, mut constants) = (Vec::new(), 0);
        for (index, constructor) in self.types.constructors(self.type_of(value)).iter().enumerate() {
            let (payload, mut statements) = (self.new_var("x", constructor.payload), Vec::new());
            let fields = if constructor.arity > 1 {
                self.split(self.get(payload), &mut statements)
            } else {
                vec![payload]
            };
            let body = match constructor.arity {
                0 => self.mix(mixers.int, state, Expr::int(constants as i32), LEAF_COST),
                _ => self.hash_block(mixers, state, index - constants, &fields, statements),
            };
            constants += usize::from(constructor.arity == 0);
            cases.push((Some(payload), body));
        }
        self.get(value).switch(cases)
    }

    fn hash_array(&mut self, mixers: Mixers, state: Var, array: Var) -> Expr {
        let (label, index, so_far) = (self.new_label(), self.new_var("i", Ty::INT), self.hash_state());
        let ty = self.type_of(state);
        let next = self.hash(mixers, self.get(so_far), self.element(array, self.get(index)));
        let step = Expr::op(Op::Exit(label), [self.successor(index), next], ty);
        let in_range = Expr::test(Builtin::Lt, self.get(index), self.length(array));
        let round =
            in_range.choose(self.has_budget(so_far), Expr::bool(false)).choose(step, self.get(so_far));
        let start = self.mix(mixers.header, state, header(self.length(array), 0), 1);
        Expr::op(Op::Exit(label), [Expr::int(0), start], ty).catch(label, vec![index, so_far], round)
    }
}
