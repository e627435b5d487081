//! Lets an engine with two compilers leave the quick one's code in the middle of a long loop.
//!
//! V8 optimises a hot function, but only later calls run the new code. So each outermost loop of a function that is
//! entered seldom moves to a function of its own, which counts rounds and now and then starts itself again by a tail
//! call. The period grows by a quarter each time, so there are few such calls, and none comes long after the new code.
//!
//! A small loop would feel the counting. It is unrolled, and counts once for all its copies. When the period has
//! grown long, it goes on in one more copy, which is the loop as it was.
//!
//! The pass assumes a valid module, and keeps it so. The stack grows by one frame, in functions that do not recurse.

use cranelift_entity::{EntityRef, EntitySet};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Limits;
use super::simplify::simplify_body;
use crate::analysis::calls::Recursion;
use crate::analysis::{Cfg, Liveness, Loops};
use crate::{
    BinaryOp, Block, BlockData, Body, Definition, Func, Function, Inst, Local, Module, Op, Operand,
    Terminator, Type,
};

/// The size up to which a loop with no calls is unrolled.
const UNROLLED: usize = 64;
/// The rounds in a period past which a small loop stops counting. Five times as many have gone by, which is time
/// enough to optimise.
const LAST_PERIOD: usize = 1 << 22;
/// A loop that needs more parameters or results than this stays where it is.
const MOST_VALUES: usize = 64;

type Set<T> = IndexSet<T, FxBuildHasher>;

/// Makes the loops of the `chosen` functions start again now and then, where nothing else would enter them again.
pub fn resume_loops(module: &mut Module, chosen: impl Fn(&Function) -> bool) {
    let (repeated, largest) = (repeated_functions(module), Limits::default().function_size);
    for func in module.funcs.keys().filter(|&func| !repeated.contains(func)) {
        let function = &mut module.funcs[func];
        let is_chosen = chosen(function);
        let Some(body) = function.body_mut().filter(|it| is_chosen && it.may_loop() && it.size() <= largest)
        else {
            continue;
        };
        let mut body = std::mem::take(body);
        for region in outermost_loops(&body) {
            let name = format!("{}.loop", module.funcs[func].name);
            region.move_out(module, &mut body, name);
        }
        simplify_body(&mut body, module.signature_of(func).params.len());
        module.funcs[func].definition = Definition::Body(body);
    }
}

/// The functions that a loop or a recursion reaches, or that may be called through a reference.
fn repeated_functions(module: &Module) -> EntitySet<Func> {
    let (recursion, mut pending) = (Recursion::new(module), Vec::new());
    let callee = |op| if let Op::Call(callee) = op { Some(callee) } else { None };
    for (func, function) in &module.funcs {
        for op in function.ops() {
            match op {
                Op::RefFunc(target) => pending.push(target),
                _ if recursion.may_reenter(func, op) => pending.push(func),
                _ => {}
            }
        }
    }
    let (mut repeated, mut unseen) = (EntitySet::new(), module.funcs.iter());
    loop {
        while let Some(func) = pending.pop() {
            if repeated.insert(func) {
                pending.extend(module.funcs[func].ops().filter_map(callee));
            }
        }
        let Some((func, function)) = unseen.next() else { return repeated };
        if let Some(body) = function.body().filter(|body| !repeated.contains(func) && body.may_loop()) {
            let loops = Loops::new(&Cfg::new(body));
            for &block in loops.order().iter().filter(|&&block| loops.around(block).next().is_some()) {
                pending.extend(body.blocks[block].insts.iter().filter_map(|inst| callee(inst.op)));
            }
        }
    }
}

/// A loop, and what passes between it and the rest of its function.
struct Region {
    /// The header is first.
    blocks: Set<Block>,
    exits: Set<Block>,
    inputs: Vec<Local>,
    outputs: Vec<Local>,
    /// For each exit, the outputs, with zero for those that it does not need.
    results: Vec<Vec<Operand>>,
}

