//! Shows a function's structured control flow to the pass as a graph.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_shadow_stack::{Block, BlockWriter, Function, Kind, Local, Width};
use walrus::ir::{Instr, InstrSeqId, InstrSeqType};
use walrus::{FunctionId, LocalFunction, LocalId, Module, TypeId, ValType};

use crate::calls::Calls;
use crate::error::{Error, describe};
use crate::operands::{Operand, Operands};

/// The place just before an instruction of a sequence, or its end.
pub(crate) type Place = (InstrSeqId, usize);

/// A call, or an access to a local that holds references.
pub(crate) struct Inst {
    pub place: Place,
    kind: Kind,
    used: Option<Local>,
    defined: Option<Local>,
}

#[derive(Default)]
pub(crate) struct BlockData {
    pub insts: Vec<Inst>,
    /// Where control leaves the block. The block that stands for the function's end has no such place.
    pub end: Option<Place>,
    successors: Vec<Block>,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub blocks: Vec<BlockData>,
    /// The references that the function mentions.
    pub locals: Vec<LocalId>,
}

/// A sequence that is being read.
#[derive(Clone, Copy)]
struct Open {
    place: Place,
    /// The block that is being filled, and the one that follows the construct.
    current: Block,
    after: Block,
    /// The height of the operand stack below the construct's parameters.
    height: usize,
    /// The other arm of an `if`, still to be read, and its first block.
    alternative: Option<(InstrSeqId, Block)>,
}

struct Builder<'a> {
    module: &'a Module,
    id: FunctionId,
    function: &'a LocalFunction,
    references: &'a FxHashSet<LocalId>,
    calls: &'a Calls,
    graph: Graph,
    numbers: FxHashMap<LocalId, Local>,
    /// Where a branch to each sequence goes.
    labels: FxHashMap<InstrSeqId, Block>,
    open: Vec<Open>,
    operands: Operands,
}

impl Graph {
    pub fn new(
        module: &Module,
        id: FunctionId,
        function: &LocalFunction,
        references: &FxHashSet<LocalId>,
        calls: &Calls,
    ) -> Result<Self, Error> {
        let (graph, numbers, labels, open, operands) = Default::default();
        let mut builder =
            Builder { module, id, function, references, calls, graph, numbers, labels, open, operands };
        let (current, after) = (builder.new_block(), builder.new_block());
        builder.labels.insert(function.entry_block(), after);
        builder.open.push(Open {
            place: (function.entry_block(), 0),
            current,
            after,
            height: 0,
            alternative: None,
        });
        while let Some(open) = builder.open.pop() {
            match function.block(open.place.0).instrs.get(open.place.1) {
                Some((instr, _)) => builder.instr(open, instr)?,
                None => builder.close(open, vec![open.after]),
            }
        }
        Ok(builder.graph)
    }
}

impl<'a> Builder<'a> {
    fn new_block(&mut self) -> Block {
        self.graph.blocks.push(BlockData::default());
        Block(self.graph.blocks.len() as u32 - 1)
    }

    fn end_block(&mut self, open: &Open, successors: Vec<Block>) {
        let block = &mut self.graph.blocks[open.current.0 as usize];
        (block.end, block.successors) = (Some(open.place), successors);
    }

    /// The types of a sequence's parameters and results.
    fn signature(&self, seq: InstrSeqId) -> (&'a [ValType], &'a [ValType]) {
        match &self.function.block(seq).ty {
            InstrSeqType::Simple(result) => (&[], result.as_slice()),
            InstrSeqType::MultiValue(ty) => self.module.types.params_results(*ty),
        }
    }

    fn start(&mut self, open: Open) {
        self.operands.reset(open.height, self.signature(open.place.0).0);
        self.open.push(open);
    }

    /// Finishes a sequence, whatever is left of which cannot be reached.
    fn close(&mut self, open: Open, successors: Vec<Block>) {
        self.end_block(&open, successors);
        match open.alternative {
            Some((seq, current)) => self.start(Open { place: (seq, 0), current, alternative: None, ..open }),
            None => self.operands.reset(open.height, self.signature(open.place.0).1),
        }
    }

    /// Reads one instruction, and puts the sequence back on `self.open` if control can go on in it.
    fn instr(&mut self, open: Open, instr: &Instr) -> Result<(), Error> {
        match instr {
            Instr::Block(block) => self.construct(open, block.seq, None, false),
            Instr::Loop(looping) => self.construct(open, looping.seq, None, true),
            Instr::IfElse(arms) => self.construct(open, arms.consequent, Some(arms.alternative), false),
            Instr::Br(branch) => self.close(open, vec![self.labels[&branch.block]]),
            Instr::BrTable(table) => {
                self.close(
                    open,
                    table.blocks.iter().chain([&table.default]).map(|seq| self.labels[seq]).collect(),
                );
            }
            Instr::Return(_)
            | Instr::Unreachable(_)
            | Instr::ReturnCall(_)
            | Instr::ReturnCallIndirect(_)
            | Instr::ReturnCallRef(_) => self.close(open, Vec::new()),
            Instr::BrIf(branch) => {
                self.operands.pop(1);
                let next = self.new_block();
                self.end_block(&open, vec![next, self.labels[&branch.block]]);
                self.resume(open, next);
            }
            _ => {
                let inst = self.straight(open.place, instr)?;
                self.graph.blocks[open.current.0 as usize].insts.extend(inst);
                self.resume(open, open.current);
            }
        }
        Ok(())
    }

