//! Who goes to each block, and where each local is assigned and needed.

use cranelift_entity::EntityRef;

use crate::{Block, Body, Inst, Local};

/// Which blocks need a local.
#[derive(Clone, Copy, PartialEq)]
enum Home {
    Unseen,
    /// Only this one, which assigns it before it reads it.
    Private(Block),
    Shared,
}

#[derive(Clone, Copy)]
enum Assigned {
    Never,
    Once { block: Block, index: usize },
    Often,
}

/// Converting a branch leaves this true enough: it adds no mention of a private local, and moves no instruction.
pub(super) struct Survey {
    entries: Vec<u32>,
    homes: Vec<Home>,
    assigned: Vec<Assigned>,
}

impl Survey {
    pub(super) fn new(body: &Body) -> Self {
        let mut survey = Survey {
            entries: vec![0; body.blocks.len()],
            homes: vec![Home::Unseen; body.locals.len()],
            assigned: vec![Assigned::Never; body.locals.len()],
        };
        for (block, data) in &body.blocks {
            for (index, inst) in data.insts.iter().enumerate() {
                for local in inst.uses() {
                    survey.read(local, block);
                }
                for &local in inst.results() {
                    survey.assign(local, block, index);
                }
            }
            for local in data.terminator.uses() {
                survey.read(local, block);
            }
            for next in data.terminator.successors() {
                survey.entries[next.index()] += 1;
            }
        }
        survey
    }

    pub(super) fn has_other_entries(&self, block: Block) -> bool {
        self.entries[block.index()] > 1
    }

    /// Whether nothing outside `block` can read what it assigns to `local`.
    pub(super) fn is_private(&self, local: Local, block: Block) -> bool {
        self.homes.get(local.index()) == Some(&Home::Private(block))
    }

    pub(super) fn only_assignment<'a>(&self, body: &'a Body, local: Local) -> Option<&'a Inst> {
        match *self.assigned.get(local.index())? {
            Assigned::Once { block, index } => Some(&body.blocks[block].insts[index]),
            Assigned::Never | Assigned::Often => None,
        }
    }

    /// A local that is read before it is assigned carries a value from elsewhere, or from an earlier visit.
    fn read(&mut self, local: Local, block: Block) {
        if !self.is_private(local, block) {
            self.homes[local.index()] = Home::Shared;
        }
    }

    fn assign(&mut self, local: Local, block: Block, index: usize) {
        let is_private = self.homes[local.index()] == Home::Unseen || self.is_private(local, block);
        self.homes[local.index()] = if is_private { Home::Private(block) } else { Home::Shared };
        self.assigned[local.index()] = match self.assigned[local.index()] {
            Assigned::Never => Assigned::Once { block, index },
            _ => Assigned::Often,
        };
    }
}
