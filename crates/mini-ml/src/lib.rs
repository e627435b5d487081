//! A compiler for a subset of OCaml, built on saxc's public API alone.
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
mod limits;
mod mono;
mod primitive;
mod syntax;

pub use error::Error;
pub use limits::{MAX_NESTING, MAX_SOURCE_BYTES};

use error::Span;

/// Parses a program and infers its types. No input makes this panic or overflow the caller's stack.
///
/// # Errors
///
/// The first syntax error, type error, construct outside the subset, or limit that is passed.
pub fn check(text: &str) -> Result<(), Error> {
    with_typed(text, |_| Ok(()))
}

/// Translates a program to Sax. Its `main` has type `1`, and runs the top-level phrases in order.
/// Compile it with [`saxc::Options::print_values`] off, or it also prints `value main = ()`.
///
/// # Errors
///
/// Those of [`check`], and a type or a value that cannot be specialised.
pub fn translate(text: &str) -> Result<saxc::Program, Error> {
    with_typed(text, |typed| emit::emit(&mono::specialise(typed, text)?))
}

fn with_typed<T: Send>(
    text: &str,
    rest: impl FnOnce(&infer::tree::Program<'_>) -> Result<T, Error> + Send,
) -> Result<T, Error> {
    if text.len() > MAX_SOURCE_BYTES {
        let message = format!("the program has more than {MAX_SOURCE_BYTES} bytes, which is mini-ml's limit");
        return Err(Error::new(Span::LIBRARY, message));
    }
    limits::on_large_stack(|| rest(&infer::infer(&syntax::parse(text, syntax::Origin::User)?)?))
}
