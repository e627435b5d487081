//! Types as they are represented: with no abbreviations and no signatures, and each made only once.
//!
//! All polymorphic variants are one sum, with an alternative for each tag and payload type in the program, so rows and
//! coercions cost nothing. Each extensible type is such a sum too, and so is [`Ty::ANY`], which stands for the arguments
//! of a type or a function that would otherwise need infinitely many copies.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::ExtensionId;
use crate::types::{DeclId, Kind, Node, Recursion, Type, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(pub usize);

/// In the order of [`Shapes::new`]. The first eight are those of the declarations with the same numbers.
impl Ty {
    pub const INT: Ty = Ty(0);
    pub const CHAR: Ty = Ty(1);
    pub const STRING: Ty = Ty(2);
    pub const BYTES: Ty = Ty(3);
    pub const FLOAT: Ty = Ty(4);
    /// Also Sax's own `int`, for lengths and the like.
    pub const INT32: Ty = Ty(5);
    pub const INT64: Ty = Ty(6);
    pub const NATIVEINT: Ty = Ty(7);
    pub const UNIT: Ty = Ty(8);
    pub const BOOL: Ty = Ty(9);
    pub const EXN: Ty = Ty(10);
    pub const VARIANTS: Ty = Ty(11);
    pub const ANY: Ty = Ty(12);

    pub fn is_integer(self) -> bool {
        matches!(self, Ty::INT | Ty::CHAR | Ty::INT32 | Ty::INT64 | Ty::NATIVEINT)
    }
}

/// Immutable records of up to this many fields are passed and stored as their fields.
const MAX_INLINE_FIELDS: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    Basic(DeclId),
    /// A type parameter of one function. It never stands for a function type.
    Param(usize),
    Tuple(Rc<[Ty]>),
    Arrow(Ty, Ty),
    Array(Ty),
    Cell(Ty),
    /// A value that may not have been computed yet.
    Slot(Ty),
    Data(DeclId, Rc<[Ty]>),
    /// The contents of a variant that is [knotted](Shapes::is_knotted).
    Untied(DeclId, Rc<[Ty]>),
    Extensible(DeclId),
    Variants,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name<'s> {
    Plain(&'s str),
    /// With whether its payload starts with a stamp.
    Extension(ExtensionId, bool),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Alternative<'s> {
    pub name: Name<'s>,
    /// How many parts the payload has.
    pub arity: usize,
    pub payload: Ty,
}

/// Where a record keeps its fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Inline,
    Boxed,
    Cell,
    /// In a slot in a cell.
    Knot,
}

#[derive(Clone)]
pub enum Layout<'s> {
    Sum(Rc<Vec<Alternative<'s>>>),
    /// A slot in a cell, that holds this sum.
    Knot(Ty),
    Record(Storage, Rc<[Ty]>),
}

/// The types that each polymorphic field is used at. Its value is one copy for each.
pub type Bundles = FxHashMap<DeclId, Vec<Rc<[Ty]>>>;

struct Entry {
    shape: Shape,
    has_params: bool,
    depth: usize,
}

pub struct Shapes<'t, 's> {
    pub source: &'t Types<'s>,
    knotted: &'t FxHashSet<DeclId>,
    pub bundles: Bundles,
    entries: Vec<Entry>,
    interned: FxHashMap<Shape, Ty>,
    abbreviations: FxHashMap<(DeclId, Rc<[Ty]>), Ty>,
    layouts: FxHashMap<Ty, Layout<'s>>,
    tags: FxHashMap<(Ty, Alternative<'s>), usize>,
}

/// What the type variables of the code being specialised stand for. Any other can be anything, and is `unit`.
#[derive(Default)]
pub struct Substitution {
    pub vars: FxHashMap<Type, Ty>,
    pub cache: FxHashMap<Type, Ty>,
}

impl Index<Ty> for Shapes<'_, '_> {
    type Output = Shape;

    fn index(&self, ty: Ty) -> &Shape {
        &self.entries[ty.0].shape
    }
}

impl Shape {
    pub fn parts(&self) -> smallvec::SmallVec<[Ty; 4]> {
        match self {
            Shape::Tuple(parts) | Shape::Data(_, parts) | Shape::Untied(_, parts) => parts[..].into(),
            Shape::Arrow(param, result) => smallvec::smallvec![*param, *result],
            Shape::Array(part) | Shape::Cell(part) | Shape::Slot(part) => smallvec::smallvec![*part],
            _ => smallvec::SmallVec::new(),
        }
    }

