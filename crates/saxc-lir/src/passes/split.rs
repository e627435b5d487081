//! Splits a huge function into pieces.
//!
//! The blocks are put in an order in which each loop is a range, and that order is cut into pieces, around loops
//! that fit in one. Each piece becomes a function with the results of the original and one parameter, which says at
//! which of its blocks to start. A jump to another piece is a tail call, so returns and tail calls need no change. The
//! back edge of a loop that spans pieces is a tail call too, or a piece could have a loop with two ways in.
//!
//! A local that some piece reads before assigning it is part of the *frame*: it lives in a global of its own, which
//! also suits references. If the function can be entered again while it runs, `preserve` saves the frame around the
//! calls that can do that.

use std::ops::Range;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::cut::cut_blocks;
use super::preserve::Preserver;
use crate::analysis::{Cfg, Liveness, Loops};
use crate::{
    Block, BlockData, Body, Definition, Func, Global, Init, Inst, Local, Module, Op, Terminator, Type,
};

/// Returns the dispatcher that `preserve` made, if any: that may be huge in turn.
pub(super) fn split(
    module: &mut Module,
    func: Func,
    size: usize,
    may_reenter: &dyn Fn(Op) -> bool,
) -> Option<Func> {
    let mut body = std::mem::take(module.funcs[func].body_mut()?);
    let (name, signature) = (module.funcs[func].name.clone(), module.signature_of(func).clone());
    cut_blocks(&mut body, size);
    let mut plan = Plan::new(&body, size);
    plan.funcs = (0..plan.ranges.len())
        .map(|index| module.declare_func(format!("{name}.{index}"), &[Type::I32], &signature.results))
        .collect();
    let pieces: Vec<Piece> = (0..plan.ranges.len()).map(|index| plan.extract(&mut body, index)).collect();

    let mut frame: SecondaryMap<Local, Option<Global>> = SecondaryMap::new();
    for piece in &pieces {
        for local in piece.inherited.iter().filter_map(|local| piece.originals[local]) {
            frame[local].get_or_insert_with(|| module.add_global("frame", body.locals[local], Init::Zero));
        }
    }
    let mut preserver = Preserver::new(&name, frame.values().flatten().copied().collect());
    for (mut piece, &piece_func) in pieces.into_iter().zip(&plan.funcs) {
        piece.use_frame(&frame);
        preserver.wrap_calls(module, &mut piece.body, may_reenter);
        module.funcs[piece_func].definition = Definition::Body(piece.body);
    }

    // What remains of the function fills the frame and starts the first piece.
    let params = (0..signature.params.len()).map(Local::new);
    let fill = params.filter_map(|param| Some(Inst::new(Op::GlobalSet(frame[param]?), &[param.into()], &[])));
    let start = BlockData::new(fill.collect(), plan.far_jump(body.entry()));
    let stub = Body { locals: signature.params.into_iter().collect(), blocks: [start].into_iter().collect() };
    module.funcs[func].definition = Definition::Body(stub);
    preserver.finish(module, size)
}

struct Plan {
    cfg: Cfg,
    loops: Loops,
    /// The part of `loops.order()` in each piece.
    ranges: Vec<Range<usize>>,
    piece_of: SecondaryMap<Block, usize>,
    /// For a block that far jumps go to, its number among those of its piece.
    entry_number: SecondaryMap<Block, Option<u32>>,
    funcs: Vec<Func>,
}

impl Plan {
    fn new(body: &Body, size: usize) -> Self {
        let cfg = Cfg::new(body);
        let loops = Loops::new(&cfg);
        let ranges = choose_ranges(body, &loops, size);
        let members = |(piece, range): (usize, &Range<usize>)| {
            loops.order()[range.clone()].iter().map(move |&block| (block, piece))
        };
        let piece_of = ranges.iter().enumerate().flat_map(members).collect();
        let mut plan =
            Plan { cfg, loops, ranges, piece_of, entry_number: SecondaryMap::new(), funcs: Vec::new() };
        let mut entries = vec![0; plan.ranges.len()];
        for &block in plan.loops.order() {
            if block == body.entry()
                || plan.cfg.predecessors(block).iter().any(|&from| plan.is_far(from, block))
            {
                let count = &mut entries[plan.piece_of[block]];
                plan.entry_number[block] = Some(*count);
                *count += 1;
            }
        }
        plan
    }

