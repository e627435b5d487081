//! A compiler middle end: typed Sax in, a small standalone Wasm module or C file out.
//!
//! Make a [`Program`] with a [`Builder`] or with [`parse`], choose [`Options`], and then [`check`],
//! [`interpret`] or [`compile`] it. Nothing here does I/O or keeps global state, and the same input gives
//! the same bytes.
//!
//! ```
//! use saxc::{FileId, Limits, Options};
//!
//! let program = saxc::parse("proc main (d : int) = write d 42", FileId(0)).unwrap();
//! let mut output = Vec::new();
//! saxc::interpret(&program, &Options::new(), &Limits::default(), &mut output)?;
//! assert_eq!(output, b"value main = 42\n");
//! # Ok::<(), saxc::Error>(())
//! ```

#![forbid(unsafe_code)]

mod choices;
mod error;
mod options;
mod output;
mod pipeline;

use std::io;

pub use choices::{Memory, Spills, Stage, Target, UnknownChoice};
pub use error::{Error, OptionsError};
pub use options::Options;
pub use output::{Loader, Output};
pub use saxc_ast::{
    Annotation, Builder, Builtin, Diagnostic, FileId, Location, Program, Sources, Span, builder,
};
pub use saxc_check::Dialect;
pub use saxc_interp::{Failure, Limits};
pub use saxc_parse::{MAX_NESTING, MAX_SOURCE_BYTES, decode, parse, parse_recovering};

/// Checks names, types, modes and linearity. Promises are about compiled code, so [`compile`] checks those.
///
/// # Errors
///
/// [`Error::Rejected`], with the errors of all definitions.
pub fn check(program: &Program, options: &Options) -> Result<(), Error> {
    checked(program, options).map(drop)
}

/// Checks `program` and runs it in the reference interpreter, which writes to `output` what the compiled
/// program would print. Of `options`, only the dialect and the choice of entry points matter.
///
/// # Errors
///
/// [`Error::Rejected`], or [`Error::Failed`] if the run stops early.
pub fn interpret(
    program: &Program,
    options: &Options,
    limits: &Limits,
    output: &mut dyn io::Write,
) -> Result<(), Error> {
    interpret_with_errors(program, options, limits, output, &mut io::sink())
}

/// Like [`interpret`], with a sink for what the program writes to standard error.
///
/// # Errors
///
/// As for [`interpret`].
pub fn interpret_with_errors(
    program: &Program,
    options: &Options,
    limits: &Limits,
    output: &mut dyn io::Write,
    errors: &mut dyn io::Write,
) -> Result<(), Error> {
    let program = checked(program, options)?;
    let entries = options.entry_points(&program);
    Ok(saxc_interp::run_with(&program, &entries, options.print_values, limits, output, errors)?)
}

/// Checks and compiles `program`.
///
/// # Errors
///
/// [`Error::Options`] or [`Error::Rejected`].
pub fn compile(program: &Program, options: &Options) -> Result<Output, Error> {
    options.validate()?;
    pipeline::compile(checked(program, options)?, options)
}

/// Runs the pipeline as far as `stage`, and lists the program as it is there. The listing is for people to
/// read; only that of [`Stage::Ast`] is a stable format.
///
/// # Errors
///
/// As for [`compile`]. [`Stage::Ast`] comes before the checker, and needs only valid syntax.
pub fn emit(program: &Program, options: &Options, stage: Stage) -> Result<String, Error> {
    options.validate()?;
    if stage == Stage::Wat && options.target != Target::Wasm {
        return Err(OptionsError::new("the stage `wat` needs the target `wasm`").into());
    }
    if stage == Stage::Ast && program.unparsed.is_empty() {
        return Ok(program.to_string());
    }
    pipeline::emit(checked(program, options)?, options, stage)
}

fn checked(program: &Program, options: &Options) -> Result<saxc_core::Program, Error> {
    saxc_check::check(program, options.dialect).map_err(Error::Rejected)
}
