//! Prints a program as source text.
//!
//! Each node expands to a list of items, which go on an explicit stack.

mod expand;
mod spelling;

use std::fmt::{self, Display, Formatter};

use crate::{CmdId, Literal, Program, Symbol, TypeId};
use expand::{Context, Items};
use spelling::Spellings;

/// Deeper commands are not indented further, which keeps the text linear in the program.
const MAX_INDENT: usize = 20;

enum Item<'a> {
    Text(&'static str),
    Name(Symbol),
    Label(Symbol),
    Quoted(&'a [u8]),
    Literal(&'a Literal),
    Integer(i64),
    Newline { depth: usize },
    Type(TypeId, Context),
    Cmd { cmd: CmdId, depth: usize },
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let names = Spellings::of_names(&self.names);
        let labels = Spellings::of_labels(&self.names);
        let mut stack = Vec::new();
        for def in &self.defs {
            Items(&mut stack).def(def);
            stack.reverse();
            while let Some(item) = stack.pop() {
                let height = stack.len();
                match item {
                    Item::Text(text) => f.write_str(text)?,
                    Item::Name(symbol) => f.write_str(names.get(symbol))?,
                    Item::Label(symbol) => write!(f, "'{}", labels.get(symbol))?,
                    Item::Quoted(bytes) => write_quoted(f, bytes)?,
                    Item::Literal(literal) => write_literal(f, literal)?,
                    Item::Integer(value) => write!(f, "{value}")?,
                    Item::Newline { depth } => write!(f, "\n{:1$}", "", 2 * depth.min(MAX_INDENT))?,
                    Item::Type(ty, context) => Items(&mut stack).ty(&self[ty].kind, context),
                    Item::Cmd { cmd, depth } => Items(&mut stack).cmd(&self[cmd].kind, depth),
                }
                stack[height..].reverse();
            }
        }
        Ok(())
    }
}

fn write_literal(f: &mut Formatter<'_>, literal: &Literal) -> fmt::Result {
    match *literal {
        Literal::Integer(value) => write!(f, "{value}"),
        Literal::Float(value) if value.is_nan() => f.write_str("+nan"),
        Literal::Float(f64::INFINITY) => f.write_str("+inf"),
        Literal::Float(value) => write!(f, "{value:?}"),
        Literal::String(ref bytes) => write_quoted(f, bytes),
    }
}

fn write_quoted(f: &mut Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    write!(f, "\"{}\"", bytes.escape_ascii())
}
