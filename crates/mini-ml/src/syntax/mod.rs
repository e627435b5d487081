//! Text to a syntax tree, by recursive descent with OCaml's precedences.

pub mod ast;
mod atoms;
mod bindings;
mod declarations;
mod expr;
mod lexer;
mod literals;
mod modules;
mod parser;
mod pattern;
mod types;

use std::cell::OnceCell;

use crate::IntWidth;
use crate::error::{Origin, Result};
use parser::Parser;

/// What the parsing of every file shares.
#[derive(Clone, Copy)]
pub struct Context<'s> {
    pub int: IntWidth,
    pub names: &'s Names,
}

/// Keeps the few names that are not slices of a source file.
#[derive(Default)]
pub struct Names(OnceCell<Box<(String, [Names; 2])>>);

impl Names {
    pub fn keep(&self, name: String) -> &str {
        let mut tree = self;
        loop {
            let (kept, children) = &**tree.0.get_or_init(|| Box::new((name.clone(), Default::default())));
            if *kept == name {
                return kept;
            }
            tree = &children[usize::from(name > *kept)];
        }
    }
}

pub fn structure<'s>(text: &'s str, origin: Origin, context: Context<'s>) -> Result<Vec<ast::Item<'s>>> {
    Parser::new(lexer::tokenize(text, origin), context).whole(Parser::items)
}

pub fn signature<'s>(text: &'s str, origin: Origin, context: Context<'s>) -> Result<Vec<ast::Spec<'s>>> {
    Parser::new(lexer::tokenize(text, origin), context).whole(Parser::specs)
}
