//! Converting between two types that differ only where one of them has [`Ty::ANY`].
//!
//! A value becomes an `ANY` as it is, under a tag for its exact type. It is converted, part by part, only if it is later
//! needed at another form of that type. A mutable object cannot be, since a copy would not see its changes.

use rustc_hash::FxHashSet;

use super::Mono;
use super::derive::Derived;
use crate::error::{Error, Result, Span};
use crate::ir::{Arm, Expr, Kind};
use crate::shapes::{Name, Shape, Ty};

const LIMIT: &str =
    "mutable values whose types grow without bound, or are generalised after they are computed,";

impl Mono<'_, '_, '_> {
    pub(super) fn coerce(&mut self, value: Expr, to: Ty, span: Span) -> Result<Expr> {
        let from = value.ty;
        if from == to {
            return Ok(value);
        }
        if to == Ty::ANY {
            let tag = self.shapes.tag(Ty::ANY, Name::Plain("any"), &[from]);
            return Ok(self.construct(to, tag, vec![value]));
        }
        if !self.can_coerce(from, to, &mut FxHashSet::default()) {
            return Err(Error::outside_subset(span, LIMIT));
        }
        Ok(self.call_derived(Derived::Coerce(to), vec![value], to))
    }

    fn can_coerce(&mut self, from: Ty, to: Ty, assumed: &mut FxHashSet<(Ty, Ty)>) -> bool {
        if from == to || from == Ty::ANY || to == Ty::ANY || !assumed.insert((from, to)) {
            return true;
        }
        let is_alike = match (&self.shapes[from], &self.shapes[to]) {
            (Shape::Tuple(a), Shape::Tuple(b)) => a.len() == b.len(),
            (Shape::Arrow(..), Shape::Arrow(..)) => true,
            (Shape::Data(a, _), Shape::Data(b, _)) | (Shape::Untied(a, _), Shape::Untied(b, _)) => {
                let is_mutable = self.source.types.fields(*a).iter().any(|field| field.mutable);
                a == b && (!is_mutable || self.shapes.contents(from) == self.shapes.contents(to))
            }
            _ => false,
        };
        is_alike
            && self
                .shapes
                .contents(from)
                .into_iter()
                .zip(self.shapes.contents(to))
                .all(|(a, b)| self.can_coerce(a, b, assumed))
    }

    pub(super) fn coerce_body(&mut self, value: Expr, to: Ty) -> Result<Expr> {
        let (from, span, mut statements) = (value.ty, Span::NOWHERE, Vec::new());
        if self.shapes.contents(from) == self.shapes.contents(to) && from != Ty::ANY {
            // Only a parameter that is never used differs, which Sax does not see.
            return Ok(Expr { ty: to, ..value });
        }
        if from == Ty::ANY {
            let mut arms = Vec::new();
            for (tag, alternative) in self.shapes.alternatives(from).iter().enumerate() {
                if self.can_coerce(alternative.payload, to, &mut FxHashSet::default()) {
                    arms.push(self.arm(from, tag, |mono, mut parts| mono.coerce(parts.remove(0), to, span))?);
                }
            }
            arms.push(Arm::default(Expr::abort(&Error::outside_subset(span, LIMIT).to_string(), to)));
            return Ok(value.case(arms));
        }
        if let (Some((own_param, own_result)), Some((param, result))) =
            (self.shapes.arrow(from), self.shapes.arrow(to))
        {
            let param = self.new_var("x", param);
            let arg = self.coerce(self.get(param), own_param, span)?;
            let call = self.apply(value, vec![arg], own_result);
            return Ok(Expr::new(Kind::Lambda(vec![param], Box::new(self.coerce(call, result, span)?)), to));
        }
        let Some(types) = self.shapes.fields(to) else {
            return self.for_each_alternative(value, to, |mono, tag, _, parts| {
                mono.construct_from(to, tag, parts, span)
            });
        };
        let fields = self.unpack(value, &mut statements).into_iter().zip(&*types);
        let fields = fields.map(|(field, &ty)| self.coerce(field, ty, span)).collect::<Result<_>>()?;
        Ok(Expr::block(statements, self.pack(fields, to)))
    }
}
