//! Monomorphic types. Equal types have the same number.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, Span};
use crate::infer::types::{Body, DeclId, Head, Type, Types};
use crate::ir::{Constructor, Shape, Storage, Ty};
use crate::limits::{MAX_NESTING, MAX_SPECIALISED, too_deep};

/// Larger immutable records are boxed, so that passing one stays cheap.
const MAX_INLINE_FIELDS: usize = 4;

pub struct TypeTable<'t, 's> {
    source: &'t Types<'s>,
    pub shapes: Vec<Shape<'s>>,
    depths: Vec<usize>,
    structural: FxHashMap<Shape<'s>, Ty>,
    nominal: FxHashMap<(DeclId, Vec<Ty>), Ty>,
    /// The variants and records whose shape is not filled in yet.
    unfinished: Vec<(Ty, DeclId, Vec<Ty>)>,
    substitution: FxHashMap<Type, Ty>,
    /// For each source type, its last translation and the `epoch` of that. Substituting starts an epoch.
    cache: Vec<(usize, Ty)>,
    epoch: usize,
}

impl<'s> Index<Ty> for TypeTable<'_, 's> {
    type Output = Shape<'s>;

    fn index(&self, ty: Ty) -> &Shape<'s> {
        &self.shapes[ty.0]
    }
}

impl<'t, 's> TypeTable<'t, 's> {
    pub fn new(source: &'t Types<'s>) -> Self {
        let constant = |name| Constructor { name, arity: 0, payload: Ty::UNIT };
        let bool = Shape::Variant("bool", [constant("false"), constant("true")].into());
        let shapes =
            vec![Shape::Tuple([].into()), Shape::Int, Shape::Int64, Shape::Float, Shape::String, bool];
        TypeTable {
            source,
            depths: vec![0; shapes.len()],
            structural: [(shapes[Ty::UNIT.0].clone(), Ty::UNIT)].into_iter().collect(),
            shapes,
            nominal: FxHashMap::default(),
            unfinished: Vec::new(),
            substitution: FxHashMap::default(),
            cache: vec![(0, Ty::UNIT); source.len()],
            epoch: 1,
        }
    }

    pub fn substitute(&mut self, vars: &[Type], types: &[Ty]) {
        self.epoch += usize::from(!vars.is_empty());
        self.substitution.extend(vars.iter().copied().zip(types.iter().copied()));
    }

    fn push(&mut self, shape: Shape<'s>, parts: &[Ty]) -> Ty {
        self.depths.push(parts.iter().map(|part| self.depths[part.0] + 1).max().unwrap_or(0));
        self.shapes.push(shape);
        Ty(self.shapes.len() - 1)
    }

    fn intern(&mut self, shape: Shape<'s>, parts: &[Ty]) -> Ty {
        self.structural.get(&shape).copied().unwrap_or_else(|| {
            let ty = self.push(shape.clone(), parts);
            self.structural.insert(shape, ty);
            ty
        })
    }

    pub fn tuple(&mut self, items: &[Ty]) -> Ty {
        self.intern(Shape::Tuple(items.into()), items)
    }

    pub fn array(&mut self, item: Ty) -> Ty {
        self.intern(Shape::Array(item), &[item])
    }

    pub fn components(&self, tuple: Ty) -> Rc<[Ty]> {
        let Shape::Tuple(items) = &self[tuple] else { unreachable!("inference found a tuple") };
        items.clone()
    }

    pub fn constructors(&self, variant: Ty) -> Rc<[Constructor<'s>]> {
        let Shape::Variant(_, constructors) = &self[variant] else {
            unreachable!("inference found a variant")
        };
        constructors.clone()
    }

    /// What an array, a thunk or a record holds.
    pub fn contents(&self, ty: Ty) -> Ty {
        let (Shape::Array(contents) | Shape::Lazy(contents) | Shape::Record(_, _, contents)) = self[ty]
        else {
            unreachable!("inference found a container")
        };
        contents
    }

