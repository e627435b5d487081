//! Finds the locals that a loop moves along links.

use cranelift_entity::EntitySet;
use smallvec::SmallVec;

use crate::analysis::{Cfg, Loops};
use crate::{BinaryOp, Block, Body, Inst, Local, Op, Operand, Width};

/// A loop that does more than this, copies aside, is not held up by its links.
const MOST_WORK: usize = 20;

/// The blocks of each hot loop that is short, has no other in it, and makes no hot call.
pub(super) fn short_loops<'a>(
    body: &Body,
    cfg: &Cfg,
    loops: &'a Loops,
    cold: &EntitySet<Block>,
) -> Vec<&'a [Block]> {
    let work = |&block: &Block| body.blocks[block].insts.iter().filter(|inst| inst.op != Op::Copy);
    let is_short = |members: &&[Block]| {
        let hot = members.iter().filter(|&&block| !cold.contains(block));
        members.len() <= MOST_WORK
            && members.iter().map(|&block| body.blocks[block].insts.len()).sum::<usize>() <= 3 * MOST_WORK
            && members.len() + members.iter().flat_map(work).count() <= MOST_WORK
            && !members[1..].iter().any(|&block| cfg.is_loop_header(block))
            && !hot.flat_map(work).any(|inst| inst.op.is_call())
    };
    let headers = cfg.order().iter().filter(|&&block| cfg.is_loop_header(block) && !cold.contains(block));
    headers.map(|&header| &loops.order()[loops.range(header)]).filter(is_short).collect()
}

/// A local that hot rounds replace by one and the same link of the cell that it points at.
pub(super) struct Chase {
    pub pointer: Local,
    /// The result of the load of that link.
    pub link: Local,
    /// Whether every hot round does so. The others leave it as it is.
    pub always_moves: bool,
}

/// How a local's value follows from what `root` held at the top of the loop.
#[derive(Clone, Copy, PartialEq)]
struct Path {
    root: Local,
    /// The result of the last load on the way, which tells one field from another.
    link: Option<Local>,
    /// Whether the value may instead be the root itself.
    may_stay: bool,
}

impl Path {
    /// What describes a value that is one or the other.
    fn either(a: Option<Path>, b: Option<Path>) -> Option<Path> {
        let (a, b) = (a?, b?);
        let agree = a.root == b.root && (a.link == b.link || a.link.is_none() || b.link.is_none());
        agree.then_some(Path { root: a.root, link: a.link.or(b.link), may_stay: a.may_stay || b.may_stay })
    }
}

#[derive(Clone, Copy)]
struct Assignment {
    local: Local,
    path: Option<Path>,
}

/// The locals that have been assigned since the top of the loop.
#[derive(Clone, Default)]
struct Paths(SmallVec<[Assignment; 16]>);

impl Paths {
    fn of(&self, local: Local) -> Option<Path> {
        let assignment = self.0.iter().find(|assignment| assignment.local == local);
        assignment
            .map_or(Some(Path { root: local, link: None, may_stay: true }), |assignment| assignment.path)
    }

    fn assign(&mut self, local: Local, path: Option<Path>) {
        self.0.retain(|assignment| assignment.local != local);
        self.0.push(Assignment { local, path });
    }

    fn meet(mut self, other: &Paths) -> Paths {
        for Assignment { local, .. } in self.0.clone().into_iter().chain(other.0.iter().copied()) {
            self.assign(local, Path::either(self.of(local), other.of(local)));
        }
        self
    }

    /// Adding a constant or masking a tag off leaves a pointer to the same cell.
    fn step(&mut self, inst: &Inst) {
        use BinaryOp::{Add, And, Or, Sub};
        let path = match (inst.op, inst.args()) {
            (Op::Copy, &[Operand::Local(from)])
            | (Op::Binary(Add | Sub | And | Or), &[Operand::Local(from), Operand::I32(_)])
            | (Op::Binary(Add | And | Or), &[Operand::I32(_), Operand::Local(from)]) => self.of(from),
            (Op::Load(access), &[Operand::Local(from)]) if access.width == Width::I32 => {
                self.of(from).map(|path| Path { link: Some(inst.results()[0]), may_stay: false, ..path })
            }
            (Op::Select, &[Operand::Local(yes), Operand::Local(no), _]) => {
                Path::either(self.of(yes), self.of(no))
            }
            _ => None,
        };
        for &result in inst.results() {
            self.assign(result, path);
        }
    }
}

impl Chase {
    /// Those of one of the [`short_loops`].
    pub(super) fn all_in(body: &Body, cold: &EntitySet<Block>, members: &[Block]) -> Vec<Chase> {
        let mut at_end: Vec<(Block, Paths)> = Vec::new();
        for &block in members.iter().filter(|&&block| !cold.contains(block)) {
            let mut paths = arriving(body, &at_end, block);
            for inst in &body.blocks[block].insts {
                paths.step(inst);
            }
            at_end.push((block, paths));
        }
        let chase = |Assignment { local, path }| {
            let path = path.filter(|path| path.root == local)?;
            Some(Chase { pointer: local, link: path.link?, always_moves: !path.may_stay })
        };
        arriving(body, &at_end, members[0]).0.into_iter().filter_map(chase).collect()
    }
}

/// What holds on all the edges to `block` from those seen so far.
fn arriving(body: &Body, at_end: &[(Block, Paths)], block: Block) -> Paths {
    let sources =
        at_end.iter().filter(|(from, _)| body.blocks[*from].terminator.successors().contains(&block));
    let mut sources = sources.map(|(_, paths)| paths);
    let first = sources.next().cloned().unwrap_or_default();
    sources.fold(first, Paths::meet)
}