    /// Arranges to go on with the sequence's next instruction, in the given block.
    fn resume(&mut self, open: Open, current: Block) {
        self.open.push(Open { place: (open.place.0, open.place.1 + 1), current, ..open });
    }

    fn construct(&mut self, outer: Open, seq: InstrSeqId, other: Option<InstrSeqId>, is_loop: bool) {
        let (current, after) = (self.new_block(), self.new_block());
        let alternative = other.map(|seq| (seq, self.new_block()));
        self.end_block(&outer, [current].into_iter().chain(alternative.map(|(_, first)| first)).collect());
        self.labels.insert(seq, if is_loop { current } else { after });
        self.labels.extend(other.map(|seq| (seq, after)));
        let taken = self.signature(seq).0.len() + usize::from(other.is_some());
        let height = self.operands.height().saturating_sub(taken);
        self.resume(outer, after);
        self.start(Open { place: (seq, 0), current, after, height, alternative });
    }

    /// Reads an instruction that is followed by the next, and returns it if it matters to the pass.
    fn straight(&mut self, place: Place, instr: &Instr) -> Result<Option<Inst>, Error> {
        let inst = |kind, used, defined| Inst { place, kind, used, defined };
        let (local, is_tee) = match instr {
            Instr::Call(call) => {
                let ty = self.module.funcs.get(call.func).ty();
                return Ok(Some(inst(self.call(Some(call.func), ty)?, None, None)));
            }
            Instr::CallIndirect(call) => return Ok(Some(inst(self.call(None, call.ty)?, None, None))),
            Instr::CallRef(call) => return Ok(Some(inst(self.call(None, call.ty)?, None, None))),
            Instr::LocalGet(get) => return Ok(self.get(get.local).map(|l| inst(Kind::Plain, Some(l), None))),
            Instr::LocalSet(set) => (set.local, false),
            Instr::LocalTee(tee) => (tee.local, true),
            _ => {
                return self.operands.apply(self.module, instr).map(|()| None).ok_or_else(|| {
                    let instruction = format!("{instr:?}").chars().take_while(|&c| c != '(').collect();
                    Error::Unsupported { function: describe(self.module, self.id), instruction }
                });
            }
        };
        let (value, defined) = (self.operands.pop(1), self.reference(local));
        if is_tee {
            // A reference that passes through a local for numbers is still one.
            self.operands.push(if defined.is_some() { Operand::Suspect } else { value });
        }
        let kind = if value == Operand::Constant { Kind::Static } else { Kind::Plain };
        Ok(defined.map(|local| inst(kind, None, Some(local))))
    }

    fn get(&mut self, local: LocalId) -> Option<Local> {
        let reference = self.reference(local);
        self.operands.push(if reference.is_some() { Operand::Suspect } else { Operand::Number });
        reference
    }

    fn reference(&mut self, local: LocalId) -> Option<Local> {
        self.references.contains(&local).then(|| {
            *self.numbers.entry(local).or_insert_with(|| {
                self.graph.locals.push(local);
                Local(self.graph.locals.len() as u32 - 1)
            })
        })
    }

    fn call(&mut self, callee: Option<FunctionId>, ty: TypeId) -> Result<Kind, Error> {
        let (params, results) = self.module.types.params_results(ty);
        self.operands.pop(params.len() + usize::from(callee.is_none()));
        let kind = self.calls.kind(callee);
        if kind != Kind::Call && self.operands.has_suspect() {
            let callee = callee.map_or("an unknown function".into(), |callee| describe(self.module, callee));
            return Err(Error::ReferenceOnOperandStack { function: describe(self.module, self.id), callee });
        }
        self.operands.reset(self.operands.height(), results);
        Ok(kind)
    }
}

impl Function for Graph {
    fn local_count(&self) -> u32 {
        self.locals.len() as u32
    }

    fn width(&self, _: Local) -> Option<Width> {
        Some(Width::One)
    }

    fn block_count(&self) -> u32 {
        self.blocks.len() as u32
    }

    fn describe_block(&self, block: Block, out: &mut BlockWriter<'_>) {
        let block = &self.blocks[block.0 as usize];
        block.insts.iter().for_each(|inst| out.inst(inst.kind, inst.used, inst.defined));
        out.successors(block.successors.iter().copied());
    }
}
