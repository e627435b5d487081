//! Function bodies: blocks, instructions and terminators.

use std::slice;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};
use smallvec::SmallVec;

use crate::{Block, Func, Local, Op, Operand, Place, Signature, Type};

/// A reducible control-flow graph. Blocks that the entry does not reach are allowed, and ignored.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// The type of each local. The parameters come first.
    pub locals: PrimaryMap<Local, Type>,
    /// The blocks. The first is the entry, which may also be the target of a jump.
    pub blocks: PrimaryMap<Block, BlockData>,
}

impl Body {
    /// Where execution starts.
    #[inline]
    pub fn entry(&self) -> Block {
        Block::new(0)
    }

    /// The type of a constant, or of a local of this body.
    #[inline]
    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Local(local) => self.locals[local],
            Operand::I32(_) => Type::I32,
            Operand::I64(_) => Type::I64,
            Operand::F64(_) => Type::F64,
            Operand::Null => Type::Ref,
        }
    }

    /// Every instruction, in no particular order.
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// Every read of a local, in no particular order.
    pub fn uses(&self) -> impl Iterator<Item = Local> {
        let terminators = self.blocks.values().flat_map(|block| block.terminator.uses());
        self.insts().flat_map(Inst::uses).chain(terminators)
    }

    /// A measure of the work to compile it: about one for each simple instruction.
    pub fn size(&self) -> usize {
        self.blocks.values().map(BlockData::size).sum()
    }

    /// Whether any jump goes to an earlier block, as one in every loop must.
    pub fn may_loop(&self) -> bool {
        self.blocks.iter().any(|(block, data)| data.terminator.successors().iter().any(|&next| next <= block))
    }

    /// Makes `insts` run once, before all else.
    pub(crate) fn prepend(&mut self, insts: Vec<Inst>) {
        let (entry, moved) = (self.entry(), self.blocks.push(BlockData::default()));
        self.blocks[moved] = std::mem::take(&mut self.blocks[entry]);
        let targets = self.blocks.values_mut().flat_map(|block| block.terminator.successors_mut());
        targets.filter(|target| **target == entry).for_each(|target| *target = moved);
        self.blocks[entry] = BlockData::new(insts, Terminator::Jump(moved));
    }
}

/// A straight run of instructions.
#[derive(Clone, Debug, Default)]
pub struct BlockData {
    /// What it does.
    pub insts: Vec<Inst>,
    /// Where it goes next.
    pub terminator: Terminator,
    /// A hint that it seldom runs, and nor does any block that is reached only through cold ones.
    pub cold: bool,
}

impl BlockData {
    /// A block that is not cold.
    #[inline]
    pub fn new(insts: Vec<Inst>, terminator: Terminator) -> Self {
        BlockData { insts, terminator, cold: false }
    }

    /// Visits every mention of a local, to rename it.
    pub fn visit_locals(&mut self, mut visit: impl FnMut(&mut Local)) {
        fn local(operand: &mut Operand) -> Option<&mut Local> {
            if let Operand::Local(local) = operand { Some(local) } else { None }
        }
        for inst in &mut self.insts {
            inst.args.iter_mut().filter_map(local).chain(&mut inst.results).for_each(&mut visit);
        }
        self.terminator.args_mut().iter_mut().filter_map(local).for_each(visit);
    }

    pub(crate) fn size(&self) -> usize {
        let terminator = 1 + self.terminator.args().len() / 2 + self.terminator.successors().len() / 2;
        terminator + self.insts.iter().map(Inst::size).sum::<usize>()
    }
}

/// An operation that reads all its arguments, then assigns its results, which are distinct.
#[derive(Clone, Debug, Eq)]
pub struct Inst {
    /// What it does.
    pub op: Op,
    pub(crate) args: SmallVec<[Operand; 2]>,
    pub(crate) results: SmallVec<[Local; 2]>,
    pub(crate) place: PackedOption<Place>,
}

/// Places do not count, so that they change nothing that a pass does.
impl PartialEq for Inst {
    fn eq(&self, other: &Self) -> bool {
        (self.op, &self.args, &self.results) == (other.op, &other.args, &other.results)
    }
}

