//! Checked Sax: the typed, resolved program that the interpreter and every later stage read.
//!
//! A [`Program`] is plain data in dense tables. Compared with the source:
//!
//! - Every binder is its own [`VarId`], so nothing is ever hidden.
//! - Destinations have no names. Each [`Cmd`] records the type of the one that it writes.
//! - Commands form a tree: each has one parent, or is the body of one proc.
//! - Subtyping stays implicit: wherever a variable is written, moved or passed, or a result is
//!   returned, its type is a subtype of the expected one.
//!
//! [`Types`] holds hash-consed *syntactic* terms. Equal ids mean equal types, but equal types may have
//! different ids, since recursive types are equal when their unfoldings are.

#![forbid(unsafe_code)]

mod command;
mod interface;
mod print;
mod program;
mod types;

pub use command::{Arm, Cmd, CmdId, CmdKind, IntegerArm, Literal, Method};
pub use interface::{Crossing, HandleType, HostProc, Interface, Number};
pub use program::{Body, Proc, ProcId, ProcKind, Program, Promises, Var, VarId};
pub use saxc_ast::{Builtin, Diagnostic, FileId, Span};
pub use types::{
    Field, Label, Level, LevelData, Mode, ModeVar, ModeVarData, Substitution, TypeDef, TypeDefId, TypeId,
    TypeKind, TypeVar, TypeVarData, Types,
};
