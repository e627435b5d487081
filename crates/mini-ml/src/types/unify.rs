//! Making two types equal.

use rustc_hash::FxHashSet;

use super::{Node, Type, Types};

pub enum Mismatch<'s> {
    Clash,
    Cycle,
    /// A rigid variable would leave its scope.
    Escape(&'s str),
    /// One side requires a tag that the other does not allow.
    Tag(&'s str),
}

/// The pairs that are being unified, or have been. This ends cycles, and keeps shared parts from being walked again.
pub(super) type Assumed = FxHashSet<(Type, Type)>;

/// Most unifications end before they are this deep, and so need no table.
const UNRECORDED_DEPTH: usize = 4;

impl<'s> Types<'s> {
    pub fn unify(&mut self, a: Type, b: Type) -> Result<(), Mismatch<'s>> {
        self.unify_assuming(a, b, &mut Assumed::default())
    }

    pub(super) fn unify_assuming(
        &mut self,
        a: Type,
        b: Type,
        assumed: &mut Assumed,
    ) -> Result<(), Mismatch<'s>> {
        let (a, b) = (self.find(a), self.find(b));
        if a == b || self.depth > UNRECORDED_DEPTH && !assumed.insert((a, b)) {
            return Ok(());
        }
        self.deeper(|types| Some(types.unify_nodes(a, b, assumed))).unwrap_or(Err(Mismatch::Clash))
    }

    fn unify_nodes(&mut self, a: Type, b: Type, assumed: &mut Assumed) -> Result<(), Mismatch<'s>> {
        let (left, right) = (self.node(a).clone(), self.node(b).clone());
        let is_alike = match (&left, &right) {
            (Node::Var, _) => return self.bind(a, b, assumed),
            (_, Node::Var) => return self.bind(b, a, assumed),
            (Node::Variants(_), Node::Variants(_)) => return self.unify_rows([a, b], assumed),
            (Node::Arrow(first, ..), Node::Arrow(second, ..)) => first == second,
            (Node::Tuple(first), Node::Tuple(second)) => first.len() == second.len(),
            // An abbreviation may ignore its arguments.
            (Node::Named(first, args), Node::Named(second, _)) => {
                first == second && (args.is_empty() || self.decl(*first).manifest.is_none())
            }
            _ => false,
        };
        if is_alike {
            let mut pairs = left.children().into_iter().zip(right.children());
            pairs.try_for_each(|(a, b)| self.unify_assuming(a, b, assumed))
        } else {
            let (wide_a, wide_b) = (self.expand(a), self.expand(b));
            if (wide_a, wide_b) == (a, b) {
                Err(Mismatch::Clash)
            } else {
                self.unify_assuming(wide_a, wide_b, assumed)
            }
        }
    }

    fn bind(&mut self, var: Type, ty: Type, assumed: &mut Assumed) -> Result<(), Mismatch<'s>> {
        if self.occurs(var, ty) {
            let expanded = self.expand(ty);
            return if expanded == ty {
                Err(Mismatch::Cycle)
            } else {
                self.unify_assuming(var, expanded, assumed)
            };
        }
        self.lower_to(ty, self.slot(var).level).map_err(Mismatch::Escape)?;
        self.slot_mut(var).node = Node::Link(ty);
        Ok(())
    }

    /// Whether `var` is in `ty` other than under a tag.
    fn occurs(&mut self, var: Type, ty: Type) -> bool {
        let level = self.slot(var).level;
        let mut pending: smallvec::SmallVec<[Type; 8]> = smallvec::smallvec![ty];
        self.start_walk();
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            if ty == var {
                return true;
            }
            if self.slot(ty).level >= level && self.visit(ty) {
                match self.node(ty) {
                    Node::Variants(_) => {}
                    Node::Named(id, _) if self.abbreviates_variants(*id) => {}
                    node => pending.extend(node.children()),
                }
            }
        }
        false
    }

    pub fn abbreviates_variants(&self, mut id: super::DeclId) -> bool {
        loop {
            match self.decl(id).manifest.map(|manifest| self.node(manifest)) {
                Some(Node::Named(next, _)) => id = *next,
                node => return matches!(node, Some(Node::Variants(_))),
            }
        }
    }
}
