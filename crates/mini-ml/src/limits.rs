//! The passes recurse over syntax and types. These limits, and a stack that fits them, make that safe.

use crate::error::{Error, Result, Span};

/// How deep expressions, patterns and types may nest. The items of a file, a list, an array, a `match`
/// or a run of `;` and `let .. in` are not nested in each other, so there may be any number of them.
pub const MAX_NESTING: usize = 10_000;

/// The longest program, in bytes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// Let-polymorphism can double the size of a type, or the number of specialised functions, with each line.
pub(crate) const MAX_TYPE_NODES: usize = 20_000_000;
pub(crate) const MAX_SPECIALISED: usize = 1_000_000;
pub(crate) const MAX_TYPE_DEPTH: usize = 10 * MAX_NESTING;

/// A functor that applies another twice doubles the program.
pub(crate) const MAX_MODULE_COPIES: usize = 250_000;
pub(crate) const MAX_COPIED_VARIABLES: usize = 4_000_000;

pub(crate) const MAX_FILES: usize = 10_000;

/// Only the pages that a program needs are ever touched.
const STACK_BYTES: usize = 512 << 20;

pub(crate) fn too_deep(span: Span, what: &str) -> Error {
    Error::new(span, format!("this {what} is nested more than {MAX_NESTING} deep, which is mini-ml's limit"))
}

/// Runs `passes` on a stack that has room for [`MAX_NESTING`] levels.
pub(crate) fn on_large_stack<T: Send>(passes: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, passes)
            .map_err(|error| Error::new(Span::NOWHERE, format!("cannot start the compiler: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
