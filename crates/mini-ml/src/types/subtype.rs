//! The check of `(e :> t)`. A type and its supertypes have one representation, so a coercion does nothing.

use super::unify::{Assumed, Mismatch};
use super::{Node, Tag, Type, Types, Variance};

impl<'s> Types<'s> {
    pub fn subtype(&mut self, lower: Type, upper: Type) -> Result<(), Mismatch<'s>> {
        self.below(lower, upper, &mut Assumed::default())
    }

    fn below(&mut self, lower: Type, upper: Type, assumed: &mut Assumed) -> Result<(), Mismatch<'s>> {
        let (lower, upper) = (self.expand(lower), self.expand(upper));
        if lower == upper || !assumed.insert((lower, upper)) {
            return Ok(());
        }
        self.deeper(|types| Some(types.nodes_below(lower, upper, assumed))).unwrap_or(Err(Mismatch::Clash))
    }

    fn nodes_below(&mut self, lower: Type, upper: Type, assumed: &mut Assumed) -> Result<(), Mismatch<'s>> {
        match (self.node(lower).clone(), self.node(upper).clone()) {
            (Node::Arrow(first, a, b), Node::Arrow(second, c, d)) if first == second => {
                self.below(c, a, assumed)?;
                self.below(b, d, assumed)
            }
            (Node::Tuple(first), Node::Tuple(second)) if first.len() == second.len() => {
                first.iter().zip(&*second).try_for_each(|(&a, &b)| self.below(a, b, assumed))
            }
            (Node::Named(first, left), Node::Named(second, right)) if first == second => {
                for (index, variance) in self.decl(first).variance.clone().iter().enumerate() {
                    let (a, b) = (left[index], right[index]);
                    match (variance.intersects(Variance::POSITIVE), variance.intersects(Variance::NEGATIVE)) {
                        (true, false) => self.below(a, b, assumed)?,
                        (false, true) => self.below(b, a, assumed)?,
                        _ => self.unify(a, b)?,
                    }
                }
                Ok(())
            }
            (Node::Named(id, args), other) if self.decl(id).private && !matches!(other, Node::Var) => {
                let is_abbreviation = matches!(self.decl(id).kind, super::Kind::Abstract);
                let body = self.decl(id).representation.filter(|_| is_abbreviation).ok_or(Mismatch::Clash)?;
                let revealed = self.part_at(id, &args, body);
                self.below(revealed, upper, assumed)
            }
            (Node::Variants(small), Node::Variants(large)) if small.closed && large.is_exact() => {
                for tag in &small.tags {
                    match (tag.payload, large.find(tag.name).ok_or(Mismatch::Tag(tag.name))?.payload) {
                        (Some(a), Some(b)) => self.below(a, b, assumed)?,
                        (None, None) => {}
                        _ => return Err(Mismatch::Clash),
                    }
                }
                Ok(())
            }
            (Node::Var | Node::Variants(_), Node::Variants(large)) if large.is_exact() => {
                let tags = large.tags.iter().map(|tag| Tag { required: false, ..*tag }).collect();
                let at_most = self.variants(tags, true);
                self.unify(lower, at_most)
            }
            (Node::Variants(small), Node::Variants(_)) if small.is_exact() => {
                let at_least = self.variants(small.tags.clone(), false);
                self.unify(at_least, upper)
            }
            _ => self.unify(lower, upper),
        }
    }
}
