//! The text form, which prints and parses.
//!
//! ```text
//! class list sum linear { nil, cons(i32, list) }
//! export "length" = length
//!
//! fn length(v0: list lent) -> (i32) {
//!   b0:
//!     switch v0 [0: b1, 1: b2]
//!   b1:
//!     return (0)
//!   b2:
//!     v1: i32, v2: list = project list.cons(v0)
//!     v3: i32 = call length(v2)
//!     v4: i32 = add(v3, 1)
//!     return (v4)
//! }
//! ```
//!
//! Each line stands alone, and `//` starts a comment. A constructor with no brackets is an immediate. Constants
//! are `7`, `7L`, `7.0`, `list.nil`, `static0`, `tag(list)`, and in general `REP#BITS` and `REP#undefined`.
//! Sites are not shown, and nor are the functions that no root reaches.

mod lexer;
mod names;
mod ops;
mod parse;
mod print;

pub use parse::{ParseError, parse};
pub(crate) use print::FunctionPrinter;

use crate::{Class, Form, Ownership};

/// The facts about a class that are one word each.
fn class_flags(class: &mut Class) -> [(&'static str, &mut bool); 6] {
    [
        ("written_once", &mut class.is_written_once),
        ("has_identity", &mut class.has_identity),
        ("on_stack", &mut class.on_stack),
        ("polymorphic", &mut class.polymorphic),
        ("nullable", &mut class.nullable),
        ("counted", &mut class.counted),
    ]
}

const OWNERSHIPS: [(&str, Ownership); 3] =
    [("linear", Ownership::Linear), ("shared", Ownership::Shared), ("stack", Ownership::Stack)];

/// The forms that have no element.
const PLAIN_FORMS: [(&str, Form); 4] =
    [("sum", Form::Sum), ("closure", Form::Closure), ("mutable", Form::Mutable), ("string", Form::Bytes)];

/// The word for `item` in a table.
fn word_for<T: PartialEq>(table: &[(&'static str, T)], item: &T) -> &'static str {
    table.iter().find(|entry| entry.1 == *item).map_or("?", |entry| entry.0)
}

/// What `word` stands for in a table.
fn meaning_of<T: Clone>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == word).map(|entry| entry.1.clone())
}
