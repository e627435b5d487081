//! What names mean, and what modules are made of.
//!
//! A frame only grows while anything can refer to it, so a functor or a module type keeps its environment as a
//! [`Place`]: a frame and a length.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::primitive::Primitive;
use crate::syntax::ast::{ModuleExpr, ModuleType, Parameter};
use crate::tree::{ExtensionId, Instance, VarId};
use crate::types::{DeclId, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    Type,
    Constructor,
    Field,
    Module,
    ModuleType,
    /// The modules that have been opened.
    Opened,
}

#[derive(Clone)]
pub enum Meaning<'s> {
    Value(Value),
    Type(DeclId),
    /// The locally abstract type at this depth.
    LocalType(usize),
    Constructor(Constructor),
    Field(DeclId),
    Module(Rc<Module<'s>>),
    ModuleType(Rc<ModuleType<'s>>, Place),
    /// With whether its helpers are left out.
    Opened(Rc<Module<'s>>, bool),
}

#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    pub definition: Definition,
    /// In terms of the quantified variables of `ty`.
    pub instance: Instance,
}

#[derive(Clone, Copy)]
pub enum Definition {
    Var(VarId),
    Primitive(Primitive, usize),
}

#[derive(Clone, Copy)]
pub struct Constructor {
    pub decl: DeclId,
    pub index: usize,
    pub extension: Option<(ExtensionId, Option<VarId>)>,
}

pub struct Module<'s> {
    /// Applying one functor to modules with one identity gives the same types.
    pub identity: u32,
    pub contents: Contents<'s>,
}

pub enum Contents<'s> {
    Structure(Table<'s>),
    Functor(Functor<'s>),
}

#[derive(Clone)]
pub enum Functor<'s> {
    /// With the path of its body, for naming exceptions.
    Defined(Rc<Parameter<'s>>, Rc<ModuleExpr<'s>>, Place, Rc<str>),
    Specified(Rc<Parameter<'s>>, Rc<ModuleType<'s>>, Place),
    /// A functor seen through a signature. If `opaque`, what that leaves abstract is abstract in the result.
    Sealed {
        inner: Rc<Module<'s>>,
        specified: Rc<Module<'s>>,
        opaque: bool,
    },
}

#[derive(Clone)]
pub struct Entry<'s> {
    pub name: &'s str,
    pub meaning: Meaning<'s>,
    /// The entry that this one hides.
    hides: Option<u32>,
}

#[derive(Clone, Default)]
pub struct Table<'s> {
    entries: Vec<Entry<'s>>,
    latest: FxHashMap<(Space, &'s str), u32>,
}

impl Meaning<'_> {
    pub fn space(&self) -> Space {
        match self {
            Meaning::Value(_) => Space::Value,
            Meaning::Type(_) | Meaning::LocalType(_) => Space::Type,
            Meaning::Constructor(_) => Space::Constructor,
            Meaning::Field(_) => Space::Field,
            Meaning::Module(_) => Space::Module,
            Meaning::ModuleType(..) => Space::ModuleType,
            Meaning::Opened(..) => Space::Opened,
        }
    }
}

impl Space {
    pub fn noun(self) -> &'static str {
        match self {
            Space::Value => "value",
            Space::Type => "type",
            Space::Constructor => "constructor",
            Space::Field => "record field",
            Space::Module | Space::Opened => "module",
            Space::ModuleType => "module type",
        }
    }
}

/// Whether a name in the library is one of its helpers.
pub fn is_helper(name: &str) -> bool {
    name.starts_with('_') && !name.starts_with("__")
}

impl<'s> Table<'s> {
    pub fn add(&mut self, name: &'s str, meaning: Meaning<'s>) {
        let hides = self.latest.insert((meaning.space(), name), self.entries.len() as u32);
        self.entries.push(Entry { name, meaning, hides });
    }

    pub fn entries(&self) -> &[Entry<'s>] {
        &self.entries
    }

