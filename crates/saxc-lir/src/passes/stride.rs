//! Lets a loop that walks a whole list run ahead of its loads.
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
use smallvec::SmallVec;

use super::control;
use crate::analysis::{Cfg, Loops, cold_blocks};
use crate::{BinaryOp, Block, BlockData, Body, Inst, Local, Op, Operand, Terminator, Type, Width};

/// A loop that does more than this, copies aside, is not held up by its links.
const MOST_WORK: usize = 20;
/// How far a run of right guesses must have gone for a wrong one to be forgiven.
const LONG_RUN_BYTES: i32 = 256;

pub(super) fn guess_links(body: &mut Body) {
    if !body.may_loop() || !body.insts().any(|inst| matches!(inst.op, Op::Load(_))) {
        return;
    }
    let cfg = Cfg::new(body);
    let (loops, cold) = (Loops::new(&cfg), cold_blocks(body, &cfg));
    let mut walks = Vec::new();
    for &header in cfg.order()[1..].iter().filter(|&&block| cfg.is_loop_header(block)) {
        let members = &loops.order()[loops.range(header)];
        if !cold.contains(header)
            && is_tight(body, &cfg, &cold, members)
            && has_one_exit(body, &cold, members)
        {
            walks.extend(chased_pointer(body, &cold, members).map(|pointer| (members, pointer)));
        }
    }
    // A way into one loop may be a way out of another, so all are redirected before any loop is copied.
    let starts: Vec<Block> = walks.iter().map(|walk| redirect_entries(body, &cfg, walk.0[0])).collect();
    for (&(members, pointer), start) in walks.iter().zip(starts) {
        add_guessing_copy(body, members, pointer, start);
    }
    if !walks.is_empty() {
        control::tidy(body);
    }
}

fn is_tight(body: &Body, cfg: &Cfg, cold: &EntitySet<Block>, members: &[Block]) -> bool {
    let work = |&block: &Block| body.blocks[block].insts.iter().filter(|inst| inst.op != Op::Copy);
    let hot = members.iter().filter(|&&block| !cold.contains(block));
    members.len() <= MOST_WORK
        && members.iter().map(|&block| body.blocks[block].insts.len()).sum::<usize>() <= 3 * MOST_WORK
        && members.len() + members.iter().flat_map(work).count() <= MOST_WORK
        && !members[1..].iter().any(|&block| cfg.is_loop_header(block))
        && !hot.flat_map(work).any(|inst| inst.op.is_call())
}

/// A search tends to stop after a few cells, too soon to make up for the first wrong guess.
fn has_one_exit(body: &Body, cold: &EntitySet<Block>, members: &[Block]) -> bool {
    let targets = members.iter().flat_map(|&block| body.blocks[block].terminator.successors());
    targets.filter(|&target| !members.contains(target) && !cold.contains(*target)).count() == 1
}

/// How a local's value follows from what `root` held at the top of the loop.
#[derive(Clone, Copy, PartialEq)]
struct Path {
    root: Local,
    /// The result of the last load on the way, which tells one field from another.
    link: Option<Local>,
}

/// The path of each local that has been assigned since the top of the loop, if it has one.
type Paths = SmallVec<[(Local, Option<Path>); 16]>;

fn path_of(paths: &Paths, local: Local) -> Option<Path> {
    paths.iter().find(|pair| pair.0 == local).map_or(Some(Path { root: local, link: None }), |pair| pair.1)
}

fn assign(paths: &mut Paths, local: Local, path: Option<Path>) {
    paths.retain(|pair| pair.0 != local);
    paths.push((local, path));
}

fn meet(mut paths: Paths, other: &Paths) -> Paths {
    for (local, _) in paths.clone().into_iter().chain(other.iter().copied()) {
        if path_of(&paths, local) != path_of(other, local) {
            assign(&mut paths, local, None);
        }
    }
    paths
}

