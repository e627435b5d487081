//! How to compute a bitmap from tags (section 5.4 of the paper).
//!
//! The paper shifts each tag into place, and limits a record to one word of bits. Here a bitmap has as many
//! words as it needs, and a tag, being 0 or 1, is multiplied by a mask of all its places at once.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{Bit, TypeVar};

/// How the bits of a bitmap are packed into words, lowest bit first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WordFormat {
    width: u32,
    shift: u32,
}

impl WordFormat {
    /// Whole 32-bit words.
    pub const BITS_32: WordFormat = WordFormat { width: 32, shift: 0 };

    /// Words of `width` bits, of which the first leaves its lowest `shift` bits clear for a header.
    /// `None` unless `shift < width <= 64`.
    pub const fn new(width: u32, shift: u32) -> Option<WordFormat> {
        if shift < width && width <= u64::BITS { Some(WordFormat { width, shift }) } else { None }
    }

    /// The index of the word that holds the bit of `field`, and the bit's place in that word.
    pub const fn locate(self, field: usize) -> (usize, u32) {
        let place = field + self.shift as usize;
        (place / self.width as usize, (place % self.width as usize) as u32)
    }
}

/// The product `tag * mask`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term<T = TypeVar> {
    /// The tag, which is 0 or 1 at run time.
    pub tag: T,
    /// The bits that the tag decides.
    pub mask: u64,
}

/// One word of a bitmap: a constant and some terms. No two have a bit in common, so they may be combined
/// by `|` or by `+`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recipe<T = TypeVar> {
    constant: u64,
    terms: SmallVec<[Term<T>; 2]>,
}

impl<T: Copy + Eq> Recipe<T> {
    /// The bits that are always set.
    pub fn constant(&self) -> u64 {
        self.constant
    }

    /// One term for each distinct tag, in order of lowest bit.
    pub fn terms(&self) -> &[Term<T>] {
        &self.terms
    }

    /// Folds in bits of the client's own, which belong below the format's shift or above its width.
    #[must_use]
    pub fn with_header(mut self, header: u64) -> Self {
        self.constant |= header;
        self
    }

    /// The word, given the tags.
    pub fn evaluate(&self, mut is_pointer: impl FnMut(T) -> bool) -> u64 {
        self.terms
            .iter()
            .fold(self.constant, |word, term| word | (u64::from(is_pointer(term.tag)) * term.mask))
    }

    fn set(&mut self, mask: u64, bit: Bit<T>) {
        match bit {
            Bit::Zero => {}
            Bit::One => self.constant |= mask,
            Bit::Tag(tag) => match self.terms.iter_mut().find(|term| term.tag == tag) {
                Some(term) => term.mask |= mask,
                None => self.terms.push(Term { tag, mask }),
            },
        }
    }
}

/// The words of the bitmap of a record, environment or frame whose fields have the given bits. There is
/// always at least one. A tag can be of any type: the value that holds it in the client's IR, say.
pub fn compose<T: Copy + Eq>(bits: impl IntoIterator<Item = Bit<T>>, format: WordFormat) -> Vec<Recipe<T>> {
    let empty = || Recipe { constant: 0, terms: SmallVec::new() };
    let mut words = vec![empty()];
    for (field, bit) in bits.into_iter().enumerate() {
        let (word, place) = format.locate(field);
        words.resize_with(word + 1, empty);
        words[word].set(1 << place, bit);
    }
    words
}

/// Where a function finds a word of a bitmap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Word {
    /// It depends on no tag.
    Constant(u64),
    /// It is the value of the recipe at this index of [`RecipeTable::recipes`].
    Computed(usize),
}

/// The distinct words that one function computes.
///
/// Intern the recipes of all its records and its frame, then compute [`RecipeTable::recipes`] at its entry.
/// Tags do not change while a function runs, so equal bitmaps are shared and none is computed in a loop.
#[derive(Clone, Debug)]
pub struct RecipeTable<T = TypeVar> {
    recipes: IndexSet<Recipe<T>, FxBuildHasher>,
}

impl<T> Default for RecipeTable<T> {
    fn default() -> Self {
        RecipeTable { recipes: IndexSet::default() }
    }
}

impl<T: Copy + Eq + Hash> RecipeTable<T> {
    /// Adds the recipe, unless it is constant or already here.
    pub fn intern(&mut self, recipe: Recipe<T>) -> Word {
        if recipe.terms.is_empty() {
            Word::Constant(recipe.constant)
        } else {
            Word::Computed(self.recipes.insert_full(recipe).0)
        }
    }

    /// What to compute at the function's entry.
    pub fn recipes(&self) -> impl ExactSizeIterator<Item = &Recipe<T>> {
        self.recipes.iter()
    }
}
