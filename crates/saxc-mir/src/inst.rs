//! Instructions and terminators.

use smallvec::SmallVec;

use crate::{Block, ClassId, CtorId, FuncId, Host, ImportId, Prim, Routine, Token, Unpack, Value};

/// The operands or results of an instruction.
pub type Values = SmallVec<[Value; 4]>;

/// The source command that an instruction came from, as the front end numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub u32);

impl Site {
    /// The site of code that the compiler made up.
    pub const NONE: Site = Site(u32::MAX);
}

/// Where a new cell goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// The memory model's heap.
    Heap,
    /// The value stack.
    Stack,
    /// The memory in this token, or the heap if it is null. Only for a constructor.
    Token(Token),
}

/// One field of one constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// The constructor.
    pub ctor: CtorId,
    /// The position among its fields.
    pub index: u32,
}

/// Why a program stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "each is described by its message")]
pub enum Failure {
    DivisionByZero,
    OutOfBounds,
    InvalidLength,
    ThunkCycle,
}

impl Failure {
    /// What the user is told.
    pub fn message(self) -> &'static str {
        match self {
            Failure::DivisionByZero => "division by zero",
            Failure::OutOfBounds => "index out of bounds",
            Failure::InvalidLength => "invalid length",
            Failure::ThunkCycle => "a thunk forced itself",
        }
    }
}

/// What an instruction does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Arithmetic.
    Prim(Prim),
    /// `(x)`: the same value in the result's representation. One of the two is polymorphic or weak.
    Cast,
    /// `(condition)`: stops the program if the condition is not zero.
    FailIf(Failure),
    /// `(fields...)`: a new cell.
    Construct(CtorId, Place),
    /// `(cell)`: all the fields of an immutable cell, which lives on.
    Project(CtorId),
    /// `(cell, known...)`: all the fields of a linear cell, which is consumed. If the function already has names
    /// for the linear fields, they follow the cell: it then owns those, and the results are dead.
    Open(CtorId),
    /// `(cell)`: a mutable field.
    Get(Field),
    /// `(cell, x)`: replaces a mutable field.
    Set(Field),
    /// `(cell)`: a weak pointer to a cell with an undefined field, and a number for that field.
    Hole(Field),
    /// `(weak, number, x, first)`: defines the field of a hole, which is one of these, and gives `first`, the
    /// weak pointer through which the hole's cell is owned. If `weak` is zero there is no hole yet, and it
    /// gives `x`. The result is weak too, or else takes over the reference. If `x` is a number, so are `first` and
    /// the result.
    Fill(Box<[Field]>, Place),
    /// `(length, element...)`: a new array, whose length has been checked.
    ArrayNew(ClassId, Place),
    /// `(array)`: the length of an array or string.
    Length,
    /// `(array, index)`: an element, or a byte. Like all indices here, it has been checked.
    ArrayGet,
    /// `(array, index)`: the array and then an element, which is moved out if this is the only
    /// reference. The resulting array is good for nothing but replacing that element.
    ArrayTake,
    /// `(array, index, element...)`: an array with one element replaced, in place if possible.
    ArraySet(Place),
    /// `(buffer, index, element...)`: replaces an element.
    BufferSet,
    /// Calls a run-time routine.
    Routine(Routine),
    /// Calls a function.
    Call(FuncId),
    /// Calls the host.
    Import(ImportId),
    /// Carries values to or from the host.
    Host(Box<Host>),
    /// `()`: the top of the value stack.
    Mark,
    /// `(mark)`: pops the value stack.
    Pop,
    /// `(x)`: adds one to a count.
    Retain,
    /// `(x)`: takes one from a count. At zero, releases the fields and frees the cell.
    Release,
    /// `(cell, fields...)`: gives up a cell for some of the fields that have been read from it.
    Unpack(Box<Unpack>),
    /// As [`Op::Open`], but keeps the cell's memory in a token.
    Salvage(CtorId, Token),
    /// `()`: frees the memory in a token, unless it is null.
    FreeToken(Token),
}

/// What an operation does with an operand that is linear or counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// Looks at it.
    Read,
    /// Takes it over, and may update it in place.
    Consume,
    /// Takes it over only to keep it.
    Store,
}

impl Op {
    /// Whether it reads a mutable field or an element.
    pub fn is_load(&self) -> bool {
        matches!(self, Op::Get(_) | Op::ArrayGet)
    }

    /// What it does with the operand at `position`. For a call, the callee's signature says.
    pub fn operand_use(&self, position: usize) -> Use {
        let (first, rest) = match self {
            Op::Construct(..) => (Use::Store, Use::Store),
            Op::Call(_) => (Use::Consume, Use::Consume),
            Op::Cast | Op::ArrayTake | Op::ArraySet(_) => (Use::Consume, Use::Store),
            Op::Set(_) | Op::BufferSet | Op::Fill(..) => (Use::Read, Use::Store),
            Op::Open(_) | Op::Salvage(..) | Op::Release | Op::Unpack(_) => (Use::Consume, Use::Read),
            Op::Routine(routine) if routine.signature().consumes => (Use::Consume, Use::Read),
            _ => (Use::Read, Use::Read),
        };
        if position == 0 { first } else { rest }
    }

    /// The function that it calls.
    #[inline]
    pub fn callee(&self) -> Option<FuncId> {
        if let Op::Call(callee) = *self { Some(callee) } else { None }
    }

