//! The types of polymorphic variants.
//!
//! A row is a variable with bounds: the tags that it must have, and, if it is closed, those that it may have. Unifying
//! two rows makes one node of them. Unlike OCaml, a tag has one payload type even before it is known to be there.

use std::rc::Rc;

use super::unify::{Assumed, Mismatch};
use super::{Node, Type, Types};

#[derive(Clone)]
pub struct Row<'s> {
    /// Sorted by name.
    pub tags: Vec<Tag<'s>>,
    pub closed: bool,
    pub rigid: bool,
}

#[derive(Clone, Copy)]
pub struct Tag<'s> {
    pub name: &'s str,
    pub payload: Option<Type>,
    pub required: bool,
}

impl<'s> Row<'s> {
    pub fn is_exact(&self) -> bool {
        self.closed && self.tags.iter().all(|tag| tag.required)
    }

    pub fn find(&self, name: &str) -> Option<&Tag<'s>> {
        self.tags.binary_search_by_key(&name, |tag| tag.name).ok().map(|index| &self.tags[index])
    }

    fn is_fixed(&self) -> bool {
        self.rigid || self.is_exact()
    }

    fn has_bounds_of(&self, other: &Row<'_>) -> bool {
        let bounds = |tag: &Tag<'_>| tag.required;
        self.closed == other.closed && self.tags.iter().map(bounds).eq(other.tags.iter().map(bounds))
    }
}

impl<'s> Types<'s> {
    pub fn variants(&mut self, mut tags: Vec<Tag<'s>>, closed: bool) -> Type {
        tags.sort_by_key(|tag| tag.name);
        tags.dedup_by_key(|tag| tag.name);
        self.add(Node::Variants(Rc::new(Row { tags, closed, rigid: false })))
    }

    /// Allows `ty` no tags but those that it mentions.
    pub fn close(&mut self, ty: Type) {
        let ty = self.expand(ty);
        if let Node::Variants(row) = &mut self.slot_mut(ty).node
            && !row.is_fixed()
        {
            Rc::make_mut(row).closed = true;
        }
    }

    pub(super) fn unify_rows(&mut self, ends: [Type; 2], assumed: &mut Assumed) -> Result<(), Mismatch<'s>> {
        let [Node::Variants(a), Node::Variants(b)] = ends.map(|ty| self.node(ty).clone()) else {
            return Err(Mismatch::Clash);
        };
        let (mut tags, mut payloads) = (Vec::new(), Vec::new());
        for (row, other, is_first) in [(&a, &b, true), (&b, &a, false)] {
            for tag in &row.tags {
                match other.find(tag.name) {
                    Some(_) if !is_first => {}
                    Some(twin) if twin.payload.is_some() != tag.payload.is_some() => {
                        return Err(Mismatch::Clash);
                    }
                    Some(twin) => {
                        payloads.extend(tag.payload.zip(twin.payload));
                        tags.push(Tag { required: tag.required || twin.required, ..*tag });
                    }
                    None if !other.closed => tags.push(*tag),
                    None if tag.required => return Err(Mismatch::Tag(tag.name)),
                    None => {}
                }
            }
        }
        tags.sort_by_key(|tag| tag.name);
        let merged = Row { tags, closed: a.closed || b.closed, rigid: false };
        let changes = |row: &Row<'_>| row.is_fixed() && !row.has_bounds_of(&merged);
        let is_empty = merged.closed && merged.tags.is_empty() && !a.is_exact();
        if changes(&a) || changes(&b) || is_empty || a.is_fixed() && b.is_fixed() && !merged.is_exact() {
            return Err(Mismatch::Clash);
        }
        if !(a.is_fixed() && b.is_fixed()) {
            let [kept, linked] = if b.is_fixed() { [ends[1], ends[0]] } else { ends };
            let level = self.slot(kept).level.min(self.slot(linked).level);
            if !a.is_fixed() && !b.is_fixed() {
                self.slot_mut(kept).node = Node::Variants(Rc::new(merged));
                self.slot_mut(kept).level = super::GENERIC;
            }
            self.slot_mut(linked).node = Node::Link(kept);
            self.lower_to(kept, level).map_err(Mismatch::Escape)?;
        }
        payloads.into_iter().try_for_each(|(a, b)| self.unify_assuming(a, b, assumed))
    }
}
