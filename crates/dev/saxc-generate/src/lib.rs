//! Random well-typed, terminating Sax programs, and mutants that must be rejected.
//!
//! A program is a function of a string of bytes, so a property test and a fuzzer can share the generator,
//! and [`shrink`] can simplify a program by simplifying its bytes. The generator has its own account of the
//! type system and depends on no other saxc crate, so it tests the checker too.
//!
//! ```
//! let program = saxc_generate::program(arbitrary::Unstructured::new(b"any bytes will do"));
//! assert!(program.source.contains("proc main"));
//! ```

#![forbid(unsafe_code)]

mod choices;
mod feature;
mod generator;
mod scope;
mod shrink;
mod types;

use std::collections::BTreeSet;

use arbitrary::Unstructured;

use crate::choices::{Choices, Record};
pub use crate::feature::{Feature, Mutation};
use crate::generator::Generator;
pub use crate::shrink::shrink;

/// A generated program.
#[derive(Clone, Debug)]
pub struct Generated {
    /// Its text.
    pub source: String,
    /// What it uses.
    pub features: BTreeSet<Feature>,
    record: Record,
}

/// A program that the checker accepts and whose `main` ends.
pub fn program(bytes: Unstructured<'_>) -> Generated {
    Generator::new(Choices::new(bytes), None).program()
}

/// The text of a program that parses, and is well-formed but for one `mutation`.
pub fn mutant(bytes: Unstructured<'_>, mutation: Mutation) -> String {
    Generator::new(Choices::new(bytes), Some(mutation)).program().source
}
