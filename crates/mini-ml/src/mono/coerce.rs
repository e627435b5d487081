//! Using one computed value at several types, as the relaxed value restriction allows.
//!
//! If `f ()` has type `'a list` for every `'a`, it holds no `'a` at all. So it can be copied from one
//! instance to another, and the copy never reaches a place where the two types differ in kind.

use super::Mono;
use super::derive::Derived;
use crate::ir::{Expr, Op, Shape, Ty, Var};

impl Mono<'_, '_> {
    pub(super) fn coerce(&mut self, value: Expr, to: Ty) -> Expr {
        if value.ty == to {
            value
        } else {
            Expr::op(Op::Call(self.derived(Derived::Coerce(to), value.ty)), [value], to)
        }
    }

    fn coerce_product(&mut self, value: Var, types: &[Ty], to: Ty) -> Expr {
        let mut statements = Vec::new();
        let parts = self.split(self.get(value), &mut statements);
        let parts = parts.into_iter().zip(types).map(|(part, &ty)| self.coerce(self.get(part), ty)).collect();
        Expr::block(statements, self.product(parts, to))
    }

    pub(super) fn coercion_body(&mut self, value: Var, to: Ty) -> Expr {
        match (self.types[self.type_of(value)].clone(), self.types[to].clone()) {
            (Shape::Tuple(old), Shape::Tuple(new)) if old.len() == new.len() => {
                self.coerce_product(value, &new, to)
            }
            (Shape::Record(_, _, old), Shape::Record(_, _, new))
                if self.types.components(old).len() == self.types.components(new).len() =>
            {
                self.coerce_product(value, &self.types.components(new), to)
            }
            (Shape::Variant(_, old), Shape::Variant(_, new)) if old.len() == new.len() => {
                let cases = old.iter().zip(&*new).enumerate().map(|(tag, (old, new))| {
                    let payload = self.new_var("x", old.payload);
                    (
                        Some(payload),
                        Expr::op(Op::Construct(tag), [self.coerce(self.get(payload), new.payload)], to),
                    )
                });
                let cases = cases.collect();
                self.get(value).switch(cases)
            }
            (Shape::Arrow(old_param, old_result), Shape::Arrow(param, result)) => {
                let (wrapper, param) = (self.declare("coerced"), self.new_var("x", param));
                let call = Expr::op(
                    Op::Apply,
                    [self.get(value), self.coerce(self.get(param), old_param)],
                    old_result,
                );
                self.functions[wrapper.0].params = vec![param];
                self.functions[wrapper.0].body = self.coerce(call, result);
                Expr::op(Op::Closure(wrapper), [], to)
            }
            (Shape::Lazy(old), Shape::Lazy(new)) => {
                let wrapper = self.declare("coerced");
                self.functions[wrapper.0].body =
                    self.coerce(Expr::op(Op::Force, [self.get(value)], old), new);
                Expr::op(Op::Delay(wrapper), [], to)
            }
            _ => Expr::abort("unreachable: a value of every type", to),
        }
    }
}
