//! A small imperative IR, close to what WebAssembly and C have in common.
//!
//! A [`Module`] holds functions, globals and static data over one linear memory. A function is a reducible
//! control-flow graph of [`Block`]s over mutable typed [`Local`]s, and an instruction is an [`Op`] applied to
//! locals and constants. Write functions with a [`Builder`], or as text that a [`Library`] links on demand; check
//! them with [`Module::verify`]; print them with `Display`; hand them to a [`Backend`].
//!
//! ```
//! use saxc_lir::{Builder, Module, Type};
//!
//! let mut module = Module::new();
//! let double = module.declare_func("double", &[Type::I64], &[Type::I64]);
//! let mut b = Builder::new(&mut module, double);
//! let result = b.mul(b.param(0), 2);
//! b.ret([result]);
//! b.finish();
//! module.export_func("double", double);
//! module.verify()?;
//! # Ok::<(), saxc_lir::Error>(())
//! ```

#![forbid(unsafe_code)]

pub mod analysis;
mod body;
mod builder;

mod entities;
mod memory;
mod module;
mod op;
pub mod passes;
mod places;
mod print;
mod prune;
pub mod runtime;
mod shorthands;
pub mod text;
mod types;
mod typing;
mod verify;

pub use body::{BlockData, Body, Inst, Terminator};
pub use builder::Builder;

pub use entities::{Block, Func, GcType, Global, Local, Signature};
pub use memory::{Memory, PAGE_BYTES, Segment};
pub use module::{Definition, Export, Exported, Function, GlobalData, Init, Module};
pub use op::{Access, BinaryOp, Op, Region, UnaryOp, Width};
pub use places::{Place, PlaceData, Places, SourceFile};
pub use text::Library;
pub use types::{Field, GcTypeData, Operand, SignatureData, Storage, Type};

/// Turns a module into something that runs.
pub trait Backend {
    /// What comes out: the bytes of a Wasm module, say.
    type Output;

    /// Translates `module`, which it takes so that it can run passes in place.
    ///
    /// # Errors
    ///
    /// The module fails [`Module::verify`], or uses something that the target lacks.
    fn emit(&self, module: Module) -> Result<Self::Output, Error>;
}

/// Why a module could not be linked, verified or translated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The module breaks a rule of the IR.
    #[error("invalid LIR: {0}")]
    Invalid(String),
    /// A [`Library`] met bad text or an unknown name.
    #[error("{0}")]
    Link(String),
    /// The module is valid, but the target cannot express it.
    #[error("{0}")]
    Unsupported(String),
}
