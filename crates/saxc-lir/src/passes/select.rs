//! Replaces a branch that only chooses between values by selects, which cannot be mispredicted.
//!
//! The two sides may also store, if they make the same stores to different places or of different values. That is
//! the step of a merge or a partition, whose comparison is as hard to predict as any.

mod blend;

use cranelift_entity::{EntityRef, SecondaryMap};

use self::blend::blend;
use crate::{BinaryOp, Block, Body, Inst, Local, Module, Op, Operand, Terminator};

/// The most instructions in a side. Most of them are copies.
const LONGEST_SIDE: usize = 24;

/// How much a blend of the two sides may compute, now that all of it always runs.
struct Budget {
    operations: usize,
    selects: usize,
}

const WITHOUT_STORES: Budget = Budget { operations: 2, selects: 2 };
const WITH_STORES: Budget = Budget { operations: 4, selects: 5 };

/// Turns each branch whose two sides are a few copies, cheap operations and matching stores, and then meet, into
/// selects.
pub fn branches_to_selects(module: &mut Module) {
    module.funcs.values_mut().filter_map(|function| function.body_mut()).for_each(convert_branches);
}

pub(super) fn convert_branches(body: &mut Body) {
    let mut survey: Option<Survey> = None;
    for block in (0..body.blocks.len()).map(Block::new) {
        let Terminator::Branch(condition, sides) = body.blocks[block].terminator else { continue };
        let Terminator::Jump(join) = body.blocks[sides[0]].terminator else { continue };
        if !sides.iter().all(|&side| side != body.entry() && is_cheap(body, side, join)) {
            continue;
        }
        let stores = body.blocks[sides[0]].insts.iter().any(|inst| inst.op.has_effect());
        if stores && !compares_two_values(body, block, condition) {
            continue;
        }
        let survey = survey.get_or_insert_with(|| Survey::new(body));
        if sides.iter().any(|&side| survey.entries[side] > 1) {
            continue;
        }
        let is_temporary = |local: Local| survey.home_of(local).is_some_and(|home| sides.contains(&home));
        let budget = if stores { WITH_STORES } else { WITHOUT_STORES };
        if let Some(insts) = blend(body, condition, sides, is_temporary, &budget) {
            let data = &mut body.blocks[block];
            data.insts.extend(insts);
            data.terminator = Terminator::Jump(join);
        }
    }
}

fn is_cheap(body: &Body, side: Block, join: Block) -> bool {
    let data = &body.blocks[side];
    let is_cheap = |inst: &Inst| match inst.op {
        Op::Copy | Op::Select | Op::Store(_) => true,
        Op::Binary(op) => !matches!(op, BinaryOp::Div | BinaryOp::DivU | BinaryOp::Rem | BinaryOp::RemU),
        _ => false,
    };
    matches!(data.terminator, Terminator::Jump(next) if next == join)
        && data.insts.len() <= LONGEST_SIDE
        && !data.cold
        && data.insts.iter().all(is_cheap)
}

/// Whether the block ends by asking which of two locals is the greater. Other tests tend to be predictable.
fn compares_two_values(body: &Body, block: Block, condition: Operand) -> bool {
    let mut recent = body.blocks[block].insts.iter().rev().take(LONGEST_SIDE);
    recent.find(|inst| inst.results().iter().any(|&result| condition == result.into())).is_some_and(|test| {
        matches!(test.op, Op::Binary(BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge))
            && test.uses().count() == 2
    })
}

struct Survey {
    /// How many edges go to each block.
    entries: SecondaryMap<Block, u32>,
    /// For each local that is mentioned, the one block that needs it, or none if there are several.
    homes: Vec<Option<Option<Block>>>,
}

impl Survey {
    fn new(body: &Body) -> Self {
        let (mut entries, mut homes) = (SecondaryMap::<Block, u32>::new(), vec![None; body.locals.len()]);
        for (block, data) in &body.blocks {
            data.terminator.successors().iter().for_each(|&next| entries[next] += 1);
            // A local that is read before it is assigned carries a value from elsewhere, or from an earlier visit.
            let read = |local: Local, homes: &mut [Option<Option<Block>>]| {
                homes[local.index()] = Some(homes[local.index()].flatten().filter(|&home| home == block));
            };
            for inst in &data.insts {
                inst.uses().for_each(|local| read(local, &mut homes));
                for result in inst.results() {
                    let home = &mut homes[result.index()];
                    *home = Some(Some(block).filter(|_| home.is_none_or(|home| home == Some(block))));
                }
            }
            data.terminator.uses().for_each(|local| read(local, &mut homes));
        }
        Survey { entries, homes }
    }

    fn home_of(&self, local: Local) -> Option<Block> {
        self.homes.get(local.index()).copied().flatten().flatten()
    }
}