    /// The token that it sets, builds in or frees.
    pub fn token(&self) -> Option<Token> {
        match *self {
            Op::Construct(_, Place::Token(token)) | Op::Salvage(_, token) | Op::FreeToken(token) => {
                Some(token)
            }
            Op::Unpack(ref unpack) => unpack.token,
            _ => None,
        }
    }

    /// Whether it may pop to a mark among its operands.
    pub fn may_pop(&self) -> bool {
        matches!(self, Op::Pop | Op::Call(_))
    }

    /// Whether the instruction can go if nothing uses its results.
    #[inline]
    pub fn is_removable(&self) -> bool {
        matches!(
            self,
            Op::Prim(_)
                | Op::Cast
                | Op::Construct(..)
                | Op::Project(_)
                | Op::Get(_)
                | Op::Hole(_)
                | Op::Length
                | Op::ArrayGet
                | Op::Mark
        )
    }

    /// Whether the instruction may take memory from the heap, not counting what it calls.
    pub fn allocates(&self) -> bool {
        match self {
            Op::Construct(_, place) | Op::ArrayNew(_, place) | Op::ArraySet(place) => *place != Place::Stack,
            Op::Routine(routine) => routine.signature().allocates,
            Op::Host(_) => true,
            _ => false,
        }
    }

    /// Whether the instruction may push on the value stack, not counting what it calls.
    #[inline]
    pub fn pushes(&self) -> bool {
        matches!(
            self,
            Op::Construct(_, Place::Stack)
                | Op::ArrayNew(_, Place::Stack)
                | Op::ArraySet(Place::Stack)
                | Op::Fill(_, Place::Stack)
        )
    }
}

/// An operation with its operands and results.
#[derive(Debug)]
pub struct Inst {
    /// What it does.
    pub op: Op,
    /// What it uses.
    pub args: Values,
    /// What it defines.
    pub results: Values,
    /// Where it came from.
    pub site: Site,
}

impl Clone for Inst {
    /// `SmallVec`'s own `clone` goes element by element, and is several times slower.
    #[inline]
    fn clone(&self) -> Self {
        let (args, results) = (Values::from_slice(&self.args), Values::from_slice(&self.results));
        Self { op: self.op.clone(), args, results, site: self.site }
    }
}

/// When a [`Terminator::Switch`] goes to a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Case {
    /// For this number, or the constructor of this index.
    Is(u32),
    /// When no other case applies. It comes last.
    Other,
}

impl Case {
    /// The number, unless this is the default.
    pub fn number(self) -> Option<u32> {
        match self {
            Self::Is(number) => Some(number),
            Self::Other => None,
        }
    }
}

/// How a block ends.
#[derive(Clone, Debug, Default)]
pub enum Terminator {
    /// Goes to a block, with arguments for its parameters.
    Jump(Block, Values),
    /// Chooses by a 32-bit integer, or by the index of a constructor. Without a default, no other case can occur.
    Switch(Value, Vec<(Case, Block)>),
    /// Returns.
    Return(Values),
    /// Calls a function with the same results in place of this one.
    TailCall(FuncId, Values),
    /// `(closure, arguments...)`: tail-calls this method through the closure's own code reference.
    Dispatch(u32, Values),
    /// Is never reached.
    #[default]
    Unreachable,
}

impl Terminator {
    /// The values that it uses.
    #[inline]
    pub fn args(&self) -> &[Value] {
        match self {
            Self::Jump(_, args) | Self::Return(args) | Self::TailCall(_, args) | Self::Dispatch(_, args) => {
                args
            }
            Self::Switch(value, _) => std::slice::from_ref(value),
            Self::Unreachable => &[],
        }
    }

    /// The values that it uses, to be replaced.
    #[inline]
    pub fn args_mut(&mut self) -> &mut [Value] {
        match self {
            Self::Jump(_, args) | Self::Return(args) | Self::TailCall(_, args) | Self::Dispatch(_, args) => {
                args
            }
            Self::Switch(value, _) => std::slice::from_mut(value),
            Self::Unreachable => &mut [],
        }
    }

    /// The `n`th block that it can go to.
    #[inline]
    pub fn successor(&self, n: usize) -> Option<Block> {
        match self {
            Self::Jump(target, _) if n == 0 => Some(*target),
            Self::Switch(_, cases) => cases.get(n).map(|case| case.1),
            _ => None,
        }
    }

    /// The blocks that it can go to.
    pub fn successors(&self) -> impl Iterator<Item = Block> + '_ {
        (0..).map_while(|n| self.successor(n))
    }

    /// The function that it tail-calls.
    #[inline]
    pub fn callee(&self) -> Option<FuncId> {
        if let Self::TailCall(callee, _) = *self { Some(callee) } else { None }
    }

    /// Where a switch goes for this number, if that can occur.
    pub fn target_for(&self, number: u32) -> Option<Block> {
        let Self::Switch(_, cases) = self else { return None };
        cases.iter().find(|case| case.0.number().is_none_or(|listed| listed == number)).map(|case| case.1)
    }

    /// Replaces each block that it can go to.
    pub fn map_successors(&mut self, mut rename: impl FnMut(Block) -> Block) {
        match self {
            Self::Jump(target, _) => *target = rename(*target),
            Self::Switch(_, cases) => cases.iter_mut().for_each(|case| case.1 = rename(case.1)),
            _ => {}
        }
    }
}
