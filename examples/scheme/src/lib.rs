//! A small Scheme on saxc's public API. `docs/tutorial.md` builds it up in steps.

mod compiler;
mod reader;
mod runtime;
mod syntax;

use std::thread;

use saxc::{Builder, Diagnostic, Error, FileId, Options, Sources};

type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// No `Sources` has this file, so a failure in the library is put down to its caller.
const LIBRARY: FileId = FileId(u32::MAX - 1);

/// Room for the deepest nesting that the reader allows. saxc itself needs none.
const STACK_BYTES: usize = 64 << 20;

/// Compiles `file` to a WASI command, or rejects it with the first mistake that was found.
pub fn compile(sources: &Sources, file: FileId, options: Options) -> Result<Vec<u8>, Error> {
    thread::scope(|scope| {
        let roomy = thread::Builder::new().stack_size(STACK_BYTES);
        let started = roomy.spawn_scoped(scope, || translate(sources, file, options));
        started.map_err(|error| Error::Internal(error.to_string()))?.join().expect("it does not panic")
    })
}

fn translate(sources: &Sources, file: FileId, options: Options) -> Result<Vec<u8>, Error> {
    let b = Builder::new();
    let text = sources.text(file).unwrap_or_default();
    compiler::define_main(&b, text, file).map_err(|mistake| Error::Rejected(vec![mistake]))?;
    let program = b.finish().map_err(Error::Rejected)?;
    Ok(saxc::compile_with_places(&program, &options.print_values(false), sources)?.bytes)
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/tutorial.md")]
struct Tutorial;
