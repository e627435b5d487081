//! A whole-program compiler for OCaml, built on saxc's public API alone.
//!
//! It parses a program, infers its types, specialises it, and hands the result to saxc's builder. Layout,
//! optimisation and memory management are all left to saxc.
//!
//! ```
//! let program = mini_ml::translate("let () = print_int (6 * 7)").unwrap();
//! assert!(program.to_string().contains("proc main"));
//!
//! let error = mini_ml::check("let x = 1 + true").unwrap_err();
//! assert_eq!(error.range(), Some(12..16));
//! ```

#![forbid(unsafe_code)]

mod emit;
mod error;
mod infer;
mod ir;
mod library;
mod limits;
mod mono;
mod passes;
mod primitive;
mod project;
mod shapes;
mod syntax;
mod tree;
mod types;

pub use error::Error;
pub use limits::{MAX_NESTING, MAX_SOURCE_BYTES};
pub use project::{IntWidth, Project};

/// [`Project::check`] for a program of one file, `main.ml`, whose `int` has 32 bits.
///
/// # Errors
///
/// The first syntax error, type error, construct outside the subset, or limit that is passed.
pub fn check(text: &str) -> Result<(), Error> {
    Project::new().file("main.ml", text).check()
}

/// [`Project::translate`] for a program of one file, `main.ml`, whose `int` has 32 bits.
///
/// # Errors
///
/// Those of [`check`], and a type or a value that cannot be represented.
pub fn translate(text: &str) -> Result<saxc::Program, Error> {
    Project::new().file("main.ml", text).translate()
}
