//! Sax text to syntax trees.
//!
//! ```
//! use saxc_ast::FileId;
//!
//! let text = saxc_parse::decode(b"proc main (d : 1) = write d ()").unwrap();
//! let program = saxc_parse::parse(&text, FileId(0)).unwrap();
//! assert_eq!(program.defs.len(), 1);
//! ```
//!
//! The parser accepts the syntax of both dialects, and leaves to the checker every error that a `fail`
//! definition may hold. It keeps its own stacks, so nesting costs no native stack.

#![forbid(unsafe_code)]

mod commands;
mod decode;
mod definitions;
mod lexer;
mod literals;
mod parser;
mod types;

use saxc_ast::{Diagnostic, FileId, Program, Unparsed};

pub use decode::decode;

/// The largest source file, in bytes.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

/// The deepest nesting of brackets in a type, and of braces and writers in a command. Cuts, reads or
/// factors that follow each other are not nested.
pub const MAX_NESTING: usize = 1_000_000;

/// Parses a whole file. Spans are byte offsets in `text`.
///
/// # Errors
///
/// The first syntax error of each definition, or the limit that the file exceeds.
pub fn parse(text: &str, file: FileId) -> Result<Program, Vec<Diagnostic>> {
    let program = parse_recovering(text, file);
    if program.unparsed.is_empty() {
        return Ok(program);
    }
    Err(program.unparsed.into_iter().map(|unparsed| unparsed.error).collect())
}

/// Like [`parse`], but keeps the errors in [`Program::unparsed`], beside the definitions that did parse.
/// Checking the result reports the syntax errors and the other definitions' errors in one run.
pub fn parse_recovering(text: &str, file: FileId) -> Program {
    if let Err(error) = check_size(text.len()) {
        let mut program = Program::default();
        program.unparsed.push(Unparsed { name: None, error });
        return program;
    }
    parser::Parser::new(text, file).program()
}

fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes > MAX_SOURCE_BYTES {
        let limit = MAX_SOURCE_BYTES >> 20;
        return Err(Diagnostic::new(format!("the file is larger than the size limit of {limit} MiB")));
    }
    Ok(())
}
