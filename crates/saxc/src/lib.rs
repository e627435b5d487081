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

mod boundary;
mod choices;
mod error;
mod explain;
mod loader;
mod options;
mod output;
mod passes;
mod pipeline;
mod places;
mod promises;

use std::io;

pub use choices::{Memory, Spills, Stage, Target, UnknownChoice};
pub use error::{Error, OptionsError};
pub use explain::{CopyReason, CountOperation, Finding, Placement, Remark};
pub use options::Options;
pub use output::{Loader, Output};
pub use passes::{Pass, UnknownPass};
pub use saxc_ast::{
    Annotation, Builder, Builtin, Diagnostic, FileId, Location, Program, Sources, Span, builder,
};
pub use saxc_c::{CBackend, COutput};
pub use saxc_check::Dialect;
pub use saxc_interp::{Errno, Failure, Host, Isolated, Limits, OpenMode};
pub use saxc_lir::{self as lir, Backend};
pub use saxc_memory::{Discipline, MemoryModel, Write};
pub use saxc_parse::{MAX_NESTING, MAX_SOURCE_BYTES, decode, parse, parse_recovering};
pub use saxc_wasm::WasmBackend;

/// Checks names, types, modes, linearity and promises. A program that makes promises is optimised to judge them.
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
    interpret_with_host(program, options, limits, output, errors, &mut Isolated)
}

/// Like [`interpret_with_errors`], with a host for the program's input, files, arguments, environment and clock.
/// `saxc_runner::Runner::host` gives the real ones.
///
/// # Errors
///
/// As for [`interpret`].
pub fn interpret_with_host(
    program: &Program,
    options: &Options,
    limits: &Limits,
    output: &mut dyn io::Write,
    errors: &mut dyn io::Write,
    host: &mut dyn Host,
) -> Result<(), Error> {
    let program = checked(program, options)?;
    let entries = options.entry_points(&program);
    Ok(saxc_interp::run_with(&program, &entries, options.print_values, limits, output, errors, host)?)
}

/// Checks and compiles `program`.
///
/// # Errors
///
/// [`Error::Options`] or [`Error::Rejected`].
pub fn compile(program: &Program, options: &Options) -> Result<Output, Error> {
    options.validate()?;
    if options.profile {
        return Err(OptionsError::new("a profile needs `compile_with_places`").into());
    }
    pipeline::compile(checked(program, options)?, options, None)
}

/// Like [`compile`], but the program can say where it failed, and debuggers can show `sources`, which its spans are in.
///
/// A module comes with [`Output::source_map`], and C has `#line`. Code whose file is not among `sources`, such as a
/// library's, counts as part of its caller.
///
/// # Errors
///
/// As for [`compile`].
pub fn compile_with_places(program: &Program, options: &Options, sources: &Sources) -> Result<Output, Error> {
    options.validate()?;
    pipeline::compile(checked(program, options)?, options, Some(sources))
}

/// Like [`compile`], with your own back end, your own memory model, or both. `examples/arena.rs` has one of each.
///
/// A `model` takes the place of [`Options::memory`], and `backend` that of [`Options::target`]: [`WasmBackend`] and
/// [`CBackend`] are ours.
///
/// # Errors
///
/// As for [`compile`], or [`Error::Extension`].
pub fn compile_with<B: Backend>(
    program: &Program,
    options: &Options,
    model: Option<&mut dyn MemoryModel>,
    backend: &B,
) -> Result<B::Output, Error> {
    options.validate()?;
    let (lir, _) = pipeline::lower(checked(program, options)?, options, model, None)?;
    backend.emit(lir).map_err(Error::Extension)
}

/// Says what allocates, counts, copies or recurses in the code that [`compile`] would make, in the order of the
/// source. Procs that nothing reaches have no code, and so no remarks, unless they make a promise.
///
/// # Errors
///
/// As for [`compile`], except that a broken promise is no error: this is how to find out more about it.
pub fn explain(program: &Program, options: &Options) -> Result<Vec<Remark>, Error> {
    options.validate()?;
    Ok(explain::remarks(&pipeline::plan(well_typed(program, options)?, options, saxc_opt::Promises::Listed)?))
}

/// Runs the pipeline as far as `stage`, and lists the program as it is there. The listing is for people to
/// read; only that of [`Stage::Ast`] is a stable format.
///
/// # Errors
///
/// As for [`explain`]. [`Stage::Ast`] comes before the checker, and needs only valid syntax.
pub fn emit(program: &Program, options: &Options, stage: Stage) -> Result<String, Error> {
    options.validate()?;
    if stage == Stage::Wat && options.target != Target::Wasm {
        return Err(OptionsError::new("the stage `wat` needs the target `wasm`").into());
    }
    if stage == Stage::Ast && program.unparsed.is_empty() {
        return Ok(program.to_string());
    }
    pipeline::emit(well_typed(program, options)?, options, stage)
}

/// Lists the program after `pass`, for people to read. A pass over MIR works on one function at a time, and may come
/// back to it; each function is listed each time that the pass has changed it.
///
/// # Errors
///
/// As for [`explain`].
pub fn emit_after(program: &Program, options: &Options, pass: Pass) -> Result<String, Error> {
    options.validate()?;
    if !options.optimise || options.skipped_passes.contains(&pass) {
        return Err(OptionsError::new("the pass to print after is switched off").into());
    }
    pipeline::emit_after(well_typed(program, options)?, options, pass)
}

fn well_typed(program: &Program, options: &Options) -> Result<saxc_core::Program, Error> {
    let mut program = saxc_check::check(program, options.dialect).map_err(Error::Rejected)?;
    boundary::check(&mut program)?;
    Ok(program)
}

fn checked(program: &Program, options: &Options) -> Result<saxc_core::Program, Error> {
    let program = well_typed(program, options)?;
    promises::check(&program, options)?;
    Ok(program)
}

#[cfg(doctest)]
#[doc = include_str!("../manual.md")]
struct Manual;
