//! Interned names.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Span;

/// A name or label in a [`Names`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// A dense index, below [`Names::count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One occurrence of a name or label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ident {
    /// Which name it is.
    pub symbol: Symbol,
    /// Where it occurs.
    pub span: Span,
}

/// The texts of a program's symbols. Labels have no leading quote, and modes no `@`.
#[derive(Clone, Debug, Default)]
pub struct Names {
    texts: Vec<Arc<str>>,
    interned: FxHashMap<Arc<str>, Symbol>,
}

impl Names {
    /// The one symbol that `text` means in source code.
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.lookup(text).unwrap_or_else(|| {
            let symbol = self.fresh(text);
            self.interned.insert(self.texts[symbol.index()].clone(), symbol);
            symbol
        })
    }

    /// The result of [`Names::intern`], if `text` has been interned.
    pub fn lookup(&self, text: &str) -> Option<Symbol> {
        self.interned.get(text).copied()
    }

    /// A symbol that differs from all others, even from those with the same text.
    pub fn fresh(&mut self, text: impl Into<Arc<str>>) -> Symbol {
        self.texts.push(text.into());
        Symbol(self.texts.len() as u32 - 1)
    }

    /// The text of `symbol`, which must belong to this table.
    pub fn text(&self, symbol: Symbol) -> &Arc<str> {
        &self.texts[symbol.index()]
    }

    /// How many symbols there are.
    pub fn count(&self) -> usize {
        self.texts.len()
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        (0..self.texts.len() as u32).map(Symbol)
    }
}
