//! What names mean at one point of a program.

use saxc_ast::Symbol;

/// Nested bindings, with constant-time lookup.
pub(crate) struct Scope<T> {
    meanings: Vec<Option<T>>,
    trail: Vec<Hidden<T>>,
    bindings_ever: u64,
}

struct Hidden<T> {
    symbol: Symbol,
    meaning: Option<T>,
    stamp: u64,
}

impl<T: Copy> Scope<T> {
    pub(crate) fn new() -> Self {
        Self { meanings: Vec::new(), trail: Vec::new(), bindings_ever: 0 }
    }

    pub(crate) fn get(&self, symbol: Symbol) -> Option<T> {
        self.meanings.get(symbol.index()).copied().flatten()
    }

    pub(crate) fn bind(&mut self, symbol: Symbol, meaning: T) {
        if self.meanings.len() <= symbol.index() {
            self.meanings.resize(symbol.index() + 1, None);
        }
        self.bindings_ever += 1;
        let meaning = self.meanings[symbol.index()].replace(meaning);
        self.trail.push(Hidden { symbol, meaning, stamp: self.bindings_ever });
    }

    /// How many bindings there are, hidden ones included.
    pub(crate) fn depth(&self) -> usize {
        self.trail.len()
    }

    /// Undoes all but the first `depth` bindings.
    pub(crate) fn truncate(&mut self, depth: usize) {
        for hidden in self.trail.drain(depth..).rev() {
            self.meanings[hidden.symbol.index()] = hidden.meaning;
        }
    }

    /// A number that is the same at two moments only if all bindings are.
    pub(crate) fn stamp(&self) -> u64 {
        self.trail.last().map_or(0, |hidden| hidden.stamp)
    }
}
