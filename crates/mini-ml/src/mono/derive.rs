//! Functions that are written for each type that needs them, and the pieces that they share.

use saxc::Builtin;

use super::Mono;
use super::hash::Mixers;
use crate::ir::{Expr, Fun, Kind, Op, Statement, Ty, Var};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derived {
    /// `compare`.
    Order,
    /// `=`.
    Equal,
    /// Like `=`, but NaN is equivalent to itself.
    Equivalent,
    /// `==`. Sax gives only mutable things an identity, so this compares the structure around those.
    Same,
    /// The place of a value's constructor in the order of `compare`.
    Rank,
    Hash(Mixers),
    /// To the given type.
    Coerce(Ty),
}

impl Mono<'_, '_> {
    pub(super) fn derived(&mut self, derived: Derived, ty: Ty) -> Fun {
        self.derived.get(&(derived, ty)).copied().unwrap_or_else(|| {
            let function = self.declare(match derived {
                Derived::Order => "compare",
                Derived::Equal | Derived::Equivalent => "equal",
                Derived::Same => "same",
                Derived::Rank => "rank",
                Derived::Hash(_) => "hash",
                Derived::Coerce(_) => "coerce",
            });
            self.derived.insert((derived, ty), function);
            self.underived.push((derived, ty, function));
            function
        })
    }

    pub(super) fn define_derived(&mut self) {
        while let Some((derived, ty, function)) = self.underived.pop() {
            let value = self.new_var("a", ty);
            let (params, body) = match derived {
                Derived::Order | Derived::Equal | Derived::Equivalent | Derived::Same => {
                    let other = self.new_var("b", ty);
                    (vec![value, other], self.comparison_body(derived, value, other))
                }
                Derived::Rank => (vec![value], self.rank_body(value)),
                Derived::Hash(mixers) => {
                    let state = self.hash_state();
                    (vec![state, value], self.hash_body(mixers, state, value))
                }
                Derived::Coerce(to) => (vec![value], self.coercion_body(value, to)),
            };
            self.functions[function.0].params = params;
            self.functions[function.0].body = body;
        }
    }

    /// A switch on `subject`, in which the constructors that have no case share `default`.
    pub(super) fn switch_or(
        &mut self,
        subject: Expr,
        cases: Vec<Option<(Option<Var>, Expr)>>,
        default: Expr,
    ) -> Expr {
        let is_small = matches!(default.kind, Kind::Const(_) | Kind::Op(Op::Exit(_), _));
        if is_small {
            return subject.switch(
                cases.into_iter().map(|case| case.unwrap_or_else(|| (None, default.clone()))).collect(),
            );
        }
        let label = self.new_label();
        self.switch_or(subject, cases, Expr::exit(label, default.ty)).catch(label, Vec::new(), default)
    }

    pub(super) fn length(&self, array: Var) -> Expr {
        Expr::builtin(Builtin::BufferLen, [self.get(array)], Ty::INT)
    }

    pub(super) fn element(&self, array: Var, index: Expr) -> Expr {
        Expr::builtin(Builtin::BufferGet, [self.get(array), index], self.types.contents(self.type_of(array)))
    }

    pub(super) fn successor(&self, index: Var) -> Expr {
        Expr::builtin(Builtin::Add, [self.get(index), Expr::int(1)], Ty::INT)
    }

    pub(super) fn forced(&mut self, thunk: Var, statements: &mut Vec<Statement>) -> Var {
        let value = Expr::op(Op::Force, [self.get(thunk)], self.types.contents(self.type_of(thunk)));
        self.name(value, statements)
    }
}
