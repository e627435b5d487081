//! The bitmap-passing closure calculus (section 3.1), in A-normal form so that it has frames (section 4).
//!
//! A closure is one record: its code, and then its environment.

use saxc_bitmap::{Recipe, TypeVar, Word, WordFormat};

use crate::types::Type;

pub const FORMAT: WordFormat = WordFormat::BITS_32;

pub type Bitmap = Vec<Word>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Int(i32),
    /// A constant tag.
    Bit(bool),
    Slot(usize),
    Environment(usize),
}

/// A closed function.
#[derive(Clone, Debug)]
pub struct Code {
    pub binders: Vec<TypeVar>,
    /// The binders that it takes a tag for.
    pub tag_parameters: Vec<TypeVar>,
    pub parameter_count: usize,
    /// `None` for a definition, which is called directly.
    pub environment: Option<Vec<Type>>,
    /// The types of the frame: the closure if there is one, the tags, the parameters, and the locals.
    pub slots: Vec<Type>,
    /// The words of bitmaps that it computes on entry.
    pub prologue: Vec<Recipe<Atom>>,
    pub frame_bitmap: Bitmap,
    pub result: Type,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// Each sets a slot.
    pub steps: Vec<(usize, Operation)>,
    pub result: Atom,
}

#[derive(Clone, Debug)]
pub enum Operation {
    String(&'static str),
    Add(Atom, Atom),
    Record(Bitmap, Vec<Atom>),
    Project(Atom, usize),
    /// Makes a record of the case and its payload (5.2).
    Inject(Bitmap, usize, Atom),
    Closure(Bitmap, usize, Vec<Atom>),
    /// The arguments begin with the tags.
    Call(Callee, Vec<Type>, Vec<Atom>),
    IfZero(Atom, [Block; 2]),
    /// Each branch has a slot for the payload.
    Case(Atom, Vec<(usize, Block)>),
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Code(usize),
    Closure(Atom),
}

impl Code {
    /// The slots that a caller fills.
    pub fn inputs(&self) -> usize {
        usize::from(self.environment.is_some()) + self.tag_parameters.len() + self.parameter_count
    }

    pub fn ty(&self) -> Type {
        Type::function(
            &self.binders,
            &self.slots[self.inputs() - self.parameter_count..self.inputs()],
            &self.result,
        )
    }
}
