//! Gives every symbol a distinct spelling that the lexer accepts.
//!
//! Parsed symbols keep theirs. A builder's symbols may hold any text, and may share it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{Names, Symbol};

const KEYWORDS: [&str; 8] = ["call", "cut", "fail", "id", "proc", "read", "type", "write"];
const MODE_WORDS: [&str; 3] = ["lin", "shared", "stack"];

pub(super) struct Spellings(Vec<Arc<str>>);

impl Spellings {
    pub(super) fn of_names(names: &Names) -> Self {
        Self::new(names, |text| text.starts_with(starts_name) && !KEYWORDS.contains(&text))
    }

    pub(super) fn of_labels(names: &Names) -> Self {
        Self::new(names, |text| !text.is_empty())
    }

    pub(super) fn get(&self, symbol: Symbol) -> &str {
        &self.0[symbol.index()]
    }

    fn new(names: &Names, is_allowed: impl Fn(&str) -> bool) -> Self {
        let is_lexable = |text: &str| text.chars().all(continues_name) && is_allowed(text);
        let mut taken = FxHashSet::<Arc<str>>::default();
        let spell = |symbol: Symbol| {
            let mut spelling = names.text(symbol).clone();
            if names.lookup(&spelling) == Some(symbol) && is_lexable(&spelling) {
                return spelling;
            }
            let is_free = |text: &str| names.lookup(text).is_none() && !MODE_WORDS.contains(&text);
            while !(is_lexable(&spelling) && is_free(&spelling) && taken.insert(spelling.clone())) {
                let stem = spelling.replace(|c| !continues_name(c), "_");
                let prefix = if stem.starts_with(starts_name) { "" } else { "_" };
                spelling = format!("{prefix}{stem}${}", symbol.index()).into();
            }
            spelling
        };
        Self(names.symbols().map(spell).collect())
    }
}

fn starts_name(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}