    fn is_far(&self, from: Block, to: Block) -> bool {
        let spans_pieces = self.loops.range(to).end > self.ranges[self.piece_of[to]].end;
        self.piece_of[from] != self.piece_of[to] || (self.cfg.is_back_edge(from, to) && spans_pieces)
    }

    fn far_jump(&self, to: Block) -> Terminator {
        Terminator::TailCall(self.funcs[self.piece_of[to]], vec![self.entry_number[to].unwrap_or(0).into()])
    }

    /// Moves the blocks of a piece out of `whole`.
    fn extract(&self, whole: &mut Body, index: usize) -> Piece {
        let range = self.ranges[index].clone();
        let members = &self.loops.order()[range.clone()];
        let near = |block: Block| Block::new(1 + self.loops.range(block).start - range.start);
        let mut body = Body::default();
        let entries = members.iter().copied().filter(|&block| self.entry_number[block].is_some()).map(near);
        let start = Terminator::Switch(body.locals.push(Type::I32).into(), entries.collect());
        body.blocks.push(BlockData::new(Vec::new(), start));

        let (mut renamed, mut originals) = (FxHashMap::default(), SecondaryMap::new());
        let mut rename = |local: &mut Local| {
            let new = *renamed.entry(*local).or_insert_with(|| body.locals.push(whole.locals[*local]));
            originals[new] = Some(std::mem::replace(local, new));
        };
        let (mut stub_for, mut stubs) = (FxHashMap::default(), Vec::new());
        for &block in members {
            let mut data = std::mem::take(&mut whole.blocks[block]);
            data.visit_locals(&mut rename);
            for target in data.terminator.successors_mut() {
                let to = *target;
                let new_stub = || {
                    stubs.push(BlockData::new(Vec::new(), self.far_jump(to)));
                    Block::new(members.len() + stubs.len())
                };
                *target = if self.is_far(block, to) {
                    *stub_for.entry(to).or_insert_with(new_stub)
                } else {
                    near(to)
                };
            }
            body.blocks.push(data);
        }
        stubs.into_iter().for_each(|stub| _ = body.blocks.push(stub));

        let mut inherited = EntitySet::new();
        inherited.extend(Liveness::new(&body, &Cfg::new(&body)).live_in(body.entry()).iter().copied());
        Piece { body, originals, inherited }
    }
}

fn choose_ranges(body: &Body, loops: &Loops, size: usize) -> Vec<Range<usize>> {
    let mut size_before = vec![0];
    for (position, &block) in loops.order().iter().enumerate() {
        size_before.push(size_before[position] + body.blocks[block].size());
    }
    let (mut ranges, mut start, mut position) = (Vec::new(), 0, 0);
    while let Some(&block) = loops.order().get(position) {
        let loop_end = loops.range(block).end;
        let end = if size_before[loop_end] - size_before[position] <= size { loop_end } else { position + 1 };
        if position > start && size_before[end] - size_before[start] > size {
            ranges.push(start..position);
            start = position;
        }
        position = end;
    }
    ranges.push(start..position);
    ranges
}

struct Piece {
    body: Body,
    /// What each local was in the whole function. The parameter was nothing.
    originals: SecondaryMap<Local, Option<Local>>,
    /// The locals that it may read before it assigns them.
    inherited: EntitySet<Local>,
}

impl Piece {
    /// Writes a local of the frame to its global at every assignment, and reads an inherited one at every use.
    fn use_frame(&mut self, frame: &SecondaryMap<Local, Option<Global>>) {
        let global = |local: Local| frame[self.originals[local]?];
        let read = |local: Local| {
            let global = global(local).filter(|_| self.inherited.contains(local))?;
            Some(Inst::new(Op::GlobalGet(global), &[], &[local]))
        };
        let write = |&local: &Local| Some(Inst::new(Op::GlobalSet(global(local)?), &[local.into()], &[]));
        for data in self.body.blocks.values_mut() {
            for inst in std::mem::take(&mut data.insts) {
                let results = inst.results.clone();
                data.insts.extend(inst.uses().filter_map(read));
                data.insts.push(inst);
                data.insts.extend(results.iter().filter_map(write));
            }
            data.insts.extend(data.terminator.uses().filter_map(read));
        }
    }
}
