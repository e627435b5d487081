//! The header of a counted or traced object. This is its one definition: the routines get it as constants.
//!
//! From the lowest bit, a header holds:
//!
//! | Bits | |
//! |---|---|
//! | 1 | Set, which it is in no address, unless the collector of cycles tracks the object |
//! | 2 | The [`Kind`] of object |
//! | 1 | [`FLAG`] |
//! | 4 | The words in a small cell's fields, or in one element |
//! | 15 | The bitmap of those words: which of them are references |
//! | 1 | Whether the collector of cycles looks at it |
//! | 8 | The index of its constructor |

use saxc_bitmap::WordFormat;
use saxc_lir::Library;

/// What follows a header. `runtime/cells.lir` draws each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Cell = 0,
    LargeCell = 2,
    Array = 4,
    Bytes = 6,
}

const IS_HEADER: u32 = 1;
const KIND_MASK: u32 = 6;
/// Under counting, that the object is on the value stack. Under tracing, that an array has been shared.
pub(super) const FLAG: u32 = 8;
const WORDS_SHIFT: u32 = 4;
const BITMAP_SHIFT: u32 = 8;
const CYCLIC: u32 = 1 << (BITMAP_SHIFT + SMALL_WORDS);
const CTOR_SHIFT: u32 = 24;

/// The most words of fields whose size and bitmap fit in a header.
pub(super) const SMALL_WORDS: u32 = (1 << (BITMAP_SHIFT - WORDS_SHIFT)) - 1;
/// The most constructors that a header tells apart.
pub(super) const MOST_CTORS: usize = 1 << (u32::BITS - CTOR_SHIFT);
/// The byte of a header that is the index of its constructor.
pub(super) const CTOR_BYTE: u32 = CTOR_SHIFT / 8;
pub(super) const BITMAP: WordFormat = WordFormat::new(BITMAP_SHIFT + SMALL_WORDS, BITMAP_SHIFT).unwrap();

/// The count of a constructor on the value stack.
pub(super) const IMMORTAL: u32 = 0xc000_0000;

/// A header, by its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub kind: Kind,
    pub flag: bool,
    pub words: u32,
    pub bitmap: u32,
    pub cyclic: bool,
    pub ctor: u32,
}

impl Header {
    pub(super) const fn new(kind: Kind) -> Self {
        Self { kind, flag: false, words: 0, bitmap: 0, cyclic: false, ctor: 0 }
    }

    pub(super) fn bits(self) -> u32 {
        let low = IS_HEADER | self.kind as u32 | if self.flag { FLAG } else { 0 };
        let high = self.ctor << CTOR_SHIFT | if self.cyclic { CYCLIC } else { 0 };
        low | self.words << WORDS_SHIFT | self.bitmap << BITMAP_SHIFT | high
    }
}

pub(super) fn define_constants(library: &mut Library) {
    let constants = [
        ("IS_HEADER", IS_HEADER),
        ("KIND_MASK", KIND_MASK),
        ("KIND_CELL", Kind::Cell as u32),
        ("KIND_LARGE", Kind::LargeCell as u32),
        ("KIND_ARRAY", Kind::Array as u32),
        ("KIND_BYTES", Kind::Bytes as u32),
        ("FLAG", FLAG),
        ("CYCLIC", CYCLIC),
        ("WORDS_SHIFT", WORDS_SHIFT),
        ("SMALL_WORDS", SMALL_WORDS),
        ("BITMAP_SHIFT", BITMAP_SHIFT),
        // All that says how large an object is, and where its references are.
        ("LAYOUT_MASK", CYCLIC - 1),
        ("IMMORTAL", IMMORTAL),
    ];
    for (name, value) in constants {
        library.define_const(name, value);
    }
}
