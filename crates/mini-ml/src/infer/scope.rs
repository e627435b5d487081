//! What names mean, with hiding and a way back out of a scope.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::tree::VarId;
use super::types::{DeclId, Type};
use crate::primitive::Primitive;

#[derive(Clone)]
pub struct Value {
    pub definition: Definition,
    pub quantified: Option<Rc<[Type]>>,
    pub ty: Type,
}

impl Value {
    pub fn monomorphic(var: VarId, ty: Type) -> Self {
        Value { definition: Definition::Var(var), quantified: None, ty }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Definition {
    Var(VarId),
    /// With its arity.
    Primitive(Primitive, usize),
    /// `|>`, which is only another way to write an application.
    Pipe(VarId),
    /// `@@`, likewise.
    Apply(VarId),
}

/// A constructor or a field: its type, and its position there.
#[derive(Clone, Copy)]
pub struct Member(pub DeclId, pub usize);

pub struct Table<'s, T> {
    meanings: FxHashMap<&'s str, SmallVec<[T; 1]>>,
    bound: Vec<&'s str>,
}

impl<T> Default for Table<'_, T> {
    fn default() -> Self {
        Table { meanings: FxHashMap::default(), bound: Vec::new() }
    }
}

impl<'s, T: Clone> Table<'s, T> {
    pub fn bind(&mut self, name: &'s str, meaning: T) {
        self.meanings.entry(name).or_default().push(meaning);
        self.bound.push(name);
    }

    /// All that `name` has meant, with the visible meaning last.
    pub fn all(&self, name: &str) -> &[T] {
        self.meanings.get(name).map_or(&[], |meanings| meanings)
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.all(name).last()
    }

    fn truncate(&mut self, length: usize) {
        for name in self.bound.drain(length..) {
            self.meanings.entry(name).or_default().pop();
        }
    }

    fn open(&mut self, module: &Self) {
        // The library's own helpers start with an underscore.
        for &name in module.bound.iter().filter(|name| !name.starts_with('_')) {
            module.get(name).into_iter().for_each(|meaning| self.bind(name, meaning.clone()));
        }
    }
}

#[derive(Default)]
pub struct Scope<'s> {
    pub values: Table<'s, Value>,
    pub types: Table<'s, DeclId>,
    pub constructors: Table<'s, Member>,
    pub fields: Table<'s, Member>,
}

pub struct Mark([usize; 4]);

impl Scope<'_> {
    pub fn mark(&self) -> Mark {
        Mark(
            [&self.values.bound, &self.types.bound, &self.constructors.bound, &self.fields.bound]
                .map(Vec::len),
        )
    }

    /// Forgets all that was bound since `mark`.
    pub fn leave(&mut self, Mark([values, types, constructors, fields]): Mark) {
        self.values.truncate(values);
        self.types.truncate(types);
        self.constructors.truncate(constructors);
        self.fields.truncate(fields);
    }

    pub fn open(&mut self, module: &Self) {
        self.values.open(&module.values);
        self.types.open(&module.types);
        self.constructors.open(&module.constructors);
        self.fields.open(&module.fields);
    }
}
