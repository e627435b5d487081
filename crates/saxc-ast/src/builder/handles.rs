//! What a builder hands out. Two handles are equal if they are copies of one.

use crate::{CmdId, Ident, Param, TypeId, TypeParam};

/// A value, and the builder that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Owned<T> {
    pub(super) builder: u32,
    pub(super) value: T,
}

/// A declaration's name, and its place among all declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Declared {
    pub(super) name: Ident,
    pub(super) index: usize,
}

/// A type. It may be used any number of times. Two that were made apart differ as handles, even if they
/// are the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(pub(super) Owned<TypeId>);

/// A declared type name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeName(pub(super) Owned<Declared>);

/// A type variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeVar(pub(super) Owned<TypeParam>);

/// A declared proc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Proc(pub(super) Owned<Declared>);

/// A declared local function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    pub(super) declared: Owned<Declared>,
    pub(super) result: Ty,
}

/// A variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub(super) Owned<Param>);

/// A storage level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Level(pub(super) Owned<Ident>);

/// A mode variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModeVar(pub(super) Owned<Declared>);

/// How a cell may be used, and how long it lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// `@lin`.
    Linear,
    /// `@shared`.
    Shared,
    /// `@stack`.
    Stack,
    /// A declared level.
    Level(Level),
    /// A mode parameter of the enclosing proc.
    Var(ModeVar),
}

/// A type or mode parameter of a proc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GenericParam {
    /// A type parameter.
    Type(TypeVar),
    /// A mode parameter.
    Mode(ModeVar),
}

/// What a call gives for a [`GenericParam`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GenericArg {
    /// For a type parameter.
    Type(Ty),
    /// For a mode parameter.
    Mode(Mode),
}

/// A computation that has not been placed in the program yet. It can be placed only once; to use its
/// value twice, [`bind`](super::Builder::bind) it to a variable.
#[derive(Debug)]
#[must_use = "an expression does nothing until it is part of a proc"]
pub struct Expr {
    pub(super) code: Owned<Code>,
    pub(super) ty: Ty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Code {
    Var(Ident),
    Cmd(CmdId),
}

impl Expr {
    /// The type that it was built with.
    pub fn ty(&self) -> Ty {
        self.ty
    }
}

impl Var {
    /// The type that it was made with.
    pub fn ty(self) -> Ty {
        Ty(Owned { builder: self.0.builder, value: self.0.value.ty })
    }
}

impl From<TypeVar> for GenericParam {
    fn from(var: TypeVar) -> Self {
        Self::Type(var)
    }
}

impl From<ModeVar> for GenericParam {
    fn from(var: ModeVar) -> Self {
        Self::Mode(var)
    }
}

impl From<Ty> for GenericArg {
    fn from(ty: Ty) -> Self {
        Self::Type(ty)
    }
}

impl From<Mode> for GenericArg {
    fn from(mode: Mode) -> Self {
        Self::Mode(mode)
    }
}
