//! Where everything is in a cell.

use std::ops::Index;

use cranelift_entity::SecondaryMap;
use saxc_bitmap::{Bit, Recipe, WordFormat, compose};
use saxc_lir::Operand;
use saxc_mir::{Class, Ctor, CtorId, Data, Field, Ownership, Rep};

use super::header::{self, Header, Kind, MOST_CTORS, SMALL_WORDS};

/// The largest cell without a header that gets a free list.
const SMALL_BYTES: u32 = 256;

/// Where the index of a cell's constructor is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TagPlace {
    /// In the low two bits of the pointer, counting from [`first_tagged`].
    Pointer,
    /// In the top byte of the header.
    Header,
    /// In a word before the fields.
    Word,
}

impl TagPlace {
    pub(super) fn of(class: &Class, has_header: bool) -> Self {
        match has_header {
            true if class.ctors.len() <= MOST_CTORS => Self::Header,
            false if class.ctors.len() - class.immediates as usize <= 4 => Self::Pointer,
            _ => Self::Word,
        }
    }
}

/// The index of the constructor whose pointers end in zero. If there is room, the cells get bits that no
/// immediate has, and those bits alone tell all the constructors apart.
pub(super) fn first_tagged(class: &Class) -> u32 {
    let cells = class.ctors.len() as u32 - class.immediates;
    if cells > 1 && class.ctors.len() <= 4 { 0 } else { class.immediates }
}

#[derive(Clone, Default)]
pub(super) struct Shape {
    pub bytes: u32,
    /// The header, less its bitmap.
    pub header: Option<Header>,
    /// Whether it comes from the allocator of arrays, and keeps any bitmap after its fields.
    pub is_large: bool,
    /// How far below the cell its pointer is, which sets the pointer's low bits and keeps every
    /// offset from it positive.
    pub skew: u32,
    /// The offset of each field from the start of the cell.
    pub offsets: Vec<u32>,
    /// Constant words, by offset: a large cell's size, and the constructor's index.
    pub constants: Vec<(u32, u32)>,
    /// The offsets that the bitmap describes.
    pub mapped: std::ops::Range<u32>,
}

pub(super) struct Shapes {
    shapes: SecondaryMap<CtorId, Shape>,
    wide_any: bool,
    /// The offset of the header, which follows any count.
    pub header: u32,
}

impl Index<CtorId> for Shapes {
    type Output = Shape;

    fn index(&self, ctor: CtorId) -> &Shape {
        &self.shapes[ctor]
    }
}

impl Shapes {
    pub(super) fn new(data: &Data, counted: bool) -> Self {
        let mut shapes = Self {
            shapes: SecondaryMap::new(),
            wide_any: data.wide_any,
            header: if counted { 4 } else { 0 },
        };
        for (id, ctor) in &data.ctors {
            shapes.shapes[id] = shapes.shape(&data.classes[ctor.class], ctor);
        }
        shapes
    }

    pub(super) fn has_header(&self, class: &Class) -> bool {
        self.header == 0 || class.ownership == Ownership::Shared
    }

    pub(super) fn body(&self) -> u32 {
        self.header + 4
    }

    /// Where an array's elements start: on a multiple of eight.
    pub(super) fn elements(&self) -> u32 {
        2 * self.body()
    }

    pub(super) fn bytes_of(&self, rep: Rep) -> u32 {
        match rep {
            Rep::I64 | Rep::F64 => 8,
            Rep::Any(_) | Rep::Opaque if self.wide_any => 8,
            _ => 4,
        }
    }

    /// The offsets of scalars laid end to end from `start`, and where they end.
    pub(super) fn offsets(&self, reps: &[Rep], start: u32) -> (Vec<u32>, u32) {
        let mut end = start;
        let place = |&rep| {
            end += self.bytes_of(rep);
            end - self.bytes_of(rep)
        };
        (reps.iter().map(place).collect(), end)
    }

    /// The offset of a field from the cell's pointer.
    pub(super) fn offset(&self, field: Field) -> u32 {
        self[field.ctor].offsets[field.index as usize] + self[field.ctor].skew
    }

    fn shape(&self, class: &Class, ctor: &Ctor) -> Shape {
        let has_header = self.has_header(class);
        let tag = TagPlace::of(class, has_header);
        let tag_bytes = if tag == TagPlace::Word { 4 } else { 0 };
        let field_bytes = self.offsets(&ctor.fields, tag_bytes).1;
        // A word of tag must be at one offset in all the cells of a class, large or small.
        let is_large = match has_header {
            true => tag == TagPlace::Word || field_bytes > 4 * SMALL_WORDS,
            false => field_bytes > SMALL_BYTES,
        };
        let start = if has_header { self.body() + 4 * u32::from(is_large) } else { 0 };
        let (offsets, end) = self.offsets(&ctor.fields, start + tag_bytes);
        let mut shape = Shape { bytes: end, is_large, offsets, mapped: start..end, ..Shape::default() };
        match tag {
            TagPlace::Pointer => shape.skew = first_tagged(class).wrapping_sub(ctor.index) & 3,
            TagPlace::Word => shape.constants.push((start, ctor.index)),
            TagPlace::Header => {}
        }
        if has_header {
            let words = field_bytes / 4;
            let layout = if is_large {
                Header::new(Kind::LargeCell)
            } else {
                Header { words, ..Header::new(Kind::Cell) }
            };
            shape.header = Some(Header { ctor: ctor.index % MOST_CTORS as u32, ..layout });
            if is_large {
                shape.constants.push((self.body(), words));
                shape.bytes += 4 * words.div_ceil(32);
            }
        }
        shape
    }

    /// The offset of the word that holds the constructor's index, in a class that has one.
    pub(super) fn tag_word(&self, class: &Class) -> u32 {
        if self.has_header(class) { self.body() + 4 } else { 0 }
    }

    /// The header of a small cell or an array, and the bitmap words of a large cell, by offset.
    pub(super) fn descriptor(
        &self,
        header: Header,
        mapped: std::ops::Range<u32>,
        fields: impl IntoIterator<Item = (u32, Bit<Operand>)>,
    ) -> Vec<(u32, Recipe<Operand>)> {
        let mut bits = vec![Bit::Zero; mapped.len() / 4];
        fields.into_iter().for_each(|(offset, bit)| bits[(offset - mapped.start) as usize / 4] = bit);
        let mut words = Vec::new();
        if header.kind == Kind::LargeCell {
            words.extend((mapped.end..).step_by(4).zip(compose(bits.drain(..), WordFormat::BITS_32)));
        }
        words.extend(
            compose(bits, header::BITMAP)
                .pop()
                .map(|word| (self.header, word.with_header(header.bits().into()))),
        );
        words
    }
}
