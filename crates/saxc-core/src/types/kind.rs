//! The constructors of types, and the things that they mention.

use std::sync::Arc;

use cranelift_entity::entity_impl;

/// A type in a [`Types`](crate::Types) table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

impl TypeId {
    /// `1`.
    pub const UNIT: Self = Self(0);
    /// `int`.
    pub const INT: Self = Self(1);
    /// `i64`.
    pub const I64: Self = Self(2);
    /// `f64`.
    pub const F64: Self = Self(3);
    /// `string`.
    pub const STRING: Self = Self(4);
    /// `bytes`.
    pub const BYTES: Self = Self(5);
}

/// An interned label. Labels are ordered by when they were interned, not by name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(u32);
entity_impl!(Label, "label");

impl Label {
    /// `'false`, which comparisons write.
    pub const FALSE: Self = Self(0);
    /// `'true`, which comparisons write.
    pub const TRUE: Self = Self(1);
}

/// A `type` definition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeDefId(u32);
entity_impl!(TypeDefId, "def");

/// A type variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeVar(u32);
entity_impl!(TypeVar, "tvar");

/// A mode variable of a proc.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModeVar(u32);
entity_impl!(ModeVar, "mvar");

/// A declared storage level.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u32);
entity_impl!(Level, "level");

/// How a cell may be used, and how long it lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    /// Used exactly once.
    Linear,
    /// Used freely; lives while it is reachable.
    Shared,
    /// Used freely; lives until the nearest first-class result.
    Stack,
    /// Between `Shared` and `Stack` for the checker, and `Stack` at run time.
    Level(Level),
    /// Any mode from `Shared` to `Stack`, chosen by the caller.
    Var(ModeVar),
}

impl Mode {
    /// In the body of a [`TypeDef`], stands for the word in force where the name is used. It occurs
    /// nowhere else, and never in the result of unfolding.
    pub const INHERITED: Self = Self::Var(ModeVar(0));

    /// Whether a value of this mode may live on the stack.
    pub fn is_second_class(self) -> bool {
        !matches!(self, Self::Linear | Self::Shared)
    }
}

/// One alternative of a sum, or one method of a lazy record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// Its label.
    pub label: Label,
    /// Its payload or result.
    pub ty: TypeId,
}

/// The outermost constructor of a type. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// `1`.
    Unit,
    /// A signed 32-bit integer.
    Int,
    /// A signed 64-bit integer.
    I64,
    /// A double-precision float.
    F64,
    /// Immutable shared bytes.
    String,
    /// Mutable shared bytes.
    Bytes,
    /// `A * B`, which has no mode of its own.
    Pair(TypeId, TypeId),
    /// `+{...}`, sorted by label.
    Sum(Mode, Arc<[Field]>),
    /// `&{...}`, sorted by label.
    Record(Mode, Arc<[Field]>),
    /// `[binders] arg => result`.
    Function {
        /// The mode of the closure.
        mode: Mode,
        /// Empty unless the function is polymorphic.
        binders: Arc<[TypeVar]>,
        /// The type of the argument.
        arg: TypeId,
        /// The type of the result.
        result: TypeId,
    },
    /// A shared thunk.
    Lazy(TypeId),
    /// An immutable array; never linear.
    Array(Mode, TypeId),
    /// A mutable cell; never linear.
    Cell(Mode, TypeId),
    /// A mutable array; never linear.
    Buffer(Mode, TypeId),
    /// A type variable.
    Var(TypeVar),
    /// A use of a definition.
    Named {
        /// The definition.
        def: TypeDefId,
        /// One type for each of its parameters.
        args: Arc<[TypeId]>,
        /// The mode word in force, if any.
        mode: Option<Mode>,
    },
}

impl TypeKind {
    /// The mode written on this constructor, if it carries one.
    pub fn mode(&self) -> Option<Mode> {
        match *self {
            Self::Sum(mode, _) | Self::Record(mode, _) | Self::Function { mode, .. } => Some(mode),
            Self::Array(mode, _) | Self::Cell(mode, _) | Self::Buffer(mode, _) => Some(mode),
            Self::Named { mode, .. } => mode,
            _ => None,
        }
    }

    /// Visits the types directly inside this one, from left to right.
    pub fn for_each_child(&self, mut visit: impl FnMut(TypeId)) {
        match self {
            Self::Unit | Self::Int | Self::I64 | Self::F64 | Self::String | Self::Bytes | Self::Var(_) => {}
            Self::Pair(first, second) | Self::Function { arg: first, result: second, .. } => {
                visit(*first);
                visit(*second);
            }
            Self::Sum(_, fields) | Self::Record(_, fields) => fields.iter().for_each(|field| visit(field.ty)),
            Self::Lazy(ty) | Self::Array(_, ty) | Self::Cell(_, ty) | Self::Buffer(_, ty) => visit(*ty),
            Self::Named { args, .. } => args.iter().copied().for_each(visit),
        }
    }

    /// Gives this constructor the mode that it takes when `word` is in force.
    #[must_use]
    pub fn under(mut self, word: Option<Mode>) -> Self {
        match &mut self {
            Self::Sum(mode, _) | Self::Record(mode, _) => *mode = word.unwrap_or(Mode::Linear),
            Self::Function { mode, .. } => *mode = word.unwrap_or(Mode::Shared),
            Self::Array(mode, _) | Self::Cell(mode, _) | Self::Buffer(mode, _) => {
                *mode = word.filter(|&word| word != Mode::Linear).unwrap_or(Mode::Shared);
            }
            Self::Named { mode, .. } => *mode = word,
            _ => {}
        }
        self
    }
}

/// `type name[params] = body`.
#[derive(Clone, Debug)]
pub struct TypeDef {
    /// The name in the source.
    pub name: Arc<str>,
    /// The type parameters.
    pub params: Vec<TypeVar>,
    /// The right side, with [`Mode::INHERITED`] wherever a word from outside would reach.
    pub body: TypeId,
}

/// What is known about a type variable.
#[derive(Clone, Debug)]
pub struct TypeVarData {
    /// The name in the source.
    pub name: Arc<str>,
    /// Whether it was declared `@shared`. Otherwise its values are used linearly.
    pub shared: bool,
}

/// What is known about a mode variable.
#[derive(Clone, Debug)]
pub struct ModeVarData {
    /// The name in the source, without `@`.
    pub name: Arc<str>,
    /// Its lower bounds.
    pub at_least: Vec<Mode>,
    /// Its upper bounds.
    pub at_most: Vec<Mode>,
}

/// What is known about a storage level.
#[derive(Clone, Debug)]
pub struct LevelData {
    /// The name in the source, without `@`.
    pub name: Arc<str>,
    /// The levels that it was declared to be above.
    pub above: Vec<Level>,
}
