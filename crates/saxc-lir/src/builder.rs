//! Writing a function body, block by block. The one-line methods for each operation are in `shorthands`.

use cranelift_entity::packed_option::ReservedValue;
use cranelift_entity::{EntityRef, PrimaryMap};
use smallvec::SmallVec;

use crate::{
    Block, BlockData, Body, Definition, Func, Inst, Local, Module, Op, Operand, Signature, Terminator, Type,
};

/// Writes the body of one function. It starts in the entry block.
///
/// Operands are anything that converts: locals, `i32`, `u32`, `i64`, `f64`, `bool`. An `I32` constant is sign-extended
/// where an `I64` or `F64` is wanted. Code after a terminator is unreachable until the next [`switch_to`], and a block
/// that gets no terminator traps. Mistakes in types are left for [`Module::verify`] to report.
///
/// [`switch_to`]: Builder::switch_to
#[must_use = "the function gets its body from `finish`"]
pub struct Builder<'m> {
    module: &'m mut Module,
    func: Func,
    body: Body,
    current: Option<Block>,
    place: Option<crate::Place>,
}

impl<'m> Builder<'m> {
    /// Starts the body of `func`.
    pub fn new(module: &'m mut Module, func: Func) -> Self {
        let locals = module.signature_of(func).params.iter().copied().collect();
        let mut body = Body { locals, blocks: PrimaryMap::with_capacity(16) };
        let current = Some(body.blocks.push(BlockData::default()));
        Builder { module, func, body, current, place: None }
    }

    /// A builder of no function, which drops its code: the text form computes constants with it.
    pub(crate) fn detached(module: &'m mut Module) -> Self {
        Builder { module, func: Func::reserved_value(), body: Body::default(), current: None, place: None }
    }

    /// Sets the place of the instructions that follow.
    pub fn set_place(&mut self, place: Option<crate::Place>) {
        self.place = place;
    }

    /// Gives the function its body.
    pub fn finish(self) {
        self.module.funcs[self.func].definition = Definition::Body(self.body);
    }

    /// The module, to declare, link or build other things on the way.
    pub fn module(&mut self) -> &mut Module {
        self.module
    }

    /// The function being written.
    pub fn func(&self) -> Func {
        self.func
    }

    /// The local that holds a parameter.
    pub fn param(&self, index: usize) -> Local {
        Local::new(index)
    }

    /// The locals that hold the parameters.
    pub fn params(&self) -> Vec<Local> {
        (0..self.module.signature_of(self.func).params.len()).map(Local::new).collect()
    }

    /// A new local.
    pub fn local(&mut self, ty: Type) -> Local {
        self.body.locals.push(ty)
    }

    /// The type of a local or constant.
    pub fn type_of(&self, operand: impl Into<Operand>) -> Type {
        self.body.type_of(operand.into())
    }

    /// A new empty block.
    pub fn block(&mut self) -> Block {
        self.body.blocks.push(BlockData::default())
    }

    /// A new empty block that seldom runs.
    pub fn cold_block(&mut self) -> Block {
        self.body.blocks.push(BlockData { cold: true, ..BlockData::default() })
    }

    /// Continues at the end of the instructions of `block`.
    pub fn switch_to(&mut self, block: Block) {
        self.current = Some(block);
    }

    /// The block being written, or `None` after a terminator.
    pub fn current_block(&self) -> Option<Block> {
        self.current
    }

    /// Hints that the current block seldom runs.
    pub fn mark_cold(&mut self) {
        if let Some(block) = self.current {
            self.body.blocks[block].cold = true;
        }
    }

    /// Appends an instruction as it is.
    pub fn push(&mut self, mut inst: Inst) {
        inst.place = inst.place.expand().or(self.place).into();
        if let Some(block) = self.current {
            self.body.blocks[block].insts.push(inst);
        }
    }

    /// Appends any operation, and returns new locals that hold its results.
    pub fn op(&mut self, op: Op, args: impl IntoIterator<Item: Into<Operand>>) -> Vec<Local> {
        self.emit(op, args.into_iter().map(Into::into).collect()).into_vec()
    }

    pub(crate) fn emit(&mut self, op: Op, mut args: SmallVec<[Operand; 2]>) -> SmallVec<[Local; 2]> {
        let first = match args[..] {
            [Operand::I32(_), other, ..] if matches!(op, Op::Binary(_) | Op::Select) => self.type_of(other),
            [first, ..] => self.type_of(first),
            [] => Type::I32,
        };
        let mut results = SmallVec::new();
        if let Some(ty) = self.module.op_type(op, first) {
            widen_all(&mut args, &ty.params);
            ty.results.iter().for_each(|&ty| results.push(self.local(ty)));
        }
        self.push(Inst { op, args, results: SmallVec::from_slice(&results), place: None.into() });
        results
    }

