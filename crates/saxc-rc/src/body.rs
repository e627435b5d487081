//! The flat copy of a function that the pass and the checker work on.

use std::ops::Range;

use saxc_graph::{Cfg, Loops};

use crate::{Block, Error, ErrorKind, Func, Site, SizeClass, Use, Value};

/// A run of entries in one of a body's tables.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn append<T>(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = table.len();
        table.extend(items);
        Self::since(start, table)
    }

    pub fn since<T>(start: usize, table: &[T]) -> Self {
        Self { start: start as u32, end: table.len() as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    Project(SizeClass),
    Open(SizeClass),
    Construct(Option<SizeClass>),
    Call(Func),
    Jump,
    Branch,
    Return,
    TailCall(Func),
    Stop,
}

impl Kind {
    pub fn is_terminator(self) -> bool {
        matches!(self, Self::Jump | Self::Branch | Self::Return | Self::TailCall(_) | Self::Stop)
    }
}

/// An instruction or a terminator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Op {
    pub kind: Kind,
    pub operands: Span,
    pub results: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockData {
    pub id: Block,
    pub params: Span,
    pub ops: Span,
}

impl BlockData {
    pub fn terminator(&self) -> usize {
        self.ops.end as usize - 1
    }

    pub fn site(&self, op: usize) -> Site {
        Site { block: self.id, index: op as u32 - self.ops.start }
    }
}

/// A function. One with no counted value and no `open` is trivial, and keeps only its arity.
#[derive(Debug, Default)]
pub(crate) struct Body {
    pub func: u32,
    pub pinned: bool,
    pub arity: usize,
    pub counted: Vec<bool>,
    /// The reachable blocks in reverse postorder, so only a loop's back edge does not go forward.
    /// Everywhere but in a [`Site`], a block is known by its position here.
    pub blocks: Vec<BlockData>,
    pub ops: Vec<Op>,
    /// The positions in `ops` of those that read a mutable place.
    pub loads: Vec<usize>,
    pub operands: Vec<(Value, Use)>,
    /// Parameters and results.
    pub definitions: Vec<Value>,
    /// A trivial function has none.
    pub shape: Option<Shape>,
}

#[derive(Debug)]
pub(crate) struct Shape {
    pub cfg: Cfg<usize>,
    pub loops: Loops<usize>,
}

impl Body {
    pub fn is_trivial(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn shape(&self) -> &Shape {
        self.shape.as_ref().expect("no block of a trivial function is asked about")
    }

    pub fn is_counted(&self, value: Value) -> bool {
        self.counted[value.index()]
    }

    pub fn params(&self, block: usize) -> &[Value] {
        &self.definitions[self.blocks[block].params.range()]
    }

    /// The function's parameter at a position, if it is counted.
    pub fn counted_param(&self, position: usize) -> Option<Value> {
        let param = *self.definitions[self.blocks.first()?.params.range()].get(position)?;
        self.is_counted(param).then_some(param)
    }

    pub fn successors(&self, block: usize) -> impl Iterator<Item = usize> {
        self.shape().cfg.successors(block).iter().rev().copied()
    }

    pub fn is_join(&self, block: usize) -> bool {
        self.shape().cfg.predecessors(block).len() > 1
    }

    /// The target of a block that ends with a jump.
    pub fn jump_target(&self, block: usize) -> usize {
        self.shape().cfg.successors(block)[0]
    }

    pub fn operands(&self, op: usize) -> &[(Value, Use)] {
        &self.operands[self.ops[op].operands.range()]
    }

    pub fn results(&self, op: usize) -> &[Value] {
        &self.definitions[self.ops[op].results.range()]
    }

    /// The cell that a `project` or `open` reads.
    pub fn cell(&self, op: usize) -> Value {
        self.operands(op)[0].0
    }

    pub fn only_counted(&self, values: &[Value]) -> impl Iterator<Item = Value> {
        values.iter().copied().filter(|&value| self.is_counted(value))
    }

    pub fn counted_operands(&self, op: usize) -> impl Iterator<Item = (Value, Use)> {
        self.operands(op).iter().copied().filter(|&(value, _)| self.is_counted(value))
    }

    pub fn error(&self, site: Site, kind: ErrorKind) -> Error {
        Error { func: Func(self.func), site, kind }
    }
}

impl Value {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}
