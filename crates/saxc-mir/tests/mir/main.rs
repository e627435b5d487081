//! The text form, the verifier and the interpreter.

mod interpret;
mod text;
mod verify;

use saxc_mir::{Export, Module};

/// Parses a module, and exports each function, so that it is reached.
fn module(text: &str) -> Module {
    let mut module = saxc_mir::text::parse(text).unwrap_or_else(|error| panic!("{error}"));
    for (function, code) in &module.functions {
        module.exports.push(Export { name: code.name.clone(), function });
    }
    module
}