    /// The entries that no later one hides. A known type can still choose a hidden constructor or field.
    pub fn visible(&self) -> impl Iterator<Item = &Entry<'s>> {
        self.entries.iter().enumerate().filter_map(|(index, entry)| {
            let space = entry.meaning.space();
            let is_kept = matches!(space, Space::Constructor | Space::Field);
            (is_kept || self.latest[&(space, entry.name)] as usize == index).then_some(entry)
        })
    }

    /// The positions and meanings of a name, from the latest.
    fn positions(&self, space: Space, name: &'s str) -> impl Iterator<Item = (u32, &Meaning<'s>)> {
        let first = self.latest.get(&(space, name)).copied();
        std::iter::successors(first, |&at| self.entries[at as usize].hides)
            .map(|at| (at, &self.entries[at as usize].meaning))
    }

    pub fn all(&self, space: Space, name: &'s str) -> impl Iterator<Item = &Meaning<'s>> {
        self.positions(space, name).map(|(_, meaning)| meaning)
    }

    pub fn get(&self, space: Space, name: &'s str) -> Option<&Meaning<'s>> {
        self.all(space, name).next()
    }

    fn truncate(&mut self, length: usize) {
        for entry in self.entries.drain(length..).rev() {
            let key = (entry.meaning.space(), entry.name);
            match entry.hides {
                Some(hidden) => self.latest.insert(key, hidden),
                None => self.latest.remove(&key),
            };
        }
    }
}

impl<'s> Module<'s> {
    pub fn table(&self) -> Option<&Table<'s>> {
        if let Contents::Structure(table) = &self.contents { Some(table) } else { None }
    }
}

#[derive(Clone, Copy)]
pub struct Place {
    frame: usize,
    length: u32,
}

#[derive(Default)]
struct Frame<'s> {
    table: Table<'s>,
    parent: Option<Place>,
}

pub struct Scope<'s> {
    frames: Vec<Frame<'s>>,
    current: usize,
}

impl<'s> Scope<'s> {
    pub fn new() -> Self {
        Scope { frames: vec![Frame::default()], current: 0 }
    }

    pub fn here(&self) -> Place {
        Place { frame: self.current, length: self.frames[self.current].table.entries.len() as u32 }
    }

    /// Starts a frame inside `parent`, and gives the place to [`Self::resume`] at.
    pub fn enter(&mut self, parent: Option<Place>) -> Place {
        let outer = self.here();
        self.current = self.frames.len();
        self.frames.push(Frame { table: Table::default(), parent });
        outer
    }

    /// Goes back to `place`, forgetting what has been bound in its frame since.
    pub fn resume(&mut self, place: Place) {
        self.current = place.frame;
        self.frames[place.frame].table.truncate(place.length as usize);
    }

    pub fn bind(&mut self, name: &'s str, meaning: Meaning<'s>) {
        self.frames[self.current].table.add(name, meaning);
    }

    /// Offers each meaning of a name to `accept`, from the visible one, until it takes one.
    pub fn search<T>(
        &self,
        space: Space,
        name: &'s str,
        mut accept: impl FnMut(&Meaning<'s>) -> Option<T>,
    ) -> Option<T> {
        let mut place = Some(self.here());
        while let Some(Place { frame, length }) = place {
            let Frame { table, parent } = &self.frames[frame];
            let before =
                |space, name| table.positions(space, name).filter(move |&(at, _)| at < length).peekable();
            let (mut bound, mut opened) = (before(space, name), before(Space::Opened, ""));
            loop {
                let is_opened = opened.peek().map(|entry| entry.0) > bound.peek().map(|entry| entry.0);
                let found = match if is_opened { opened.next() } else { bound.next() } {
                    None => break,
                    Some((_, Meaning::Opened(_, true))) if is_helper(name) => None,
                    Some((_, Meaning::Opened(module, _))) => {
                        module.table().and_then(|table| table.all(space, name).find_map(&mut accept))
                    }
                    Some((_, meaning)) => accept(meaning),
                };
                if found.is_some() {
                    return found;
                }
            }
            place = *parent;
        }
        None
    }
}