    pub fn with_parts(&self, parts: &[Ty]) -> Shape {
        match *self {
            Shape::Tuple(_) => Shape::Tuple(parts.into()),
            Shape::Data(id, _) => Shape::Data(id, parts.into()),
            Shape::Untied(id, _) => Shape::Untied(id, parts.into()),
            Shape::Arrow(..) => Shape::Arrow(parts[0], parts[1]),
            Shape::Array(_) => Shape::Array(parts[0]),
            Shape::Cell(_) => Shape::Cell(parts[0]),
            Shape::Slot(_) => Shape::Slot(parts[0]),
            _ => self.clone(),
        }
    }

    /// Whether the program is still adding alternatives to this sum.
    pub fn is_open(&self) -> bool {
        matches!(self, Shape::Extensible(_) | Shape::Variants | Shape::Any)
    }
}

impl<'t, 's> Shapes<'t, 's> {
    pub fn new(source: &'t Types<'s>, knotted: &'t FxHashSet<DeclId>) -> Self {
        let mut shapes = Shapes {
            source,
            knotted,
            bundles: Bundles::default(),
            entries: Vec::new(),
            interned: FxHashMap::default(),
            abbreviations: FxHashMap::default(),
            layouts: FxHashMap::default(),
            tags: FxHashMap::default(),
        };
        let basic = (0..DeclId::ARRAY.0).map(|id| Shape::Basic(DeclId(id)));
        let (unit, truth) = (Shape::Tuple(Rc::default()), Shape::Data(DeclId::BOOL, Rc::default()));
        for shape in basic.chain([unit, truth, Shape::Extensible(DeclId::EXN), Shape::Variants, Shape::Any]) {
            shapes.intern(shape);
        }
        shapes
    }

    /// Forgets all that depends on [`Self::bundles`] or on the code, so that specialising can start again.
    pub fn restart(&mut self) {
        self.layouts.clear();
        self.tags.clear();
    }

    pub fn intern(&mut self, shape: Shape) -> Ty {
        if let Some(&ty) = self.interned.get(&shape) {
            return ty;
        }
        let (ty, parts) = (Ty(self.entries.len()), shape.parts());
        let has_params = matches!(shape, Shape::Param(_)) || parts.iter().any(|&part| self.has_params(part));
        let depth = 1 + parts.iter().map(|&part| self.depth(part)).max().unwrap_or(0);
        self.interned.insert(shape.clone(), ty);
        self.entries.push(Entry { shape, has_params, depth });
        ty
    }

    pub fn new_param(&mut self) -> Ty {
        self.intern(Shape::Param(self.entries.len()))
    }

    pub fn has_params(&self, ty: Ty) -> bool {
        self.entries[ty.0].has_params
    }

    pub fn depth(&self, ty: Ty) -> usize {
        self.entries[ty.0].depth
    }

    /// A word for `ty`, for the names of Sax's types and procs.
    pub fn name(&self, ty: Ty) -> &'t str {
        match self[ty] {
            Shape::Basic(id) | Shape::Data(id, _) | Shape::Untied(id, _) | Shape::Extensible(id) => {
                &self.source.decl(id).name
            }
            Shape::Tuple(_) => "tuple",
            Shape::Arrow(..) => "function",
            Shape::Array(_) => "array",
            Shape::Cell(_) | Shape::Slot(_) => "cell",
            Shape::Variants => "variants",
            Shape::Param(_) | Shape::Any => "any",
        }
    }

    pub fn tuple(&mut self, items: &[Ty]) -> Ty {
        if let [only] = items { *only } else { self.intern(Shape::Tuple(items.into())) }
    }

    pub fn arrow(&self, ty: Ty) -> Option<(Ty, Ty)> {
        if let Shape::Arrow(param, result) = self[ty] { Some((param, result)) } else { None }
    }

    /// The types of the first `count` parameters of a function, and what it gives then.
    pub fn uncurry(&self, mut ty: Ty, count: usize) -> (Vec<Ty>, Ty) {
        let mut params = Vec::new();
        while let Some((param, result)) = self.arrow(ty).filter(|_| params.len() < count) {
            params.push(param);
            ty = result;
        }
        (params, ty)
    }