    /// `to = value`.
    pub fn assign(&mut self, to: Local, value: impl Into<Operand>) {
        self.push(Inst::copy(to, widen(value.into(), self.type_of(to))));
    }

    /// Assigns all at once: every value is read before any local is written.
    pub fn assign_all(&mut self, moves: impl IntoIterator<Item = (Local, Operand)>) {
        let moves = moves.into_iter().filter(|&(to, value)| value != to.into());
        let mut moves: SmallVec<[(Local, Operand); 8]> = moves.collect();
        let mut written: SmallVec<[Local; 8]> = moves.iter().map(|&(to, _)| to).collect();
        written.sort_unstable();
        for (_, value) in &mut moves {
            if value.as_local().is_some_and(|local| written.binary_search(&local).is_ok()) {
                *value = self.copy(*value).into();
            }
        }
        for (to, value) in moves {
            self.assign(to, value);
        }
    }

    /// Ends the current block.
    pub fn terminate(&mut self, mut terminator: Terminator) {
        let Some(block) = self.current.take() else { return };
        let expected = match terminator {
            Terminator::Return(_) => &self.module.signature_of(self.func).results[..],
            Terminator::TailCall(callee, _) => &self.module.signature_of(callee).params,
            Terminator::TailCallRef(signature, _) => &self.module.signatures()[signature].params,
            _ => &[],
        };
        widen_all(terminator.args_mut(), expected);
        self.body.blocks[block].terminator = terminator;
    }

    /// Goes to `target`.
    pub fn jump(&mut self, target: Block) {
        self.terminate(Terminator::Jump(target));
    }

    /// Goes to `if_true` unless `condition` is zero.
    pub fn branch(&mut self, condition: impl Into<Operand>, if_true: Block, if_false: Block) {
        self.terminate(Terminator::Branch(condition.into(), [if_true, if_false]));
    }

    /// Goes to `cases[index]`, or to `default` if there is no such case.
    pub fn switch(&mut self, index: impl Into<Operand>, cases: &[Block], default: Block) {
        self.terminate(Terminator::Switch(index.into(), [cases, &[default]].concat()));
    }

    /// Returns `results`.
    pub fn ret(&mut self, results: impl IntoIterator<Item: Into<Operand>>) {
        self.terminate(Terminator::Return(results.into_iter().map(Into::into).collect()));
    }

    /// Returns from a function without results.
    pub fn ret0(&mut self) {
        self.terminate(Terminator::Return(Vec::new()));
    }

    /// Returns what `callee` returns.
    pub fn tail_call(&mut self, callee: Func, args: impl IntoIterator<Item: Into<Operand>>) {
        self.terminate(Terminator::TailCall(callee, args.into_iter().map(Into::into).collect()));
    }

    /// Returns what the function in `callee` returns.
    pub fn tail_call_ref(
        &mut self,
        ty: Signature,
        callee: Local,
        args: impl IntoIterator<Item: Into<Operand>>,
    ) {
        let args = args.into_iter().map(Into::into).chain([callee.into()]).collect();
        self.terminate(Terminator::TailCallRef(ty, args));
    }

    /// Traps.
    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }

    /// Continues with code that runs only if `condition` holds. Pass the returned block to [`Builder::join`] to end it.
    pub fn begin_if(&mut self, condition: impl Into<Operand>) -> Block {
        let (then, after) = (self.block(), self.block());
        self.branch(condition, then, after);
        self.switch_to(then);
        after
    }

    /// Like [`Builder::begin_if`], for a condition that seldom holds.
    pub fn begin_cold_if(&mut self, condition: impl Into<Operand>) -> Block {
        let after = self.begin_if(condition);
        self.mark_cold();
        after
    }

    /// Jumps to `block`, unless the current block has ended, and continues there.
    pub fn join(&mut self, block: Block) {
        self.jump(block);
        self.switch_to(block);
    }
}

fn widen(operand: Operand, wanted: Type) -> Operand {
    match (operand, wanted) {
        (Operand::I32(number), Type::I64) => i64::from(number).into(),
        (Operand::I32(number), Type::F64) => f64::from(number).into(),
        _ => operand,
    }
}

fn widen_all(operands: &mut [Operand], wanted: &[Type]) {
    for (operand, &ty) in operands.iter_mut().zip(wanted) {
        *operand = widen(*operand, ty);
    }
}
