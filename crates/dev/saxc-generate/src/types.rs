//! Interned types. Every cell spells out its own mode, so no mode word has to reach anywhere.

mod print;
mod rules;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type(usize);

impl Type {
    pub const UNIT: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const I64: Self = Self(2);
    pub const F64: Self = Self(3);
    pub const STRING: Self = Self(4);

    pub fn is_number(self) -> bool {
        matches!(self, Self::INT | Self::I64 | Self::F64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    Linear,
    Shared,
    /// Three levels: `Low` is below `High`, and `Aside` is unrelated to both.
    Low,
    High,
    Aside,
    Stack,
    /// The two mode variables of a proc that has any. `M` is below `N`.
    M,
    N,
    /// In a definition, the mode at which it is used.
    Inherited,
}

pub(crate) type Label = usize;
pub(crate) type Fields = Rc<[(Label, Type)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Container {
    Array,
    Buffer,
    Cell,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Primitive(&'static str),
    Variable {
        number: usize,
        shared: bool,
    },
    Pair(Type, Type),
    Sum(Mode, Fields),
    /// One of [`Types::definitions`], and its argument, which is `1` if it takes none.
    Data(Mode, usize, Type),
    /// With a `binder`, the argument comes after a dictionary for it.
    Function {
        mode: Mode,
        binder: Option<Type>,
        argument: Type,
        result: Type,
    },
    Record(Mode, Fields),
    Thunk(Type),
    Container(Mode, Container, Type),
}

/// A recursive sum. It is covariant in its parameter, and its first alternative does not recurse.
#[derive(Clone)]
pub(crate) struct Definition {
    pub parameter: Option<Type>,
    pub fields: Fields,
    /// The definition that this one adds a label to.
    pub extends: Option<usize>,
    pub has_closures: bool,
}

/// Replaces types and modes, all at once.
#[derive(Clone, Default)]
pub(crate) struct Substitution {
    pub types: Vec<(Type, Type)>,
    pub modes: Vec<(Mode, Mode)>,
}

impl Substitution {
    pub fn of(from: Type, to: Type) -> Self {
        Self { types: vec![(from, to)], modes: Vec::new() }
    }

    pub fn ty(&self, ty: Type) -> Option<Type> {
        self.types.iter().find(|entry| entry.0 == ty).map(|entry| entry.1)
    }

    pub fn mode(&self, mode: Mode) -> Mode {
        self.modes.iter().find(|entry| entry.0 == mode).map_or(mode, |entry| entry.1)
    }
}

pub(crate) struct Types {
    kinds: IndexSet<Kind, FxBuildHasher>,
    pub definitions: Vec<Definition>,
    spellings: FxHashMap<Type, Rc<str>>,
    aliases: String,
}

impl Kind {
    pub fn mode(&self) -> Option<Mode> {
        match *self {
            Self::Sum(mode, _)
            | Self::Data(mode, ..)
            | Self::Function { mode, .. }
            | Self::Record(mode, _)
            | Self::Container(mode, ..) => Some(mode),
            _ => None,
        }
    }

    pub fn children(&self) -> Vec<Type> {
        match *self {
            Self::Primitive(_) | Self::Variable { .. } => Vec::new(),
            Self::Pair(first, second) | Self::Function { argument: first, result: second, .. } => {
                vec![first, second]
            }
            Self::Sum(_, ref fields) | Self::Record(_, ref fields) => {
                fields.iter().map(|field| field.1).collect()
            }
            Self::Data(_, _, only) | Self::Thunk(only) | Self::Container(_, _, only) => vec![only],
        }
    }

    pub fn is_closure(&self) -> bool {
        matches!(self, Self::Function { .. } | Self::Record(..) | Self::Thunk(_))
    }
}

impl Types {
    pub fn new() -> Self {
        let kinds = ["1", "int", "i64", "f64", "string"].into_iter().map(Kind::Primitive).collect();
        Self { kinds, definitions: Vec::new(), spellings: FxHashMap::default(), aliases: String::new() }
    }

    pub fn intern(&mut self, kind: Kind) -> Type {
        Type(self.kinds.insert_full(kind).0)
    }

    pub fn kind(&self, ty: Type) -> Kind {
        self.kinds[ty.0].clone()
    }

    pub fn variable(&mut self, shared: bool) -> Type {
        self.intern(Kind::Variable { number: self.kinds.len(), shared })
    }

    pub fn pair(&mut self, first: Type, second: Type) -> Type {
        self.intern(Kind::Pair(first, second))
    }

    pub fn sum(&mut self, mode: Mode, payloads: &[Type]) -> Type {
        self.intern(Kind::Sum(mode, payloads.iter().copied().enumerate().collect()))
    }

    pub fn function(&mut self, mode: Mode, argument: Type, result: Type) -> Type {
        self.intern(Kind::Function { mode, binder: None, argument, result })
    }

    /// The types of the functions that make a `ty` from an `int`, and an `int` from a `ty`.
    pub fn dictionary(&mut self, ty: Type) -> [Type; 2] {
        [self.function(Mode::Shared, Type::INT, ty), self.function(Mode::Shared, ty, Type::INT)]
    }

    /// The kind of `ty`, with a definition unfolded to its sum.
    pub fn head(&mut self, ty: Type) -> Kind {
        let Kind::Data(mode, index, argument) = self.kind(ty) else { return self.kind(ty) };
        let Definition { parameter, fields, .. } = self.definitions[index].clone();
        let types = parameter.map(|parameter| (parameter, argument)).into_iter().collect();
        let substitution = Substitution { types, modes: vec![(Mode::Inherited, mode)] };
        Kind::Sum(mode, self.substitute_fields(&fields, &substitution))
    }

    pub fn substitute(&mut self, ty: Type, by: &Substitution) -> Type {
        if let Some(replacement) = by.ty(ty) {
            return replacement;
        }
        let kind = match self.kind(ty) {
            Kind::Primitive(_) | Kind::Variable { .. } => return ty,
            Kind::Pair(first, second) => Kind::Pair(self.substitute(first, by), self.substitute(second, by)),
            Kind::Sum(mode, fields) => Kind::Sum(by.mode(mode), self.substitute_fields(&fields, by)),
            Kind::Data(mode, index, argument) => match self.definitions.get(index) {
                Some(Definition { parameter: None, .. }) => Kind::Data(by.mode(mode), index, argument),
                _ => Kind::Data(by.mode(mode), index, self.substitute(argument, by)),
            },
            Kind::Function { mode, binder, argument, result } => {
                let mut by = by.clone();
                by.types.retain(|entry| Some(entry.0) != binder);
                let (argument, result) = (self.substitute(argument, &by), self.substitute(result, &by));
                Kind::Function { mode: by.mode(mode), binder, argument, result }
            }
            Kind::Record(mode, fields) => Kind::Record(by.mode(mode), self.substitute_fields(&fields, by)),
            Kind::Thunk(result) => Kind::Thunk(self.substitute(result, by)),
            Kind::Container(mode, container, element) => {
                Kind::Container(by.mode(mode), container, self.substitute(element, by))
            }
        };
        self.intern(kind)
    }

    pub fn substitute_fields(&mut self, fields: &Fields, by: &Substitution) -> Fields {
        fields.iter().map(|&(label, ty)| (label, self.substitute(ty, by))).collect()
    }

    /// Whether `test` holds of `ty` or of a type written inside it.
    pub fn mentions(&self, ty: Type, test: &impl Fn(&Kind) -> bool) -> bool {
        let kind = &self.kinds[ty.0];
        test(kind) || kind.children().into_iter().any(|child| self.mentions(child, test))
    }

    pub fn has_mode_variables(&self, ty: Type) -> bool {
        self.mentions(ty, &|kind| matches!(kind.mode(), Some(Mode::M | Mode::N)))
    }

    /// Adds the free type variables of `ty` that are not yet in `found`.
    pub fn free_variables(&self, ty: Type, found: &mut Vec<Type>) {
        let kind = &self.kinds[ty.0];
        if matches!(kind, Kind::Variable { .. }) && !found.contains(&ty) {
            found.push(ty);
        }
        let start = found.len();
        kind.children().into_iter().for_each(|child| self.free_variables(child, found));
        if let Kind::Function { binder: Some(binder), .. } = kind
            && let Some(offset) = found[start..].iter().position(|variable| variable == binder)
        {
            found.remove(start + offset);
        }
    }

    /// `ty` and the types inside it, short of those under a binder.
    pub fn parts(&self, ty: Type) -> Vec<Type> {
        let mut parts = vec![ty];
        let mut next = 0;
        while let Some(kind) = parts.get(next).map(|part| &self.kinds[part.0]) {
            if !matches!(kind, Kind::Function { binder: Some(_), .. }) {
                parts.extend(kind.children().into_iter().filter(|&child| child != Type::UNIT));
            }
            next += 1;
        }
        parts
    }
}
