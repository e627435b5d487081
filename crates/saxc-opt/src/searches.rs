//! Reorders a three-way comparison so that equality is tested first.
//!
//! Two tests of one pair of integers tell less, equal and greater apart, however they are spelt. If less and greater
//! each do a little work and then meet, as the steps of a search do, the choice between them can be a select that is
//! never mispredicted. But the rare stop has to be out of the way first.

use rustc_hash::FxHashMap;
use saxc_mir::{Block, Case, Function, Op, Prim, Rep, Terminator, Value};

use crate::simplify::Orders;

/// The most instructions of a side that a select could take in.
const LONGEST_STEP: usize = 6;

/// A comparison of two integers.
#[derive(Clone, Copy)]
struct Comparison {
    operands: [Value; 2],
    /// When it is true.
    holds: Orders,
}

/// A block that a test goes to, and how the operands are then ordered.
#[derive(Clone, Copy)]
struct Side {
    block: Block,
    orders: Orders,
}

pub(crate) fn test_equality_first(function: &mut Function) -> bool {
    let mut comparisons = FxHashMap::default();
    for inst in function.insts() {
        if let Op::Prim(prim) = inst.op
            && let Some(holds) = Orders::where_true(prim)
            && matches!(function.rep(inst.args[0]), Rep::I32 | Rep::I64)
        {
            comparisons.insert(inst.results[0], Comparison { operands: [inst.args[0], inst.args[1]], holds });
        }
    }
    let mut changed = false;
    for block in function.blocks.keys().filter(|_| comparisons.len() > 1) {
        changed |= reorder(function, &comparisons, block).is_some();
    }
    changed
}

/// The operands of the test that ends a block, and its two sides.
fn test(
    function: &Function,
    comparisons: &FxHashMap<Value, Comparison>,
    block: Block,
) -> Option<([Value; 2], [Side; 2])> {
    let end = &function.blocks[block].end;
    let Terminator::Switch(condition, _) = end else { return None };
    let Comparison { operands, holds } = *comparisons.get(condition)?;
    let sides = [
        Side { block: end.target_for(0)?, orders: holds.negated() },
        Side { block: end.target_for(1)?, orders: holds },
    ];
    Some((operands, sides))
}

fn reorder(function: &mut Function, comparisons: &FxHashMap<Value, Comparison>, block: Block) -> Option<()> {
    let ([a, b], sides) = test(function, comparisons, block)?;
    let decided = *sides.iter().find(|side| side.orders == Orders::LESS || side.orders == Orders::GREATER)?;
    let rest = *sides.iter().find(|side| side.block != decided.block)?;
    let (operands, mut later) = test(function, comparisons, rest.block)?;
    for side in &mut later {
        side.orders = rest.orders & if operands == [a, b] { side.orders } else { side.orders.flipped() };
    }
    let target =
        |orders| later.iter().chain([&decided]).find(|side| side.orders == orders).map(|side| side.block);
    let (less, equal, greater) = (target(Orders::LESS)?, target(Orders::EQUAL)?, target(Orders::GREATER)?);
    let only_tests = function.blocks[rest.block].insts.len() <= 1
        && is_cheap(function, rest.block, |op| matches!(op, Op::Prim(_)));
    if !(operands == [a, b] || operands == [b, a])
        || !only_tests
        || step(function, less)? != step(function, greater)?
    {
        return None;
    }
    // The second comparison moves up with the first, since it may have other uses.
    let site = function.blocks[block].site;
    let second = std::mem::take(&mut function.blocks[rest.block].insts);
    function.blocks[block].insts.extend(second);
    for (from, prim, no, yes) in [(block, Prim::Eq, rest.block, equal), (rest.block, Prim::Lt, greater, less)]
    {
        let holds = function.push(from, Op::Prim(prim), &[a, b], &[Rep::I32], site)[0];
        function.blocks[from].end = Terminator::Switch(holds, vec![(Case::Is(0), no), (Case::Is(1), yes)]);
    }
    Some(())
}

fn is_cheap(function: &Function, block: Block, is_allowed: impl Fn(&Op) -> bool) -> bool {
    let insts = &function.blocks[block].insts;
    let may_trap = |op: &Op| matches!(op, Op::Prim(prim) if prim.is_division());
    insts.len() <= LONGEST_STEP && insts.iter().all(|inst| is_allowed(&inst.op) && !may_trap(&inst.op))
}

/// Where a side goes next, if it only computes and stores on the way.
fn step(function: &Function, side: Block) -> Option<Block> {
    let Terminator::Jump(next, _) = function.blocks[side].end else { return None };
    let is_plain =
        |op: &Op| matches!(op, Op::Prim(_) | Op::Cast | Op::Construct(..) | Op::Hole(_) | Op::Fill(..));
    is_cheap(function, side, is_plain).then_some(next)
}
