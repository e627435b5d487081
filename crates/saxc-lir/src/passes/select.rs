//! Replaces a branch that only chooses between values by a select, which cannot be mispredicted.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use crate::{BinaryOp, Block, Body, Inst, Local, Module, Op, Operand, Terminator};

/// The most arithmetic that one side may do, now that it always runs.
const MOST_OPERATIONS: usize = 1;
const MOST_COPIES: usize = 12;
const MOST_SELECTS: usize = 2;

/// What one side of a branch leaves in the locals that it assigns.
type Assigned = SmallVec<[(Local, Operand); 8]>;

/// Turns each branch whose two sides are a few copies and cheap operations, and then meet, into selects.
pub fn branches_to_selects(module: &mut Module) {
    for body in module.funcs.values_mut().filter_map(|function| function.body_mut()) {
        let mut entries: SecondaryMap<Block, u32> = SecondaryMap::new();
        body.blocks
            .values()
            .flat_map(|block| block.terminator.successors())
            .for_each(|&next| entries[next] += 1);
        // For each local, the one block that mentions it, or none if there are several.
        let mut homes: Option<Vec<Option<Option<Block>>>> = None;
        for block in (0..body.blocks.len()).map(Block::new) {
            let Terminator::Branch(condition, sides) = body.blocks[block].terminator else { continue };
            let [Some(join), Some(other)] =
                sides.map(|side| next_if_cheap(body, side).filter(|_| entries[side] == 1))
            else {
                continue;
            };
            if join == other && !sides.contains(&body.entry()) {
                let homes = homes.get_or_insert_with(|| find_homes(body));
                let is_temporary = |local: Local| matches!(homes.get(local.index()), Some(Some(Some(home))) if sides.contains(home));
                convert(body, block, condition, sides, join, is_temporary);
            }
        }
    }
}

fn next_if_cheap(body: &Body, side: Block) -> Option<Block> {
    let data = &body.blocks[side];
    let Terminator::Jump(next) = data.terminator else { return None };
    let is_cheap = |inst: &Inst| match inst.op {
        Op::Copy => true,
        Op::Binary(op) => !matches!(op, BinaryOp::Div | BinaryOp::DivU | BinaryOp::Rem | BinaryOp::RemU),
        _ => false,
    };
    let operations = data.insts.iter().filter(|inst| inst.op != Op::Copy).count();
    let small = data.insts.len() <= MOST_COPIES && operations <= MOST_OPERATIONS;
    (small && !data.cold && data.insts.iter().all(is_cheap)).then_some(next)
}

fn find_homes(body: &Body) -> Vec<Option<Option<Block>>> {
    let mut homes = vec![None; body.locals.len()];
    for (block, data) in &body.blocks {
        let mut assigned: SmallVec<[Local; 8]> = SmallVec::new();
        let mut mention = |local: Local, is_private: bool| {
            let home: &mut Option<Option<Block>> = &mut homes[local.index()];
            *home = Some(Some(block).filter(|_| is_private && home.is_none_or(|home| home == Some(block))));
        };
        for inst in &data.insts {
            // A local that is read before it is assigned carries a value from an earlier visit.
            let small = data.insts.len() <= MOST_COPIES;
            inst.uses().for_each(|local| mention(local, small && assigned.contains(&local)));
            inst.results().iter().for_each(|&local| mention(local, small));
            assigned.extend(inst.results().iter().copied().filter(|_| small));
        }
        data.terminator.uses().for_each(|local| mention(local, false));
    }
    homes
}

fn value_in(assigned: &Assigned, operand: Operand) -> Operand {
    assigned.iter().rev().find(|pair| Operand::Local(pair.0) == operand).map_or(operand, |pair| pair.1)
}

fn convert(
    body: &mut Body,
    block: Block,
    condition: Operand,
    sides: [Block; 2],
    join: Block,
    is_temporary: impl Fn(Local) -> bool,
) {
    let mut insts = Vec::new();
    let [yes, no] = sides.map(|side| {
        let mut assigned = Assigned::new();
        for inst in &body.blocks[side].insts {
            let args: SmallVec<[Operand; 2]> =
                inst.args().iter().map(|&arg| value_in(&assigned, arg)).collect();
            let (target, mut value) = (inst.results()[0], args[0]);
            if inst.op != Op::Copy {
                let fresh = body.locals.push(body.locals[target]);
                insts.push(Inst::new(inst.op, &args, &[fresh]));
                value = fresh.into();
            }
            assigned.push((target, value));
        }
        assigned
    });
    let mut targets: Vec<Local> =
        yes.iter().chain(&no).map(|pair| pair.0).filter(|&local| !is_temporary(local)).collect();
    targets.sort_unstable();
    targets.dedup();
    let choices = |&target: &Local| [&yes, &no].map(|side| value_in(side, target.into()));
    let selects = targets.iter().map(choices).filter(|[yes, no]| yes != no).count();
    if selects > MOST_SELECTS || targets.iter().any(|&target| body.locals[target].is_reference()) {
        return;
    }
    let mut copies = Vec::new();
    for target in &targets {
        let ([yes, no], chosen) = (choices(target), body.locals.push(body.locals[*target]));
        insts.push(if yes == no {
            Inst::copy(chosen, yes)
        } else {
            Inst::new(Op::Select, &[yes, no, condition], &[chosen])
        });
        copies.push(Inst::copy(*target, chosen));
    }
    let data = &mut body.blocks[block];
    data.insts.extend(insts.into_iter().chain(copies));
    data.terminator = Terminator::Jump(join);
}