impl Inst {
    /// `results = op(args)`.
    #[inline]
    pub fn new(op: Op, args: &[Operand], results: &[Local]) -> Self {
        Inst {
            op,
            args: SmallVec::from_slice(args),
            results: SmallVec::from_slice(results),
            place: None.into(),
        }
    }

    /// Where it came from, if that is known.
    pub fn place(&self) -> Option<Place> {
        self.place.expand()
    }

    /// `to = from`.
    pub fn copy(to: Local, from: impl Into<Operand>) -> Self {
        Inst::new(Op::Copy, &[from.into()], &[to])
    }

    pub(crate) fn size(&self) -> usize {
        // An engine expands an allocation in line.
        let expansion = if matches!(self.op, Op::StructNew(_) | Op::ArrayNew(_)) { 8 } else { 0 };
        (self.args.len() + self.results.len()).div_ceil(3).max(1) + expansion
    }

    /// The operands, in the order that [`Op`] gives.
    #[inline]
    pub fn args(&self) -> &[Operand] {
        &self.args
    }

    /// The operands, to be replaced.
    #[inline]
    pub fn args_mut(&mut self) -> &mut [Operand] {
        &mut self.args
    }

    /// The locals that it assigns.
    #[inline]
    pub fn results(&self) -> &[Local] {
        &self.results
    }

    /// The locals that it assigns, to be replaced.
    pub fn results_mut(&mut self) -> &mut [Local] {
        &mut self.results
    }

    /// The locals that it reads.
    pub fn uses(&self) -> impl Iterator<Item = Local> {
        self.args.iter().filter_map(|arg| arg.as_local())
    }
}

/// How a block ends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Terminator {
    /// Goes to a block.
    Jump(Block),
    /// Goes to the first block if the `I32` is not zero, and to the second if it is.
    Branch(Operand, [Block; 2]),
    /// Goes to the block at the unsigned `I32` index, or to the last block if there is none.
    Switch(Operand, Vec<Block>),
    /// Returns these results.
    Return(Vec<Operand>),
    /// Returns what the function returns for these arguments, in constant stack space.
    TailCall(Func, Vec<Operand>),
    /// Like `TailCall`, with the function as the last operand.
    TailCallRef(Signature, Vec<Operand>),
    /// Traps.
    #[default]
    Unreachable,
}

impl Terminator {
    /// The operands.
    #[inline]
    pub fn args(&self) -> &[Operand] {
        match self {
            Self::Jump(_) | Self::Unreachable => &[],
            Self::Branch(arg, _) | Self::Switch(arg, _) => slice::from_ref(arg),
            Self::Return(args) | Self::TailCall(_, args) | Self::TailCallRef(_, args) => args,
        }
    }

    /// The operands, to be replaced.
    #[inline]
    pub fn args_mut(&mut self) -> &mut [Operand] {
        match self {
            Self::Jump(_) | Self::Unreachable => &mut [],
            Self::Branch(arg, _) | Self::Switch(arg, _) => slice::from_mut(arg),
            Self::Return(args) | Self::TailCall(_, args) | Self::TailCallRef(_, args) => args,
        }
    }

    /// The locals that it reads.
    pub fn uses(&self) -> impl Iterator<Item = Local> {
        self.args().iter().filter_map(|arg| arg.as_local())
    }

    /// The blocks that it may go to, once for each edge.
    #[inline]
    pub fn successors(&self) -> &[Block] {
        match self {
            Self::Jump(target) => slice::from_ref(target),
            Self::Branch(_, targets) => targets,
            Self::Switch(_, targets) => targets,
            Self::Return(_) | Self::TailCall(..) | Self::TailCallRef(..) | Self::Unreachable => &[],
        }
    }

    /// The blocks that it may go to, to be replaced.
    #[inline]
    pub fn successors_mut(&mut self) -> &mut [Block] {
        match self {
            Self::Jump(target) => slice::from_mut(target),
            Self::Branch(_, targets) => targets,
            Self::Switch(_, targets) => targets,
            Self::Return(_) | Self::TailCall(..) | Self::TailCallRef(..) | Self::Unreachable => &mut [],
        }
    }
}
