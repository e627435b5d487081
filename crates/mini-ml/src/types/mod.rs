//! ML's types, as a graph that unification updates in place.
//!
//! Every node has a level, at least that of each variable below it, so that generalising and copying skip the
//! parts that hold no young variable. A cycle always passes through a polymorphic variant or an abbreviation of one.

mod decls;
mod levels;
mod rows;
mod show;
mod subtype;
mod unify;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::limits::{MAX_TYPE_DEPTH, MAX_TYPE_NODES};
use crate::syntax::ast::Label;
pub use decls::{Constructor, Decl, DeclId, Field, Kind, Recursion, Variance};
pub use rows::{Row, Tag};
pub use unify::Mismatch;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

/// The level of what is quantified, and so copied at each use.
const GENERIC: u32 = u32::MAX;

#[derive(Clone)]
pub enum Node<'s> {
    Var,
    /// A variable that stands for every type, while something is checked to be that general.
    Rigid(&'s str),
    Link(Type),
    /// An optional parameter has an `option` type.
    Arrow(Label<'s>, Type, Type),
    /// The empty tuple is `unit`.
    Tuple(Rc<[Type]>),
    Named(DeclId, Rc<[Type]>),
    Variants(Rc<Row<'s>>),
}

struct Slot<'s> {
    node: Node<'s>,
    level: u32,
    /// The last walk that came here, and what that walk made of this node.
    walk: u32,
    image: Type,
}

#[derive(Default)]
pub struct Types<'s> {
    slots: Vec<Slot<'s>>,
    pub decls: Vec<Decl<'s>>,
    /// How many `let`s deep the phrase being checked is.
    pub level: u32,
    walk: u32,
    depth: usize,
    too_deep: bool,
    /// The unfoldings of recursive abbreviations, which must be the same nodes each time for unification to end.
    unfoldings: FxHashMap<(Type, Vec<Type>), Type>,
}

impl Node<'_> {
    pub fn children(&self) -> smallvec::SmallVec<[Type; 4]> {
        match self {
            Node::Var | Node::Rigid(_) => smallvec::SmallVec::new(),
            Node::Link(target) => smallvec::smallvec![*target],
            Node::Arrow(_, param, result) => smallvec::smallvec![*param, *result],
            Node::Tuple(items) | Node::Named(_, items) => items[..].into(),
            Node::Variants(row) => row.tags.iter().filter_map(|tag| tag.payload).collect(),
        }
    }

    /// Whether this can still become another type, and so has a level of its own.
    fn is_unknown(&self) -> bool {
        match self {
            Node::Var | Node::Rigid(_) => true,
            Node::Variants(row) => !row.is_exact(),
            _ => false,
        }
    }
}

impl<'s> Types<'s> {
    pub fn add(&mut self, node: Node<'s>) -> Type {
        let (ty, level) = (Type(self.slots.len() as u32), self.level_for(&node));
        self.slots.push(Slot { node, level, walk: 0, image: ty });
        ty
    }

    fn level_for(&self, node: &Node<'s>) -> u32 {
        let own = if node.is_unknown() { self.level } else { 0 };
        node.children().iter().fold(own, |level, &child| level.max(self.slot(self.resolve(child)).level))
    }

    fn slot(&self, ty: Type) -> &Slot<'s> {
        &self.slots[ty.0 as usize]
    }

    fn slot_mut(&mut self, ty: Type) -> &mut Slot<'s> {
        &mut self.slots[ty.0 as usize]
    }

    pub fn resolve(&self, mut ty: Type) -> Type {
        while let Node::Link(target) = self.slot(ty).node {
            ty = target;
        }
        ty
    }

    /// As [`Self::resolve`], and shortens the way for the next time.
    fn find(&mut self, mut ty: Type) -> Type {
        let root = self.resolve(ty);
        while let Node::Link(target) = &mut self.slot_mut(ty).node {
            ty = std::mem::replace(target, root);
        }
        root
    }

    pub fn node(&self, ty: Type) -> &Node<'s> {
        &self.slot(self.resolve(ty)).node
    }

    pub fn fresh(&mut self) -> Type {
        self.add(Node::Var)
    }

    pub fn unit(&mut self) -> Type {
        self.tuple([])
    }

    pub fn tuple(&mut self, items: impl IntoIterator<Item = Type>) -> Type {
        self.add(Node::Tuple(items.into_iter().collect()))
    }

    pub fn arrow(&mut self, param: Type, result: Type) -> Type {
        self.add(Node::Arrow(Label::None, param, result))
    }

    pub fn named(&mut self, decl: DeclId, args: impl IntoIterator<Item = Type>) -> Type {
        self.add(Node::Named(decl, args.into_iter().collect()))
    }

    pub fn is_too_large(&self) -> bool {
        self.too_deep || self.slots.len() > MAX_TYPE_NODES
    }

    /// Runs one step of a recursive walk, unless types have outgrown the limits.
    fn deeper<T: Default>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        self.too_deep |= self.depth > MAX_TYPE_DEPTH;
        if self.is_too_large() {
            return T::default();
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn start_walk(&mut self) {
        self.walk += 1;
    }

    /// Whether this walk comes to `ty` for the first time.
    fn visit(&mut self, ty: Type) -> bool {
        let walk = self.walk;
        std::mem::replace(&mut self.slot_mut(ty).walk, walk) != walk
    }

    /// The variables that decide how values of `ty` are represented, which those under a tag do not.
    pub fn variables(&mut self, ty: Type) -> Vec<Type> {
        self.start_walk();
        let (mut found, mut pending) = (Vec::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            let ty = self.find(ty);
            if self.slot(ty).level > 0 && self.visit(ty) {
                match self.node(ty) {
                    Node::Var | Node::Rigid(_) => found.push(ty),
                    Node::Variants(_) => {}
                    node => pending.extend(node.children()),
                }
            }
        }
        found
    }
}
