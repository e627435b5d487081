//! Text to a syntax tree, by recursive descent with OCaml's precedences.

pub mod ast;
mod expr;
mod items;
mod lexer;
mod literals;
mod parser;
mod pattern;
mod types;

use crate::error::Result;

/// Where a text comes from. Only the library may declare `external`s, and its spans point nowhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    User,
    Library,
}

pub fn parse(text: &str, origin: Origin) -> Result<Vec<ast::Item<'_>>> {
    parser::Parser::new(lexer::tokenize(text, origin), origin).items()
}
