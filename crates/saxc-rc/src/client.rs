//! How a client shows its program to the pass.

use crate::body::{Body, Kind, Op, Span};

/// A function, numbered densely from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Func(pub u32);

/// A block, numbered densely from 0 within its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(pub u32);

/// An SSA value, numbered densely from 0 within its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub u32);

/// Cells of one class can take over each other's memory. The number means nothing to the pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SizeClass(pub u32);

/// What an instruction does with an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Use {
    /// Looks at it. The value stays alive until the instruction has finished.
    Read,
    /// Takes a reference, and may update the value in place if that is the only one.
    Consume,
    /// Takes a reference only to keep it, so does not care whether there are others.
    Store,
}

/// A whole program in SSA form.
///
/// Each function is a reducible graph of blocks with parameters. Only jumps carry arguments, a target
/// of a branch has no other predecessor, and the entry block has none. Blocks that cannot be reached
/// are never asked about and get no edits.
///
/// An uncounted value may be passed for a counted parameter, provided that it lives forever and can be
/// retained and released at will, as an immediate can. A counted value that is passed for an uncounted
/// parameter is consumed.
pub trait Program {
    /// The number of functions.
    fn function_count(&self) -> u32;

    /// Whether the function has callers that the pass cannot see, and so owns all its parameters.
    fn is_pinned(&self, func: Func) -> bool;

    /// The number of values in the function.
    fn value_count(&self, func: Func) -> u32;

    /// Whether the value has a reference count. The pass ignores those that do not.
    fn is_counted(&self, func: Func, value: Value) -> bool;

    /// The number of blocks in the function.
    fn block_count(&self, func: Func) -> u32;

    /// The block where the function starts. Its parameters are the function's.
    fn entry_block(&self, _func: Func) -> Block {
        Block(0)
    }

    /// Describes a block: its parameters, one call for each instruction in order, then one terminator.
    fn describe_block(&self, func: Func, block: Block, out: &mut BlockWriter<'_>);
}

/// Takes down the description of one block.
pub struct BlockWriter<'a> {
    pub(crate) body: &'a mut Body,
    pub(crate) targets: &'a mut Vec<Block>,
    pub(crate) params: Span,
}

impl BlockWriter<'_> {
    /// The block's parameters. A block without any need not call this.
    pub fn params(&mut self, params: impl IntoIterator<Item = Value>) {
        self.params = Span::append(&mut self.body.definitions, params);
    }

    /// Any instruction that the other methods do not describe. It owns its results.
    pub fn plain(
        &mut self,
        operands: impl IntoIterator<Item = (Value, Use)>,
        results: impl IntoIterator<Item = Value>,
    ) {
        self.push(Kind::Plain, operands, results);
    }

    /// Reads a mutable place. It owns its results, as [`plain`](Self::plain) does, but the place still holds them, so
    /// a callee has nothing to gain by owning one.
    pub fn load(&mut self, reads: impl IntoIterator<Item = Value>, results: impl IntoIterator<Item = Value>) {
        self.push(Kind::Plain, all(reads, Use::Read), results);
        self.body.loads.push(self.body.ops.len() - 1);
    }

    /// Reads all the fields of an immutable cell, in order, without touching any count.
    ///
    /// If `cell` is not counted, the plan retains the fields that it needs at once.
    pub fn project(&mut self, cell: Value, class: SizeClass, fields: impl IntoIterator<Item = Value>) {
        self.push(Kind::Project(class), [(cell, Use::Read)], fields);
    }

    /// Takes an uncounted, linear cell apart. It owns the fields, and frees the cell unless the plan
    /// gives it a [token](crate::FunctionPlan::token).
    pub fn open(&mut self, cell: Value, class: SizeClass, fields: impl IntoIterator<Item = Value>) {
        self.push(Kind::Open(class), [(cell, Use::Consume)], fields);
    }

    /// Makes a cell, consuming its fields. With a class, the plan may give it a
    /// [token](crate::FunctionPlan::token) to build in.
    pub fn construct(
        &mut self,
        class: Option<SizeClass>,
        fields: impl IntoIterator<Item = Value>,
        cell: Value,
    ) {
        self.push(Kind::Construct(class), all(fields, Use::Store), [cell]);
    }

    /// Calls a function of the program. It owns the results.
    pub fn call(
        &mut self,
        callee: Func,
        arguments: impl IntoIterator<Item = Value>,
        results: impl IntoIterator<Item = Value>,
    ) {
        self.push(Kind::Call(callee), all(arguments, Use::Consume), results);
    }

    /// Ends the block by going to another.
    pub fn jump(&mut self, target: Block, arguments: impl IntoIterator<Item = Value>) {
        self.targets.push(target);
        self.push(Kind::Jump, all(arguments, Use::Store), []);
    }

    /// Ends the block by reading values and going to one of the targets, which may repeat.
    pub fn branch(
        &mut self,
        reads: impl IntoIterator<Item = Value>,
        targets: impl IntoIterator<Item = Block>,
    ) {
        self.targets.extend(targets);
        self.push(Kind::Branch, all(reads, Use::Read), []);
    }

    /// Ends the block by giving values to the caller.
    pub fn ret(&mut self, values: impl IntoIterator<Item = Value>) {
        self.push(Kind::Return, all(values, Use::Store), []);
    }

    /// Ends the block with a tail call to a function of the program.
    pub fn tail_call(&mut self, callee: Func, arguments: impl IntoIterator<Item = Value>) {
        self.push(Kind::TailCall(callee), all(arguments, Use::Consume), []);
    }

    /// Ends the block with a tail call to an unknown function, which consumes all the operands.
    pub fn tail_call_indirect(&mut self, operands: impl IntoIterator<Item = Value>) {
        self.push(Kind::Return, all(operands, Use::Consume), []);
    }

    /// Ends the block and the program. Nothing is released on the way here.
    pub fn stop(&mut self, reads: impl IntoIterator<Item = Value>) {
        self.push(Kind::Stop, all(reads, Use::Read), []);
    }

    fn push(
        &mut self,
        kind: Kind,
        operands: impl IntoIterator<Item = (Value, Use)>,
        results: impl IntoIterator<Item = Value>,
    ) {
        let operands = Span::append(&mut self.body.operands, operands);
        let results = Span::append(&mut self.body.definitions, results);
        self.body.ops.push(Op { kind, operands, results });
    }
}

fn all(values: impl IntoIterator<Item = Value>, how: Use) -> impl Iterator<Item = (Value, Use)> {
    values.into_iter().map(move |value| (value, how))
}
