//! What MIR has once its references are counted.

use cranelift_entity::entity_impl;

use crate::{CtorId, Values};

/// Whether a module's references are counted, and to what end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Counting {
    /// Not yet: shared cells are pure values.
    #[default]
    None,
    /// A cell of a counted class is freed when its last reference is released.
    Precise,
    /// A collector frees cells. A retain only notes that an array can no longer be updated in place.
    Sharing,
}

/// A variable that holds the memory of a dead cell. It is no SSA value: different paths may set the same one.
/// On each path, one construction takes it or it is freed.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Token(u32);
entity_impl!(Token, "t");

/// How a token gets its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenSource {
    /// From a linear cell.
    Linear,
    /// From a counted cell if that is unique. Otherwise it is null.
    UniqueOrNull,
    /// From a counted cell if that is unique, and otherwise from a copy. Every path builds in it, so
    /// the copy is never wasted, and the paths need not test the token.
    UniqueOrCopy,
}

impl TokenSource {
    pub(crate) const WORDS: [(&str, Self); 3] = [
        ("linear", Self::Linear),
        ("unique_or_null", Self::UniqueOrNull),
        ("unique_or_copy", Self::UniqueOrCopy),
    ];
}

/// The cell that a token was.
#[derive(Clone, Debug)]
pub struct TokenOrigin {
    /// How it was given up.
    pub source: TokenSource,
    /// Its constructor.
    pub ctor: CtorId,
    /// What its memory still holds, and so need not be stored again.
    pub fields: Values,
}

/// Gives up a counted cell in exchange for some of its fields.
///
/// If the cell is unique, this releases the fields that are not kept, and frees the cell or puts it in the token.
/// Otherwise it retains the kept fields, and takes one from the cell's count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unpack {
    /// The cell's constructor.
    pub ctor: CtorId,
    /// For each field, whether the function owns it afterwards.
    pub keep: Vec<bool>,
    /// Where the cell's memory goes.
    pub token: Option<Token>,
    /// Whether the cell is known to be unique.
    pub is_sole: bool,
}
