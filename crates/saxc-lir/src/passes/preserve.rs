//! Saves the frame of a split function around calls that may enter the function again.
//!
//! The frame is saved on the native stack, so there is no other stack to overflow or to reset after a trap. Such a
//! call puts its arguments in globals and goes through a chain of *savers*. Each reads a part of the frame into
//! locals, calls the next, and writes them back. The last calls a *dispatcher*, which makes the real call. One chain
//! serves all the calls of a function, so the code is linear in the frame plus the calls.

use rustc_hash::FxHashMap;

use super::wide::Transfer;
use crate::{
    BlockData, Body, Builder, Definition, Func, Global, Inst, Local, Module, Op, Operand, Terminator, Type,
};

pub(super) struct Preserver<'a> {
    name: &'a str,
    frame: Vec<Global>,
    transfer: Transfer,
    first_saver: Option<Func>,
    /// The calls, in the order of their numbers.
    calls: Vec<Op>,
    numbers: FxHashMap<Op, u32>,
}

impl<'a> Preserver<'a> {
    pub fn new(name: &'a str, frame: Vec<Global>) -> Self {
        let (transfer, calls, numbers) = Default::default();
        Preserver { name, frame, transfer, first_saver: None, calls, numbers }
    }

    fn declare(&self, module: &mut Module, role: &str) -> Func {
        module.declare_func(format!("{}.{role}", self.name), &[Type::I32], &[])
    }

    pub fn wrap_calls(&mut self, module: &mut Module, body: &mut Body, may_reenter: &dyn Fn(Op) -> bool) {
        for block in body.blocks.keys() {
            let mut insts = Vec::new();
            for inst in std::mem::take(&mut body.blocks[block].insts) {
                if self.frame.is_empty() || !may_reenter(inst.op) {
                    insts.push(inst);
                    continue;
                }
                let saver = self.first_saver.unwrap_or_else(|| self.declare(module, "save"));
                self.first_saver = Some(saver);
                let number = *self.numbers.entry(inst.op).or_insert_with(|| {
                    self.calls.push(inst.op);
                    self.calls.len() as u32 - 1
                });
                insts.extend(self.transfer.send(&mut module.globals, body, inst.args()));
                insts.push(Inst::new(Op::Call(saver), &[number.into()], &[]));
                insts.extend(self.transfer.receive(&mut module.globals, body, inst.results()));
            }
            body.blocks[block].insts = insts;
        }
    }

    /// Builds the chain, if any call needs it, and returns the dispatcher.
    pub fn finish(mut self, module: &mut Module, piece_size: usize) -> Option<Func> {
        let mut saver = self.first_saver?;
        let mut parts = self.frame.chunks(piece_size.div_ceil(3)).peekable();
        while let Some(part) = parts.next() {
            let next = self.declare(module, if parts.peek().is_some() { "save" } else { "dispatch" });
            let mut b = Builder::new(module, saver);
            let saved: Vec<Local> = part.iter().map(|&global| b.global_get(global)).collect();
            b.call(next, [b.param(0)]);
            part.iter().zip(saved).for_each(|(&global, value)| b.global_set(global, value));
            b.ret0();
            b.finish();
            saver = next;
        }
        module.funcs[saver].definition = Definition::Body(self.dispatcher(module));
        Some(saver)
    }

    fn dispatcher(&mut self, module: &mut Module) -> Body {
        let mut body = Body::default();
        let (number, entry) = (body.locals.push(Type::I32), body.blocks.push(BlockData::default()));
        let mut cases = Vec::new();
        for &op in &self.calls {
            let ty = module.op_type(op, Type::I32).expect("the calls of a valid module have types");
            let [params, results]: [Vec<Local>; 2] = [&ty.params[..], &ty.results]
                .map(|types| types.iter().map(|&ty| body.locals.push(ty)).collect());
            let operands = |locals: &[Local]| locals.iter().map(Operand::from).collect::<Vec<_>>();
            let mut insts = self.transfer.receive(&mut module.globals, &body, &params);
            insts.push(Inst::new(op, &operands(&params), &results));
            insts.extend(self.transfer.send(&mut module.globals, &body, &operands(&results)));
            cases.push(body.blocks.push(BlockData::new(insts, Terminator::Return(Vec::new()))));
        }
        body.blocks[entry].terminator = Terminator::Switch(number.into(), cases);
        body
    }
}
