//! Random OCaml programs, for comparing mini-ml with `ocamlopt`.
//!
//! A program is well typed by construction, since each expression is made to a type. It ends, since its only
//! recursion is on a counter or on the parts of a value, and mutable data holds no functions. It catches all
//! that it raises, and prints numbers as it goes, so the order of evaluation shows. Each definition is on one line.

mod calls;
mod control;
mod definitions;
mod expressions;
mod modules;
mod patterns;
mod scope;
mod types;

use scope::Scope;
use types::Declaration;

/// The text of `prelude.ml`, which every program opens.
pub const PRELUDE: &str = include_str!("prelude.ml");

/// The same seed gives the same program.
pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        random: fastrand::Rng::with_seed(seed),
        declarations: Vec::new(),
        scope: Scope::default(),
        names: 0,
    };
    let mut text = String::from("open Prelude\n");
    for _ in 0..3 {
        text += &generator.definitions(2, 0);
        text += &generator.module(0);
        text += &generator.trial();
    }
    text + &generator.trial() + &generator.trial()
}

struct Generator {
    random: fastrand::Rng,
    declarations: Vec<Declaration>,
    scope: Scope,
    names: u32,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.u32(..bound as u32) as usize
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.below(items.len())].clone())
    }

    fn word(&mut self, words: &[&'static str]) -> &'static str {
        words[self.below(words.len())]
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// From `least` to `most` results of `make`.
    fn several<T>(&mut self, least: usize, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..least + self.below(most - least + 1)).map(|_| make(self)).collect()
    }

    /// Forgets what `make` brings into scope.
    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = make(self);
        self.scope = outer;
        result
    }
}