    pub fn lower(&mut self, ty: Type, substitution: &mut Substitution) -> Ty {
        let (source, ty) = (self.source, self.source.resolve(ty));
        if let Some(&known) = substitution.cache.get(&ty) {
            return known;
        }
        let lowered = match source.node(ty) {
            Node::Var | Node::Rigid(_) | Node::Link(_) => {
                return substitution.vars.get(&ty).copied().unwrap_or(Ty::UNIT);
            }
            Node::Variants(_) => return Ty::VARIANTS,
            Node::Named(id, _) if *id < DeclId::ARRAY => return Ty(id.0 as usize),
            Node::Named(id, _) if source.abbreviates_variants(*id) => return Ty::VARIANTS,
            node => {
                let parts: Vec<_> =
                    node.children().into_iter().map(|part| self.lower(part, substitution)).collect();
                match node {
                    Node::Arrow(..) => self.intern(Shape::Arrow(parts[0], parts[1])),
                    Node::Named(id, _) => self.named(*id, parts.into()),
                    _ => self.tuple(&parts),
                }
            }
        };
        substitution.cache.insert(ty, lowered);
        lowered
    }

    fn named(&mut self, id: DeclId, args: Rc<[Ty]>) -> Ty {
        let decl = self.source.decl(id);
        if let Some(body) = decl.manifest.or(decl.representation) {
            let key = (id, args);
            let ty = self
                .abbreviations
                .get(&key)
                .copied()
                .unwrap_or_else(|| self.part(&decl.params, &key.1, body));
            self.abbreviations.insert(key, ty);
            return ty;
        }
        self.intern(match decl.kind {
            _ if id == DeclId::ARRAY => Shape::Array(args[0]),
            Kind::Extensible => Shape::Extensible(id),
            // It has no values.
            Kind::Abstract => Shape::Tuple(Rc::default()),
            _ if decl.recursion == Recursion::Nested => Shape::Data(id, vec![Ty::ANY; args.len()].into()),
            _ => Shape::Data(id, args),
        })
    }

    fn part(&mut self, params: &[Type], args: &[Ty], part: Type) -> Ty {
        let vars = params.iter().copied().zip(args.iter().copied()).collect();
        self.lower(part, &mut Substitution { vars, ..Substitution::default() })
    }

    /// Whether some value of this declared type contains itself. All its values are then made empty and filled later.
    pub fn is_knotted(&self, id: DeclId) -> bool {
        self.knotted.contains(&id)
    }

