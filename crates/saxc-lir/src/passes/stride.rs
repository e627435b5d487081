//! Lets a loop that walks a whole list, or two in step, run ahead of its loads.
//!
//! Such a loop waits for each link before it can fetch the next. But cells that were made one after another lie at
//! even steps, and so do those of a free list. So the loop gets a copy that *guesses* each link from the last step,
//! and checks the guess with a branch, which the processor predicts and does not wait for. The idea is from
//! Francesco Mazzoli's "Beating the L1 cache with value speculation".
//!
//! A wrong guess after a long run is only a gap. After a short one, the original loop takes over for good, so a
//! scattered list costs at most one more misprediction. A guess is used only if it equals the link, so the choice of
//! loops and locals cannot change the meaning.

use cranelift_entity::EntitySet;

use super::chase::{Chase, short_loops};
use super::control;
use crate::analysis::{Cfg, Loops, cold_blocks};
use crate::{BinaryOp, Block, BlockData, Body, Inst, Local, Op, Operand, Terminator, Type};

/// Each list that is guessed takes two more registers.
const MOST_LISTS: usize = 2;
/// How far a run of right guesses must have gone for a wrong one to be forgiven.
const LONG_RUN_BYTES: i32 = 256;

/// A loop that is worth a guessing copy.
struct Walk<'a> {
    /// Its blocks, the header first.
    members: &'a [Block],
    /// All the locals that it moves along links. One that was not guessed would hold it up.
    pointers: Vec<Local>,
}

/// Returns whether there was any such loop.
pub(super) fn guess_links(body: &mut Body) -> bool {
    if !body.may_loop() || !body.insts().any(|inst| matches!(inst.op, Op::Load(_))) {
        return false;
    }
    let cfg = Cfg::new(body);
    let (loops, cold) = (Loops::new(&cfg), cold_blocks(body, &cfg));
    let mut walks = Vec::new();
    for members in short_loops(body, &cfg, &loops, &cold) {
        let chases = Chase::all_in(body, &cold, members);
        let walk = Walk { members, pointers: chases.iter().map(|chase| chase.pointer).collect() };
        if (1..=MOST_LISTS).contains(&chases.len())
            && chases.iter().all(|chase| chase.always_moves)
            && walk.goes_to_the_end(body, &cold)
        {
            walks.push(walk);
        }
    }
    if walks.is_empty() {
        return false;
    }
    if walks[0].members[0] == body.entry() {
        // The guesses need a place to start, before the loop.
        body.prepend(Vec::new());
        return guess_links(body);
    }
    // A way into one loop may be a way out of another, so all are redirected before any loop is copied.
    let starts: Vec<Block> = walks.iter().map(|walk| redirect_entries(body, &cfg, walk.members[0])).collect();
    for (walk, start) in walks.iter().zip(starts) {
        walk.add_guessing_copy(body, start);
    }
    control::tidy(body);
    true
}

/// Sends the ways into a loop to a new block, and returns that.
fn redirect_entries(body: &mut Body, cfg: &Cfg, header: Block) -> Block {
    let start = body.blocks.push(BlockData::default());
    for &from in cfg.predecessors(header).iter().filter(|&&from| !cfg.is_back_edge(from, header)) {
        for target in body.blocks[from].terminator.successors_mut() {
            if *target == header {
                *target = start;
            }
        }
    }
    start
}

/// The locals with which one pointer is guessed.
struct Guess {
    pointer: Local,
    previous: Local,
    /// Zero until it is known.
    stride: Local,
    next: Local,
}

fn binary(result: Local, op: BinaryOp, left: Local, right: impl Into<Operand>) -> Inst {
    Inst::new(Op::Binary(op), &[left.into(), right.into()], &[result])
}

impl Walk<'_> {
    /// Whether it has no more ways out than lists that can end. A search tends to stop after a few cells, too soon
    /// to make up for the first wrong guess.
    fn goes_to_the_end(&self, body: &Body, cold: &EntitySet<Block>) -> bool {
        let is_outside = |target: &Block| !self.members.contains(target) && !cold.contains(*target);
        let leaves = |block: &&Block| body.blocks[**block].terminator.successors().iter().any(is_outside);
        (1..=self.pointers.len()).contains(&self.members.iter().filter(leaves).count())
    }

    /// Copies the loop, with its back edges going to `latch`. Returns the copy of its header.
    fn copy(&self, body: &mut Body, latch: Block) -> Block {
        let copies: Vec<Block> =
            self.members.iter().map(|&block| body.blocks.push(body.blocks[block].clone())).collect();
        for &block in &copies {
            for target in body.blocks[block].terminator.successors_mut() {
                match self.members.iter().position(|member| member == target) {
                    Some(0) => *target = latch,
                    Some(position) => *target = copies[position],
                    None => {}
                }
            }
        }
        copies[0]
    }

    fn add_guessing_copy(&self, body: &mut Body, start: Block) {
        use BinaryOp::{Add, GtU, Ne, Or, Sub};
        let [top, check, hit, missed] = [(); 4].map(|()| body.blocks.push(BlockData::default()));
        let (original, copy) = (self.members[0], self.copy(body, check));
        let mut local = || body.locals.push(Type::I32);
        let [run_start, test, scratch] = [local(), local(), local()];
        let guess = |&pointer| Guess { pointer, previous: local(), stride: local(), next: local() };
        let guesses: Vec<Guess> = self.pointers.iter().map(guess).collect();

        let mut add = |block: Block, insts: &[Inst]| body.blocks[block].insts.extend_from_slice(insts);
        for (position, &Guess { pointer, previous, stride, next }) in guesses.iter().enumerate() {
            add(start, &[Inst::copy(stride, 0)]);
            add(top, &[Inst::copy(previous, pointer)]);
            add(check, &[binary(next, Add, previous, stride)]);
            if position == 0 {
                add(check, &[binary(test, Ne, next, pointer)]);
            } else {
                add(check, &[binary(scratch, Ne, next, pointer), binary(test, Or, test, scratch)]);
            }
            add(hit, &[Inst::copy(pointer, next)]);
            let learn = Inst::new(Op::Select, &[stride.into(), scratch.into(), stride.into()], &[stride]);
            add(missed, &[binary(scratch, Sub, pointer, previous), learn]);
        }
        // The first miss learns the strides, and is forgiven because it has come a long way from address 0.
        let Guess { pointer, previous, .. } = guesses[0];
        add(start, &[Inst::copy(run_start, 0)]);
        add(missed, &[binary(test, Sub, previous, run_start), Inst::copy(run_start, pointer)]);
        add(missed, &[binary(test, Add, test, LONG_RUN_BYTES), binary(test, GtU, test, 2 * LONG_RUN_BYTES)]);

        // An empty list goes straight to the original loop, which therefore does not become cold.
        body.blocks[start].terminator = Terminator::Branch(pointer.into(), [top, original]);
        body.blocks[top].terminator = Terminator::Jump(copy);
        body.blocks[check].terminator = Terminator::Branch(test.into(), [missed, hit]);
        body.blocks[hit].terminator = Terminator::Jump(top);
        body.blocks[missed].terminator = Terminator::Branch(test.into(), [top, original]);
        body.blocks[missed].cold = true;
    }
}
