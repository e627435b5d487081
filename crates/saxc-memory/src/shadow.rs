//! LIR as a client of `saxc-shadow-stack`: spills, restores, and a frame around each call that needs one.
//!
//! Slots are addressed from the global top of the shadow stack, which is read again after each call
//! because the collector may move the stack. `runtime/tracing.lir` describes a frame.

mod wide;

use cranelift_entity::{EntityRef, SecondaryMap};
use saxc_bitmap::{Bit, WordFormat, compose};
use saxc_lir::{
    Access, BinaryOp, Block, BlockData, Body, Error, Func, Global, Inst, Local, Module, Op, Operand, Region,
    Terminator, Type, Width,
};
use saxc_shadow_stack::{self as shadow, BlockWriter, Edit, Kind, Plan};

use self::wide::WideFrame;
use crate::emitter::Linker;
use crate::function::Lowered;
use crate::runtime::Runtime;

/// The most slots whose bitmap fits in a frame's last word.
const SMALL_FRAME: usize = 24;
const LARGE_FRAME: u32 = 255;
const FRAME_BITMAP: WordFormat = WordFormat::new(32, 8).unwrap();

pub(crate) fn spill_roots(
    linker: &mut Linker<'_>,
    lir: &mut Module,
    functions: &mut [Lowered],
) -> Result<(), Error> {
    let library = &mut linker.library;
    let collect = library.func(lir, Runtime::Collect.name())?;
    let stack = Stack {
        top: library.global(lir, "shadow_top")?,
        limit: library.global(lir, "shadow_limit")?,
        grow: library.func(lir, Runtime::GrowShadowStack.name())?,
    };
    let slack = library.global(lir, "shadow_slack")?;
    // The host may call back into the module.
    let reentrant = linker.imports.values().copied().filter(|_| !linker.mir.exports.is_empty());
    let collectors = reentrant.chain([collect]).map(Func::as_u32);
    let collects = shadow::may_collect(lir.funcs.len() as u32, collectors, calls(lir)).map_err(invalid)?;
    let mut largest = 0;
    for function in functions {
        let Some(body) = lir.funcs[function.func].body_mut() else { continue };
        let client = Client { body, roots: &function.roots, collects: &collects, collect };
        let plan = shadow::plan(&client, linker.options.spills).map_err(invalid)?;
        if cfg!(debug_assertions) {
            shadow::check(&client, &plan).map_err(invalid)?;
        }
        largest = largest.max(plan.frame_size());
        if plan.frame_size() > 0 {
            let may_spill = linker.options.spills.only_collecting_calls.then_some(&collects[..]);
            let wide = WideFrame::new(plan.frame_size(), may_spill);
            Rewriter { body, function, plan: &plan, stack, collect, wide, insts: Vec::new() }.run();
        }
    }
    // A frame may be written above the limit, and one more pushed on it to call the collector.
    lir.globals[slack].init = Operand::from(10 * largest + 64).into();
    Ok(())
}

/// Each call and tail call, as its caller and callee.
fn calls(lir: &Module) -> Vec<(u32, u32)> {
    let mut calls = Vec::new();
    for (func, function) in &lir.funcs {
        for block in function.body().into_iter().flat_map(|body| body.blocks.values()) {
            for inst in &block.insts {
                if let Op::Call(callee) = inst.op {
                    calls.push((func.as_u32(), callee.as_u32()));
                }
            }
            if let Terminator::TailCall(callee, _) = block.terminator {
                calls.push((func.as_u32(), callee.as_u32()));
            }
        }
    }
    calls
}

fn invalid(error: shadow::Error) -> Error {
    Error::Invalid(format!("shadow stack: {error}"))
}

struct Client<'a> {
    body: &'a Body,
    roots: &'a SecondaryMap<Local, Option<Operand>>,
    collects: &'a [bool],
    collect: Func,
}

fn numbered(local: Local) -> shadow::Local {
    shadow::Local(local.as_u32())
}

impl shadow::Function for Client<'_> {
    fn local_count(&self) -> u32 {
        self.body.locals.len() as u32
    }

    fn width(&self, local: shadow::Local) -> Option<shadow::Width> {
        let local = Local::from_u32(local.0);
        self.roots[local].map(|_| {
            if self.body.locals[local] == Type::I64 { shadow::Width::Two } else { shadow::Width::One }
        })
    }

    fn block_count(&self) -> u32 {
        self.body.blocks.len() as u32
    }

    fn describe_block(&self, block: shadow::Block, out: &mut BlockWriter<'_>) {
        let block = &self.body.blocks[Block::from_u32(block.0)];
        for inst in &block.insts {
            let kind = match inst.op {
                Op::Call(callee)
                    if self.collects[callee.index()] && (block.cold || callee == self.collect) =>
                {
                    Kind::RareCollect
                }
                Op::Call(callee) if self.collects[callee.index()] => Kind::Collect,
                Op::Call(_) => Kind::Call,
                Op::Copy if inst.uses().next().is_none() => Kind::Static,
                _ => Kind::Plain,
            };
            out.inst(kind, inst.uses().map(numbered), inst.results().iter().copied().map(numbered));
        }
        out.inst(Kind::Plain, block.terminator.uses().map(numbered), []);
        out.successors(block.terminator.successors().iter().map(|next| shadow::Block(next.as_u32())));
    }
}

#[derive(Clone, Copy)]
struct Stack {
    top: Global,
    limit: Global,
    grow: Func,
}

struct Rewriter<'a> {
    body: &'a mut Body,
    function: &'a mut Lowered,
    plan: &'a Plan,
    stack: Stack,
    collect: Func,
    wide: Option<WideFrame<'a>>,
    /// The instructions of the block being written.
    insts: Vec<Inst>,
}