    /// `None` unless `ty` is a sum or a record.
    pub fn layout(&mut self, ty: Ty) -> Option<Layout<'s>> {
        if let Some(layout) = self.layouts.get(&ty) {
            return Some(layout.clone());
        }
        let layout = match self[ty].clone() {
            Shape::Slot(payload) => {
                let alternative =
                    |name, arity, payload| Alternative { name: Name::Plain(name), arity, payload };
                Layout::Sum(Rc::new(vec![alternative("unset", 0, Ty::UNIT), alternative("set", 1, payload)]))
            }
            Shape::Data(id, args)
                if self.is_knotted(id) && matches!(self.source.decl(id).kind, Kind::Variant(_)) =>
            {
                Layout::Knot(self.intern(Shape::Untied(id, args)))
            }
            Shape::Data(id, args) | Shape::Untied(id, args) => self.declared_layout(id, &args),
            shape if shape.is_open() => Layout::Sum(Rc::default()),
            _ => return None,
        };
        self.layouts.insert(ty, layout.clone());
        Some(layout)
    }

    fn declared_layout(&mut self, id: DeclId, args: &[Ty]) -> Layout<'s> {
        let decl = self.source.decl(id);
        match &decl.kind {
            Kind::Record(fields) => {
                let storage = match fields.len() {
                    _ if self.is_knotted(id) => Storage::Knot,
                    _ if fields.iter().any(|field| field.mutable) => Storage::Cell,
                    2..=MAX_INLINE_FIELDS => Storage::Inline,
                    2.. if decl.auxiliary => Storage::Inline,
                    _ => Storage::Boxed,
                };
                Layout::Record(
                    storage,
                    fields.iter().map(|field| self.part(&decl.params, args, field.ty)).collect(),
                )
            }
            Kind::Scheme { vars, body } => {
                let (params, uses) =
                    ([&decl.params[..], vars].concat(), self.bundles.get(&id).cloned().unwrap_or_default());
                Layout::Record(
                    Storage::Boxed,
                    uses.iter().map(|at| self.part(&params, &[args, at].concat(), *body)).collect(),
                )
            }
            _ => {
                let mut alternatives = Vec::new();
                for constructor in self.source.constructors(id).iter() {
                    let parts: Vec<_> =
                        constructor.args.iter().map(|&arg| self.part(&decl.params, args, arg)).collect();
                    alternatives.push(Alternative {
                        name: Name::Plain(constructor.name),
                        arity: parts.len(),
                        payload: self.tuple(&parts),
                    });
                }
                Layout::Sum(Rc::new(alternatives))
            }
        }
    }

    pub fn alternatives(&mut self, ty: Ty) -> Rc<Vec<Alternative<'s>>> {
        match self.layout(ty) {
            Some(Layout::Sum(alternatives)) => alternatives,
            Some(Layout::Knot(untied)) => self.alternatives(untied),
            _ => Rc::default(),
        }
    }

    /// The types of the parts of a payload.
    pub fn payload_parts(&self, alternative: Alternative<'s>) -> smallvec::SmallVec<[Ty; 4]> {
        if alternative.arity == 1 {
            smallvec::smallvec![alternative.payload]
        } else {
            self[alternative.payload].parts()
        }
    }

    /// The types of the items of a tuple or the fields of a record.
    pub fn fields(&mut self, ty: Ty) -> Option<Rc<[Ty]>> {
        match (self.layout(ty), &self[ty]) {
            (Some(Layout::Record(_, fields)), _) => Some(fields),
            (_, Shape::Tuple(items)) => Some(items.clone()),
            _ => None,
        }
    }

    /// The number of an alternative of the open sum `ty`, which gets it if it is new.
    pub fn tag(&mut self, ty: Ty, name: Name<'s>, parts: &[Ty]) -> usize {
        let alternative = Alternative { name, arity: parts.len(), payload: self.tuple(parts) };
        *self.tags.entry((ty, alternative)).or_insert_with(|| {
            let Layout::Sum(all) = self.layouts.entry(ty).or_insert_with(|| Layout::Sum(Rc::default()))
            else {
                unreachable!("an open type is a sum")
            };
            Rc::make_mut(all).push(alternative);
            all.len() - 1
        })
    }

    /// How many alternatives all the open sums have.
    pub fn tag_count(&self) -> usize {
        self.tags.len()
    }

    /// The types that a value of `ty` is directly made of.
    pub fn contents(&mut self, ty: Ty) -> Vec<Ty> {
        match self.layout(ty) {
            Some(Layout::Sum(alternatives)) => {
                alternatives.iter().map(|alternative| alternative.payload).collect()
            }
            Some(Layout::Knot(untied)) => vec![untied],
            Some(Layout::Record(_, fields)) => fields.to_vec(),
            None => self[ty].parts().into_vec(),
        }
    }

    /// `ty` and all the types within it, for which and for whose containers `accept` holds.
    pub fn within(&mut self, roots: &[Ty], accept: impl Fn(&Self, Ty) -> bool) -> Vec<Ty> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), roots.to_vec());
        while let Some(ty) = pending.pop() {
            if accept(self, ty) && seen.insert(ty) {
                found.push(ty);
                pending.extend(self.contents(ty));
            }
        }
        found
    }

    /// `ty` with each parameter in `known` replaced. `known` also remembers the results.
    pub fn replace(&mut self, ty: Ty, known: &mut FxHashMap<Ty, Ty>) -> Ty {
        if let Some(&replaced) = known.get(&ty).or((!self.has_params(ty)).then_some(&ty)) {
            return replaced;
        }
        let shape = self[ty].clone();
        let parts: Vec<_> = shape.parts().into_iter().map(|part| self.replace(part, known)).collect();
        let replaced = self.intern(shape.with_parts(&parts));
        known.insert(ty, replaced);
        replaced
    }
}
