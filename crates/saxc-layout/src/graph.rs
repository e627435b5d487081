//! The program's types as a finite graph, with union-find over those that meet.
//!
//! Places are merged only when two types actually meet at them, not because their types share a
//! class. `+{'a : 1}` meets both `+{'a : 1, 'b : int}` and `+{'a : 1, 'b : f64}`, and the class of the
//! three has two different alternatives called `'b`.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;
use saxc_core::{Label, Method, TypeId, TypeKind, Types};

/// An unfolded type.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(u32);
entity_impl!(Ty, "ty");

/// A place that holds a value: a position inside a type, or a proc's result.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

struct Node {
    id: TypeId,
    kind: TypeKind,
    slots: std::ops::Range<usize>,
    is_argument: bool,
}

#[derive(Default)]
struct SlotData {
    content: Ty,
    /// Stands for all the places that this one meets.
    identity: Slot,
    is_element: bool,
    is_polymorphic: bool,
}

#[derive(Default)]
pub(crate) struct Graph {
    nodes: PrimaryMap<Ty, Node>,
    slots: PrimaryMap<Slot, SlotData>,
    by_id: Vec<Option<Ty>>,
    met: FxHashSet<(Ty, Ty)>,
    same_class: UnionFind<u32>,
    same_slot: UnionFind<u32>,
    /// Results that a tail call hands from one place to another.
    handed_on: Vec<(Slot, Slot)>,
}

impl Graph {
    /// Adds a type and all that it reaches.
    pub(crate) fn add(&mut self, types: &mut Types, id: TypeId) -> Ty {
        let mut pending = Vec::new();
        let ty = self.add_head(types, id, &mut pending);
        while let Some((slot, content)) = pending.pop() {
            self.slots[slot].content = self.add_head(types, content, &mut pending);
        }
        ty
    }

    fn add_head(&mut self, types: &mut Types, id: TypeId, pending: &mut Vec<(Slot, TypeId)>) -> Ty {
        if let Some(&Some(ty)) = self.by_id.get(id.index()) {
            return ty;
        }
        let unfolded = types.unfold(id);
        self.by_id.resize(types.count(), None);
        let ty = self.by_id[unfolded.index()].unwrap_or_else(|| {
            let kind = types.kind(unfolded).clone();
            let first = self.slots.len();
            let is_element = matches!(kind, TypeKind::Array(..) | TypeKind::Buffer(..));
            kind.for_each_child(|child| {
                self.same_slot.new_set();
                pending.push((self.slots.push(SlotData { is_element, ..SlotData::default() }), child));
            });
            self.same_class.new_set();
            self.nodes.push(Node { id, kind, slots: first..self.slots.len(), is_argument: false })
        });
        (self.by_id[id.index()], self.by_id[unfolded.index()]) = (Some(ty), Some(ty));
        ty
    }

    /// Adds a place that is inside no type.
    pub(crate) fn add_slot(&mut self, content: Ty) -> Slot {
        self.same_slot.new_set();
        self.slots.push(SlotData { content, ..SlotData::default() })
    }

    /// Records that a type is given for a type variable.
    pub(crate) fn mark_argument(&mut self, ty: Ty) {
        self.nodes[ty].is_argument = true;
    }

    /// Records that a tail call returns through `from` to `to`, so that the two must agree.
    pub(crate) fn hand_on(&mut self, from: Slot, to: Slot) {
        self.handed_on.push((from, to));
    }

    /// Records that one type is a subtype or an instance of the other.
    pub(crate) fn meet(&mut self, a: Ty, b: Ty) {
        if a == b {
            return;
        }
        let mut work = vec![(a, b)];
        while let Some((a, b)) = work.pop() {
            let is_var = |ty| matches!(self.kind(ty), TypeKind::Var(_));
            if a == b || is_var(a) || is_var(b) || !self.met.insert((a.min(b), a.max(b))) {
                continue;
            }
            self.same_class.union(a.0, b.0);
            let (few, many) = if self.slots(a).len() <= self.slots(b).len() { (a, b) } else { (b, a) };
            for (n, slot) in self.slots(few).enumerate() {
                let other = match self.kind(few) {
                    TypeKind::Sum(_, fields) | TypeKind::Record(_, fields) => {
                        self.labelled(many, fields[n].label)
                    }
                    _ => self.slot(many, n),
                };
                self.same_slot.union(slot.0, other.0);
                work.push((self.content(slot), self.content(other)));
            }
        }
    }

    /// Ends the meetings, and works out which places hold a type variable in some type.
    pub(crate) fn settle(&mut self) {
        for (slot, data) in &mut self.slots {
            data.identity = Slot(self.same_slot.find_mut(slot.0));
        }
        for &(from, to) in &self.handed_on {
            self.same_slot.union(from.0, to.0);
        }
        let mut polymorphic = vec![false; self.slots.len()];
        for (slot, data) in &self.slots {
            polymorphic[self.same_slot.find_mut(slot.0) as usize] |=
                matches!(self.nodes[data.content].kind, TypeKind::Var(_));
        }
        for (slot, data) in &mut self.slots {
            data.is_polymorphic = polymorphic[self.same_slot.find_mut(slot.0) as usize];
        }
    }

    pub(crate) fn types(&self) -> impl ExactSizeIterator<Item = Ty> + use<> {
        self.nodes.keys()
    }

    /// One type that stands for all those in the same class.
    pub(crate) fn leader(&self, ty: Ty) -> Ty {
        Ty(self.same_class.find(ty.0))
    }

    pub(crate) fn known(&self, id: TypeId) -> Ty {
        self.find(id).expect("the layout covers every type of the program")
    }

    pub(crate) fn find(&self, id: TypeId) -> Option<Ty> {
        self.by_id.get(id.index()).copied().flatten()
    }

    /// The type as it was first written.
    pub(crate) fn id(&self, ty: Ty) -> TypeId {
        self.nodes[ty].id
    }

    pub(crate) fn kind(&self, ty: Ty) -> &TypeKind {
        &self.nodes[ty].kind
    }

    pub(crate) fn is_argument(&self, ty: Ty) -> bool {
        self.nodes[ty].is_argument
    }

    pub(crate) fn slots(&self, ty: Ty) -> impl ExactSizeIterator<Item = Slot> + use<> {
        self.nodes[ty].slots.clone().map(Slot::new)
    }

    pub(crate) fn slot(&self, ty: Ty, n: usize) -> Slot {
        Slot::new(self.nodes[ty].slots.start + n)
    }

    pub(crate) fn labelled(&self, ty: Ty, label: Label) -> Slot {
        let position = match self.kind(ty) {
            TypeKind::Sum(_, fields) | TypeKind::Record(_, fields) => {
                fields.binary_search_by_key(&label, |f| f.label).ok()
            }
            _ => None,
        };
        self.slot(ty, position.expect("a checked program uses only the labels of a type"))
    }

    pub(crate) fn method_result(&self, closure: Ty, method: &Method) -> Slot {
        match method.label {
            Some(label) => self.labelled(closure, label),
            None => self.slot(closure, method.param.is_some().into()),
        }
    }

    pub(crate) fn content(&self, slot: Slot) -> Ty {
        self.slots[slot].content
    }

    pub(crate) fn identity(&self, slot: Slot) -> Slot {
        self.slots[slot].identity
    }

    pub(crate) fn is_element(&self, slot: Slot) -> bool {
        self.slots[slot].is_element
    }

    pub(crate) fn is_polymorphic(&self, slot: Slot) -> bool {
        self.slots[slot].is_polymorphic
    }
}
