//! Replaces a branch that only chooses between values by selects, which cannot be mispredicted.
//!
//! Either side may be empty. The two may also store, if each makes as many stores, of the same widths. Nothing
//! that can trap comes to run where it did not: a side with a load, a division or a call is left alone, and each
//! store still goes to the place that its side would have chosen.
//!
//! Afterwards both sides are always computed, which must cost less than the mispredictions saved. So there is a
//! budget, and the larger one, for sides that store, is only for a test that [orders two numbers](orders_numbers).

mod blend;
mod survey;
mod terms;

use self::blend::Blend;
use self::survey::Survey;
use crate::{BinaryOp, Block, Body, Inst, Op, Operand, Terminator, UnaryOp};

/// The most instructions in a side. Most of them are copies.
const LONGEST_SIDE: usize = 24;
/// How many copies and negations to look through for the comparison behind a condition.
const LONGEST_SPELLING: usize = 6;

/// What a blend of two sides computes.
#[derive(Clone, Copy)]
struct Cost {
    operations: usize,
    selects: usize,
}

impl Cost {
    const WITHOUT_STORES: Cost = Cost { operations: 2, selects: 2 };
    const WITH_STORES: Cost = Cost { operations: 4, selects: 5 };

    fn fits(self, budget: Cost) -> bool {
        self.operations <= budget.operations && self.selects <= budget.selects
    }
}

/// A branch whose two ways meet at once.
struct Fork {
    condition: Operand,
    /// The block on each way, unless it goes straight to the join.
    sides: [Option<Block>; 2],
    join: Block,
}

/// Returns whether there was any.
pub(super) fn convert_branches(body: &mut Body) -> bool {
    // Most functions have no fork, and are spared the survey.
    let mut survey = None;
    let mut changed = false;
    for block in body.blocks.keys() {
        let Some(fork) = Fork::at(body, block) else { continue };
        let survey = survey.get_or_insert_with(|| Survey::new(body));
        if let Some(blend) = fork.blend(body, block, survey) {
            let insts = blend.write(body);
            body.blocks[block].insts.extend(insts);
            body.blocks[block].terminator = Terminator::Jump(fork.join);
            changed = true;
        }
    }
    changed
}

impl Fork {
    fn at(body: &Body, block: Block) -> Option<Fork> {
        let Terminator::Branch(condition, [yes, no]) = body.blocks[block].terminator else { return None };
        let (sides, join) = match (cheap_way_on(body, yes), cheap_way_on(body, no)) {
            (Some(join), Some(other)) if join == other => ([Some(yes), Some(no)], join),
            (Some(join), _) if join == no => ([Some(yes), None], join),
            (_, Some(join)) if join == yes => ([None, Some(no)], join),
            _ => return None,
        };
        Some(Fork { condition, sides, join })
    }

    /// The code to put in its place, if that pays.
    fn blend(&self, body: &Body, block: Block, survey: &Survey) -> Option<Blend> {
        if self.sides.iter().flatten().any(|&side| survey.has_other_entries(side)) {
            return None;
        }
        let sides = self.sides.map(|side| side.map_or(&[][..], |side| &body.blocks[side].insts));
        let stores = sides[0].iter().any(|inst| inst.op.has_effect());
        if stores && !orders_numbers(body, block, self.condition, survey) {
            return None;
        }
        let is_temporary = |local| self.sides.iter().flatten().any(|&side| survey.is_private(local, side));
        let blend = Blend::new(body, self.condition, sides, is_temporary)?;
        blend.cost().fits(if stores { Cost::WITH_STORES } else { Cost::WITHOUT_STORES }).then_some(blend)
    }
}

/// Where a block jumps to, if it could be a side.
fn cheap_way_on(body: &Body, block: Block) -> Option<Block> {
    let data = &body.blocks[block];
    let Terminator::Jump(next) = data.terminator else { return None };
    let is_cheap = !data.cold && data.insts.len() <= LONGEST_SIDE && data.insts.iter().all(is_cheap);
    (is_cheap && block != body.entry()).then_some(next)
}

fn is_cheap(inst: &Inst) -> bool {
    use BinaryOp::{Div, DivU, Rem, RemU};
    use UnaryOp::{Ceil, Floor, Sqrt, TruncI32, TruncI64};
    match inst.op {
        Op::Copy | Op::Select | Op::Store(_) => true,
        Op::Unary(op) => !matches!(op, Sqrt | Floor | Ceil | TruncI32 | TruncI64),
        Op::Binary(op) => !matches!(op, Div | DivU | Rem | RemU),
        _ => false,
    }
}

/// Whether a condition asks which of two numbers is the greater, however that is spelt. Such a test follows the
/// data, where a test for equality mostly goes one way. The answer is only a hint.
fn orders_numbers(body: &Body, block: Block, mut condition: Operand, survey: &Survey) -> bool {
    use BinaryOp::{Eq, Ne, Xor};
    for _ in 0..LONGEST_SPELLING {
        let Some(local) = condition.as_local() else { break };
        let mut recent = body.blocks[block].insts.iter().rev().take(LONGEST_SIDE);
        let nearby = recent.find(|inst| inst.results().contains(&local));
        let Some(test) = nearby.or_else(|| survey.only_assignment(body, local)) else { break };
        condition = match (test.op, test.args()) {
            (Op::Copy | Op::Unary(UnaryOp::Eqz), &[truth])
            | (Op::Binary(Eq | Ne | Xor), &[truth, Operand::I32(0 | 1)] | &[Operand::I32(0 | 1), truth]) => {
                truth
            }
            (Op::Binary(op), _) => return op.is_comparison() && !matches!(op, Eq | Ne),
            _ => break,
        };
    }
    false
}