impl Rewriter<'_> {
    fn run(mut self) {
        if let Some(wide) = self.wide {
            self.open_wide_frame(wide);
        }
        for original in (0..self.body.blocks.len()).map(Block::new) {
            let data = &mut self.body.blocks[original];
            let (insts, terminator) = (std::mem::take(&mut data.insts), std::mem::take(&mut data.terminator));
            let site =
                |index: usize| shadow::Site { block: shadow::Block(original.as_u32()), index: index as u32 };
            let (mut block, count) = (original, insts.len());
            for (index, inst) in insts.into_iter().enumerate() {
                self.edits(site(index));
                let Some(bytes) = self.frame_around(inst.op, site(index)) else {
                    self.insts.push(inst);
                    continue;
                };
                let top = self.move_top(BinaryOp::Add, bytes);
                if inst.op != Op::Call(self.collect) {
                    block = self.check_limit(block, top);
                }
                self.insts.push(inst);
                self.move_top(BinaryOp::Sub, bytes);
            }
            self.edits(site(count));
            self.edits(site(count + 1));
            self.end(block, terminator);
        }
    }

    /// Readies the frame that an instruction needs, if any, and returns its size.
    fn frame_around(&mut self, op: Op, site: shadow::Site) -> Option<u32> {
        if let Some(wide) = self.wide {
            return wide.bytes_around(op);
        }
        let roots: Vec<_> = op.is_call().then(|| self.plan.roots(site).collect())?;
        (!roots.is_empty()).then(|| self.describe_frame(&roots))
    }

    fn value(&mut self, op: Op, args: &[Operand]) -> Local {
        let result = self.body.locals.push(Type::I32);
        self.insts.push(Inst::new(op, args, &[result]));
        result
    }

    fn end(&mut self, block: Block, terminator: Terminator) {
        let data = &mut self.body.blocks[block];
        (data.insts, data.terminator) = (std::mem::take(&mut self.insts), terminator);
    }

    fn edits(&mut self, site: shadow::Site) {
        let edits = self.plan.edits_before(site);
        if edits.is_empty() {
            return;
        }
        let top = self.value(Op::GlobalGet(self.stack.top), &[]).into();
        for &edit in edits {
            let (Edit::Spill(local, slot) | Edit::Restore(local, slot)) = edit;
            let local = Local::from_u32(local.0);
            let access = slot_access(slot.0, Width::of(self.body.locals[local]).unwrap_or(Width::I32));
            self.insts.push(match edit {
                Edit::Spill(..) => Inst::new(Op::Store(access), &[top, local.into()], &[]),
                Edit::Restore(..) => Inst::new(Op::Load(access), &[top], &[local]),
            });
            if let (Edit::Spill(..), Some(wide)) = (edit, self.wide) {
                self.mark_slot(wide, top, local, slot.0);
            }
        }
    }

    /// Stores the bitmap of a frame after its slots, and returns the frame's size.
    fn describe_frame(&mut self, roots: &[(shadow::Local, shadow::Slot)]) -> u32 {
        let mut bits = Vec::new();
        for &(local, slot) in roots {
            let (local, slot) = (Local::from_u32(local.0), slot.0 as usize);
            bits.resize(
                bits.len().max(slot + if self.body.locals[local] == Type::I64 { 2 } else { 1 }),
                Bit::Zero,
            );
            bits[slot] = match self.function.roots[local] {
                Some(tag @ Operand::Local(_)) => Bit::Tag(tag),
                Some(Operand::I32(1)) => Bit::One,
                _ => Bit::Zero,
            };
        }
        let slots = bits.len() as u32;
        let mut recipes = Vec::new();
        let mut last = slots;
        if bits.len() > SMALL_FRAME {
            recipes = compose(bits.drain(..), WordFormat::BITS_32);
            last = slots << 8 | LARGE_FRAME;
        }
        recipes.extend(compose(bits, FRAME_BITMAP).pop().map(|word| word.with_header(last.into())));
        let bytes = 4 * (slots + recipes.len() as u32);
        let top = self.value(Op::GlobalGet(self.stack.top), &[]).into();
        for (slot, recipe) in (slots..).zip(recipes) {
            let word = self.function.bitmaps.word(recipe, || self.body.locals.push(Type::I32));
            self.insts.push(Inst::new(Op::Store(slot_access(slot, Width::I32)), &[top, word], &[]));
        }
        bytes
    }

    fn move_top(&mut self, direction: BinaryOp, bytes: u32) -> Local {
        let top = self.value(Op::GlobalGet(self.stack.top), &[]);
        let moved = self.value(Op::Binary(direction), &[top.into(), bytes.into()]);
        self.insts.push(Inst::new(Op::GlobalSet(self.stack.top), &[moved.into()], &[]));
        moved
    }

    /// Ends `block` by growing the shadow stack if `top` is past its limit. Returns the block after.
    fn check_limit(&mut self, block: Block, top: Local) -> Block {
        let limit = self.value(Op::GlobalGet(self.stack.limit), &[]);
        let full = self.value(Op::Binary(BinaryOp::GtU), &[top.into(), limit.into()]);
        let next =
            self.body.blocks.push(BlockData { cold: self.body.blocks[block].cold, ..BlockData::default() });
        let insts = vec![Inst::new(Op::Call(self.stack.grow), &[top.into()], &[])];
        let grow = self.body.blocks.push(BlockData { insts, terminator: Terminator::Jump(next), cold: true });
        self.end(block, Terminator::Branch(full.into(), [grow, next]));
        next
    }
}

fn slot_access(slot: u32, width: Width) -> Access {
    Access { width, region: Region::Shadow, offset: 4 * slot }
}