    /// The types of the first `count` parameters of a function, and of what it then gives.
    pub fn signature(&self, mut function: Ty, count: usize) -> (Vec<Ty>, Ty) {
        let next = |_| {
            let Shape::Arrow(param, result) = self[function] else {
                unreachable!("inference found a function")
            };
            function = result;
            param
        };
        ((0..count).map(next).collect(), function)
    }

    /// `ty` under the current substitution. A variable that nothing has constrained becomes `unit`.
    pub fn convert(&mut self, ty: Type, span: Span) -> Result<Ty> {
        let converted = self.convert_at(ty, 0).ok_or_else(|| too_deep(span, "phrase has a type that"))?;
        while let Some((ty, id, args)) = self.unfinished.pop() {
            let decl = self.source.decl(id);
            self.substitute(&decl.params, &args);
            let shape = self.declared_shape(id).filter(|_| self.shapes.len() <= MAX_SPECIALISED);
            self.shapes[ty.0] = shape.ok_or_else(|| {
                let constructs = format!("types that recur at ever larger arguments (`{}`)", decl.name);
                Error::outside_subset(span, &constructs)
            })?;
        }
        Ok(converted)
    }

    fn convert_at(&mut self, ty: Type, depth: usize) -> Option<Ty> {
        let ty = self.source.find(ty);
        let Some((head, args)) = self.source.view(ty) else {
            return Some(self.substitution.get(&ty).copied().unwrap_or(Ty::UNIT));
        };
        if let (epoch, known) = self.cache[ty.0 as usize]
            && epoch == self.epoch
        {
            return Some(known);
        }
        if depth > MAX_NESTING {
            return None;
        }
        let args: Vec<_> = args.iter().map(|&arg| self.convert_at(arg, depth + 1)).collect::<Option<_>>()?;
        let converted = match head {
            Head::Arrow => self.intern(Shape::Arrow(args[0], args[1]), &args),
            Head::Tuple => self.tuple(&args),
            Head::Named(DeclId::INT | DeclId::CHAR | DeclId::INT32) => Ty::INT,
            Head::Named(DeclId::INT64) => Ty::INT64,
            Head::Named(DeclId::FLOAT) => Ty::FLOAT,
            Head::Named(DeclId::STRING) => Ty::STRING,
            Head::Named(DeclId::BOOL) => Ty::BOOL,
            Head::Named(DeclId::ARRAY) => self.array(args[0]),
            Head::Named(DeclId::LAZY) => self.intern(Shape::Lazy(args[0]), &args),
            Head::Named(id) => self.declared(id, args),
        };
        self.cache[ty.0 as usize] = (self.epoch, converted);
        (self.depths[converted.0] <= MAX_NESTING).then_some(converted)
    }

    fn declared(&mut self, id: DeclId, args: Vec<Ty>) -> Ty {
        let key = (id, args);
        self.nominal.get(&key).copied().unwrap_or_else(|| {
            let ty = self.push(self[Ty::UNIT].clone(), &key.1);
            self.unfinished.push((ty, id, key.1.clone()));
            self.nominal.insert(key, ty);
            ty
        })
    }

    fn declared_shape(&mut self, id: DeclId) -> Option<Shape<'s>> {
        let decl = self.source.decl(id);
        Some(match &decl.body {
            Body::Variant(constructors) => {
                let constructors = constructors.iter().map(|each| {
                    Some(Constructor {
                        name: each.name,
                        arity: each.arity,
                        payload: self.convert_at(each.payload, 0)?,
                    })
                });
                Shape::Variant(decl.name, constructors.collect::<Option<_>>()?)
            }
            Body::Record(fields) => {
                let types: Vec<_> =
                    fields.iter().map(|field| self.convert_at(field.ty, 0)).collect::<Option<_>>()?;
                let storage = match fields.len() {
                    _ if fields.iter().any(|field| field.mutable) => Storage::Cell,
                    2..=MAX_INLINE_FIELDS => Storage::Inline,
                    // A type that is only a name for its one field might be a name for itself.
                    _ => Storage::Boxed,
                };
                Shape::Record(decl.name, storage, self.tuple(&types))
            }
            // No value has an abstract type, and abbreviations have been expanded.
            Body::Abstract | Body::Alias(_) => self[Ty::UNIT].clone(),
        })
    }
}