/// The local that every hot round replaces by the same link of the cell that it points at. If there are two, the
/// other would hold the loop up.
fn chased_pointer(body: &Body, cold: &EntitySet<Block>, members: &[Block]) -> Option<Local> {
    let mut at_end: Vec<(Block, Paths)> = Vec::new();
    let arriving = |at_end: &[(Block, Paths)], block: Block| {
        let mut known =
            at_end.iter().filter(|pair| body.blocks[pair.0].terminator.successors().contains(&block));
        known.next().map(|first| known.fold(first.1.clone(), |paths, other| meet(paths, &other.1)))
    };
    for &block in members.iter().filter(|&&block| !cold.contains(block)) {
        let mut paths = arriving(&at_end, block).unwrap_or_default();
        for inst in &body.blocks[block].insts {
            let from = inst.uses().next().and_then(|local| path_of(&paths, local));
            let path = match (inst.op, inst.args()) {
                (Op::Copy, _) | (Op::Binary(BinaryOp::Add | BinaryOp::Sub), [_, Operand::I32(_)]) => from,
                (Op::Load(access), _) if access.width == Width::I32 => {
                    from.map(|from| Path { link: Some(inst.results()[0]), ..from })
                }
                _ => None,
            };
            inst.results().iter().for_each(|&result| assign(&mut paths, result, path));
        }
        at_end.push((block, paths));
    }
    let round = arriving(&at_end, members[0]).unwrap_or_default();
    let is_chased =
        |&(local, path): &(Local, Option<Path>)| path.is_some_and(|it| it.root == local && it.link.is_some());
    let mut chased = round.into_iter().filter(is_chased).map(|pair| pair.0);
    chased.next().filter(|_| chased.next().is_none())
}

/// Sends the ways into a loop to a new block, and returns that.
fn redirect_entries(body: &mut Body, cfg: &Cfg, header: Block) -> Block {
    let start = body.blocks.push(BlockData::default());
    for &from in cfg.predecessors(header).iter().filter(|&&from| !cfg.is_back_edge(from, header)) {
        let targets = body.blocks[from].terminator.successors_mut().iter_mut();
        targets.filter(|target| **target == header).for_each(|target| *target = start);
    }
    start
}

fn add_guessing_copy(body: &mut Body, members: &[Block], pointer: Local, start: Block) {
    let [top, check, hit, missed] = [(); 4].map(|()| body.blocks.push(BlockData::default()));
    let copies: Vec<Block> =
        members.iter().map(|&block| body.blocks.push(body.blocks[block].clone())).collect();
    for &block in &copies {
        for target in body.blocks[block].terminator.successors_mut() {
            match members.iter().position(|member| member == target) {
                Some(0) => *target = check,
                Some(position) => *target = copies[position],
                None => {}
            }
        }
    }

    let [previous, stride, guess, run_start, test, step] = [(); 6].map(|()| body.locals.push(Type::I32));
    let binary =
        |to, op, left: Local, right: Operand| Inst::new(Op::Binary(op), &[left.into(), right], &[to]);
    let mut define = |block, insts: &[Inst], end| body.blocks[block] = BlockData::new(insts.into(), end);
    // An empty list goes straight to the original loop, which therefore does not become cold.
    let unknown = [Inst::copy(stride, 0), Inst::copy(run_start, 0)];
    define(start, &unknown, Terminator::Branch(pointer.into(), [top, members[0]]));
    define(top, &[Inst::copy(previous, pointer)], Terminator::Jump(copies[0]));
    let comparison = [
        binary(guess, BinaryOp::Add, previous, stride.into()),
        binary(test, BinaryOp::Ne, guess, pointer.into()),
    ];
    define(check, &comparison, Terminator::Branch(test.into(), [missed, hit]));
    define(hit, &[Inst::copy(pointer, guess)], Terminator::Jump(top));
    // The first miss learns the stride, and is forgiven because it has come a long way from address 0.
    let verdict = [
        binary(step, BinaryOp::Sub, pointer, previous.into()),
        Inst::new(Op::Select, &[stride.into(), step.into(), stride.into()], &[stride]),
        binary(test, BinaryOp::Sub, previous, run_start.into()),
        Inst::copy(run_start, pointer),
        binary(test, BinaryOp::Add, test, LONG_RUN_BYTES.into()),
        binary(test, BinaryOp::GtU, test, (2 * LONG_RUN_BYTES).into()),
    ];
    define(missed, &verdict, Terminator::Branch(test.into(), [top, members[0]]));
    body.blocks[missed].cold = true;
}
