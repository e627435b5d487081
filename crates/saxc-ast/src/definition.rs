//! The syntax of top-level definitions.

use std::sync::Arc;

use crate::{CmdId, Diagnostic, Ident, ModeWord, Span, TypeId, TypeParam};

/// A top-level definition.
#[derive(Clone, Debug)]
pub struct Def {
    /// The name that it defines.
    pub name: Ident,
    /// Whether it is marked `fail`: it must be ill-formed, and defines nothing.
    pub must_fail: bool,
    /// What it defines.
    pub kind: DefKind,
}

/// A definition with a syntax error.
#[derive(Clone, Debug)]
pub struct Unparsed {
    /// The name that it would define, if the parser came that far.
    pub name: Option<Ident>,
    /// What is wrong.
    pub error: Diagnostic,
}

/// What a [`Def`] defines.
#[derive(Clone, Debug)]
pub enum DefKind {
    /// `type ...`.
    Type(TypeDef),
    /// `proc ...`.
    Proc(ProcDef),
    /// `@level ...`.
    Level(LevelDef),
}

/// `type name[params] = body`.
#[derive(Clone, Debug)]
pub struct TypeDef {
    /// The type parameters.
    pub params: Vec<TypeParam>,
    /// The right side.
    pub body: TypeId,
    /// Where it is marked `@exception`, if it is.
    pub exception: Option<Span>,
}

/// `attributes proc name[generics] dest params = body`.
#[derive(Clone, Debug)]
pub struct ProcDef {
    /// What comes before `proc`.
    pub attributes: Vec<Attribute>,
    /// The type and mode parameters.
    pub generics: Vec<GenericParam>,
    /// The destination.
    pub dest: Param,
    /// The other parameters.
    pub params: Vec<Param>,
    /// Absent for an import.
    pub body: Option<CmdId>,
    /// Whether a builder made it. Its spans may then say little, so its errors name it.
    pub is_built: bool,
}

/// `@level name > above`.
#[derive(Clone, Debug)]
pub struct LevelDef {
    /// The levels that this one is above.
    pub above: Vec<Ident>,
}

/// `(name : ty)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Param {
    /// The variable.
    pub name: Ident,
    /// Its type.
    pub ty: TypeId,
}

/// One of the bracketed parameters of a proc.
#[derive(Clone, Debug)]
pub enum GenericParam {
    /// A type variable.
    Type(TypeParam),
    /// A mode variable.
    Mode(ModeParam),
}

/// `@name >= @lower <= @upper`, with any number of bounds.
#[derive(Clone, Debug)]
pub struct ModeParam {
    /// The variable.
    pub name: Ident,
    /// Its lower bounds.
    pub at_least: Vec<ModeWord>,
    /// Its upper bounds.
    pub at_most: Vec<ModeWord>,
}

/// A word before `proc`.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// What it says.
    pub kind: AttributeKind,
    /// Where it is.
    pub span: Span,
}

/// What an [`Attribute`] says.
#[derive(Clone, Debug)]
pub enum AttributeKind {
    /// `@export`, under the proc's own name, or `@export("name")`.
    Export(Option<Arc<str>>),
    /// `@import("module", "name")`.
    Import {
        /// The module that provides the proc.
        module: Arc<str>,
        /// Its name in that module.
        name: Arc<str>,
    },
    /// `@no_alloc`.
    NoAlloc,
    /// `@constant_stack`.
    ConstantStack,
    /// `@once`.
    Once,
    /// `@local`.
    Local,
    /// `@entry`.
    Entry,
}