fn outermost_loops(body: &Body) -> Vec<Region> {
    let cfg = Cfg::new(body);
    let (loops, liveness) = (Loops::new(&cfg), Liveness::new(body, &cfg));
    let (mut regions, mut position) = (Vec::new(), 0);
    while let Some(&block) = loops.order().get(position) {
        let range = loops.range(block);
        position = range.end;
        let blocks = &loops.order()[range];
        if cfg.is_loop_header(block) && !is_one_sweep(body, &cfg, blocks) {
            regions.extend(Region::new(body, &liveness, blocks.iter().copied().collect()));
        }
    }
    regions
}

/// Whether a loop is small, calls nothing, has no loop inside, and uses memory. It most likely passes over its data
/// once, and so ends before new code could arrive.
fn is_one_sweep(body: &Body, cfg: &Cfg, blocks: &[Block]) -> bool {
    let hot = || blocks.iter().map(|&block| &body.blocks[block]).filter(|data| !data.cold);
    let ops = || hot().flat_map(|data| &data.insts).map(|inst| inst.op);
    hot().map(BlockData::size).sum::<usize>() <= UNROLLED
        && !blocks[1..].iter().any(|&block| cfg.is_loop_header(block))
        && !ops().any(|op| matches!(op, Op::Call(_) | Op::CallRef(_)))
        && ops().any(|op| matches!(op, Op::Load(..) | Op::Store(..)))
}

fn zero(ty: Type) -> Option<Operand> {
    match ty {
        Type::I32 => Some(Operand::I32(0)),
        Type::I64 => Some(Operand::I64(0)),
        Type::F64 => Some(0.0.into()),
        Type::Ref => Some(Operand::Null),
        Type::Func(_) => None,
    }
}

impl Region {
    fn new(body: &Body, liveness: &Liveness, blocks: Set<Block>) -> Option<Self> {
        let (mut read, mut assigned, mut exits) = (Set::default(), Set::default(), Set::default());
        for data in blocks.iter().map(|&block| &body.blocks[block]) {
            read.extend(data.insts.iter().flat_map(Inst::uses).chain(data.terminator.uses()));
            assigned.extend(data.insts.iter().flat_map(Inst::results).copied());
            exits.extend(data.terminator.successors().iter().copied().filter(|to| !blocks.contains(to)));
        }
        let live_in = |block| liveness.live_in(block).iter().copied();
        let inputs: Vec<Local> =
            live_in(blocks[0]).filter(|local| read.contains(local) || assigned.contains(local)).collect();
        let outputs: Set<Local> =
            exits.iter().flat_map(|&exit| live_in(exit)).filter(|local| assigned.contains(local)).collect();
        if exits.is_empty() || inputs.len().max(outputs.len()) > MOST_VALUES {
            return None;
        }
        let zeros: Vec<Operand> =
            outputs.iter().map(|&local| zero(body.locals[local])).collect::<Option<_>>()?;
        let mut results = vec![zeros; exits.len()];
        for (values, &exit) in results.iter_mut().zip(&exits) {
            for (index, &local) in live_in(exit).filter_map(|local| outputs.get_full(&local)) {
                values[index] = local.into();
            }
        }
        Some(Region { blocks, exits, inputs, outputs: outputs.into_iter().collect(), results })
    }

    fn has_choice_of_exit(&self) -> bool {
        self.exits.len() > 1
    }

    /// Puts a call in place of the loop. The callee takes the inputs and the period, and gives the outputs and the exit.
    fn move_out(&self, module: &mut Module, body: &mut Body, name: String) {
        let exit = self.has_choice_of_exit().then(|| body.locals.push(Type::I32));
        let results: Vec<Local> = self.outputs.iter().copied().chain(exit).collect();
        let args: Vec<Operand> =
            self.inputs.iter().map(|&local| local.into()).chain([Operand::I32(1)]).collect();
        let params: Vec<Type> = args.iter().map(|&arg| body.type_of(arg)).collect();
        let result_types: Vec<Type> = results.iter().map(|&local| body.locals[local]).collect();
        let func = module.declare_func(name, &params, &result_types);
        let mut moved = self.as_function(body, func);
        simplify_body(&mut moved, params.len());
        module.funcs[func].definition = Definition::Body(moved);

        let onwards = match exit {
            Some(exit) => Terminator::Switch(exit.into(), self.exits.iter().copied().collect()),
            None => Terminator::Jump(self.exits[0]),
        };
        for &block in &self.blocks {
            body.blocks[block] = BlockData::default();
        }
        body.blocks[self.blocks[0]] =
            BlockData::new(vec![Inst::new(Op::Call(func), &args, &results)], onwards);
    }

