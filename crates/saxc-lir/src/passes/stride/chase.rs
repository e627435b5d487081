//! Finds the locals that a loop moves along a link in each round.

use cranelift_entity::EntitySet;
use smallvec::SmallVec;

use crate::{BinaryOp, Block, Body, Inst, Local, Op, Operand, Width};

/// How a local's value follows from what `root` held at the top of the loop.
#[derive(Clone, Copy, PartialEq)]
struct Path {
    root: Local,
    /// The result of the last load on the way, which tells one field from another.
    link: Option<Local>,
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
        assignment.map_or(Some(Path { root: local, link: None }), |assignment| assignment.path)
    }

    fn assign(&mut self, local: Local, path: Option<Path>) {
        self.0.retain(|assignment| assignment.local != local);
        self.0.push(Assignment { local, path });
    }

    fn meet(mut self, other: &Paths) -> Paths {
        for Assignment { local, .. } in self.0.clone().into_iter().chain(other.0.iter().copied()) {
            if self.of(local) != other.of(local) {
                self.assign(local, None);
            }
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
                self.of(from).map(|path| Path { link: Some(inst.results()[0]), ..path })
            }
            _ => None,
        };
        for &result in inst.results() {
            self.assign(result, path);
        }
    }
}

/// The locals that every hot round replaces by the same link of the cell that they point at. The loop has no
/// other in it, and `members` are in order.
pub(super) fn chased_pointers(body: &Body, cold: &EntitySet<Block>, members: &[Block]) -> Vec<Local> {
    let mut at_end: Vec<(Block, Paths)> = Vec::new();
    for &block in members.iter().filter(|&&block| !cold.contains(block)) {
        let mut paths = arriving(body, &at_end, block);
        for inst in &body.blocks[block].insts {
            paths.step(inst);
        }
        at_end.push((block, paths));
    }
    let is_chased =
        |it: &Assignment| it.path.is_some_and(|path| path.root == it.local && path.link.is_some());
    arriving(body, &at_end, members[0]).0.into_iter().filter(is_chased).map(|it| it.local).collect()
}

/// What holds on all the edges to `block` from those seen so far.
fn arriving(body: &Body, at_end: &[(Block, Paths)], block: Block) -> Paths {
    let sources =
        at_end.iter().filter(|(from, _)| body.blocks[*from].terminator.successors().contains(&block));
    let mut sources = sources.map(|(_, paths)| paths);
    let first = sources.next().cloned().unwrap_or_default();
    sources.fold(first, Paths::meet)
}
