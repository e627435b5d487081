//! Sax in arenas: syntax, diagnostics, a printer and a builder.
//!
//! A [`Program`] is unchecked syntax. It comes from the parser, or from a [`Builder`], which is the way
//! in for a compiler that targets Sax. Its `Display` is source text that parses back to it. Errors are
//! [`Diagnostic`]s, which [`Sources`] renders for people.
//!
//! Nodes refer to each other by id, so that no operation, dropping included, recurses on their depth.

#![forbid(unsafe_code)]

pub mod builder;
mod builtin;
mod command;
mod definition;
mod diagnostic;
mod excerpt;
mod names;
mod print;
mod program;
mod sources;
mod span;
mod types;

pub use builder::Builder;
pub use builtin::Builtin;
pub use command::{Branch, Cmd, CmdKind, GenericArg, Handler, Literal, Pattern, PatternKind};
pub use definition::{
    Attribute, AttributeKind, Def, DefKind, GenericParam, LevelDef, ModeParam, Param, ProcDef, TypeDef,
    Unparsed,
};
pub use diagnostic::{Annotation, Diagnostic};
pub use names::{Ident, Names, Symbol};
pub use program::{Claims, CmdId, Program, TypeId};
pub use sources::{Location, Sources};
pub use span::{FileId, Span};
pub use types::{Field, Mode, ModeWord, Type, TypeKind, TypeParam};

/// The name that is called to raise an exception. It transfers control, so it is no [`Builtin`].
pub const RAISE: &str = "_raise_";