    fn as_function(&self, whole: &mut Body, func: Func) -> Body {
        let [period, left, scratch] = [(); 3].map(|()| whole.locals.push(Type::I32));
        let binary = |op, a: Local, b: Operand, to| Inst::new(Op::Binary(op), &[a.into(), b], &[to]);
        let mut body = Body::default();
        let [entry, count, again] = [(); 3].map(|()| body.blocks.push(BlockData::default()));
        let first_exit = body.blocks.next_key();
        for (number, (values, &exit)) in (0..).zip(self.results.iter().zip(&self.exits)) {
            let number = self.has_choice_of_exit().then_some(Operand::I32(number));
            let leave = Terminator::Return(values.iter().copied().chain(number).collect());
            body.blocks
                .push(BlockData { cold: whole.blocks[exit].cold, ..BlockData::new(Vec::new(), leave) });
        }

        let copies = self.copies(whole);
        let first =
            (0..copies).fold(count, |next, _| self.copy_blocks(whole, &mut body, first_exit, Some(next)));
        body.blocks[entry] = BlockData::new(vec![Inst::copy(left, period)], Terminator::Jump(first));
        let mut period_over = again;
        if copies > 1 {
            let plain = self.copy_blocks(whole, &mut body, first_exit, None);
            let test = binary(BinaryOp::LtU, period, ((LAST_PERIOD / copies) as u32).into(), scratch);
            period_over = body
                .blocks
                .push(BlockData::new(vec![test], Terminator::Branch(scratch.into(), [again, plain])));
        }
        let count_down = vec![binary(BinaryOp::Sub, left, Operand::I32(1), left)];
        body.blocks[count] =
            BlockData::new(count_down, Terminator::Branch(left.into(), [first, period_over]));
        let lengthen = vec![
            binary(BinaryOp::ShrU, period, Operand::I32(2), scratch),
            binary(BinaryOp::Add, period, scratch.into(), period),
            binary(BinaryOp::Add, period, Operand::I32(1), period),
        ];
        let mut locals: Set<Local> = self.inputs.iter().copied().chain([period]).collect();
        let restart = Terminator::TailCall(func, locals.iter().map(|&local| local.into()).collect());
        body.blocks[again] = BlockData { cold: true, ..BlockData::new(lengthen, restart) };

        for data in body.blocks.values_mut() {
            data.visit_locals(|local| *local = Local::new(locals.insert_full(*local).0));
        }
        body.locals = locals.iter().map(|&local| whole.locals[local]).collect();
        body
    }

    fn copies(&self, whole: &Body) -> usize {
        let blocks = || self.blocks.iter().map(|&block| &whole.blocks[block]);
        let mut hot = blocks().filter(|data| !data.cold).flat_map(|data| &data.insts);
        if hot.any(|inst| matches!(inst.op, Op::Call(_) | Op::CallRef(_))) {
            return 1;
        }
        (UNROLLED / blocks().map(BlockData::size).sum::<usize>()).max(1)
    }

    /// Adds a copy of the loop, whose back edges go to `next` if there is one. Returns its header.
    fn copy_blocks(&self, whole: &Body, body: &mut Body, first_exit: Block, next: Option<Block>) -> Block {
        let header = body.blocks.next_key();
        for &block in &self.blocks {
            let mut data = whole.blocks[block].clone();
            for target in data.terminator.successors_mut() {
                *target = match self.blocks.get_index_of(target) {
                    Some(0) => next.unwrap_or(header),
                    Some(index) => Block::new(header.index() + index),
                    None => {
                        let exit = self.exits.get_index_of(target).expect("a jump out of a loop is an exit");
                        Block::new(first_exit.index() + exit)
                    }
                };
            }
            body.blocks.push(data);
        }
        header
    }
}
