//! Checks a Sax program, and turns it into the typed form that the later stages read.
//!
//! ```
//! use saxc_ast::FileId;
//! use saxc_check::{Dialect, check};
//!
//! let syntax = saxc_parse::parse("proc drop (d : 1) (x : 1) = write d ()", FileId(0)).unwrap();
//! assert!(check(&syntax, Dialect::Default).is_ok());
//!
//! let errors = check(&syntax, Dialect::Strict).unwrap_err();
//! assert_eq!(errors[0].message, "the linear variable `x` is never used");
//! ```
//!
//! Levels, then types, then the signatures of procs, then their bodies are checked, each in the light of
//! the ones before. A definition yields at most one error, and none if it only mentions a faulty one.

#![forbid(unsafe_code)]

mod body;
mod checker;
mod definitions;
mod exceptions;
mod linearity;
mod order;
mod scope;
mod signature;
mod storage;
mod types;

use saxc_ast::Diagnostic;

/// The most type variables in scope at once, mode parameters of one proc, and levels in one program.
pub const MAX_GENERICS: usize = 1000;

/// Which rules apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The whole language.
    #[default]
    Default,
    /// The purely linear core: `1` is linear too, a cut may not hide a variable, and there are no
    /// builtins or extensions.
    Strict,
}

/// Checks names, types, modes and linearity.
///
/// # Errors
///
/// The errors of all definitions, in source order, including those that a recovering parser left in
/// `program`. If the other dialect would accept the program, a note on the first error says so.
pub fn check(program: &saxc_ast::Program, dialect: Dialect) -> Result<saxc_core::Program, Vec<Diagnostic>> {
    definitions::check_program(program, dialect).map_err(|mut errors| {
        let (other, note) = match dialect {
            Dialect::Default => (Dialect::Strict, "the strict dialect (`--strict`) would accept this file"),
            Dialect::Strict => {
                (Dialect::Default, "the default dialect (without `--strict`) would accept this file")
            }
        };
        if program.unparsed.is_empty() && definitions::check_program(program, other).is_ok() {
            errors[0].notes.push(note.to_owned());
        }
        errors
    })
}
