//! Reorders a three-way comparison so that equality is tested first.
//!
//! A search goes left, right, or stops. Once the rare stop is out of the way, left and right differ
//! only in their values, and the choice can be a select that is never mispredicted.

use saxc_mir::Case::Is;
use saxc_mir::{Block, Function, Inst, Op, Prim, Rep, Terminator, Value};

/// The integer comparison that ends a block, and its targets for false and for true.
fn comparison(function: &Function, block: Block) -> Option<(Prim, [Value; 2], [Block; 2])> {
    let data = &function.blocks[block];
    let (Terminator::Switch(condition, cases), Inst { op: Op::Prim(prim), args, results, .. }) =
        (&data.end, data.insts.last()?)
    else {
        return None;
    };
    let ([(Is(0), no), (Is(1), yes)] | [(Is(1), yes), (Is(0), no)]) = cases[..] else { return None };
    let is_integer = matches!(function.rep(args[0]), Rep::I32 | Rep::I64);
    (is_integer && prim.is_comparison() && results[0] == *condition)
        .then(|| (*prim, [args[0], args[1]], [no, yes]))
}

/// Whether a side only moves on: by a little arithmetic, or by leaving a hole in the cell that it has just read.
fn is_step(insts: &[Inst]) -> bool {
    matches!(
        insts,
        [] | [Inst { op: Op::Prim(_), .. }]
            | [
                Inst { op: Op::Construct(..), .. },
                Inst { op: Op::Hole(_), .. },
                Inst { op: Op::Fill(..), .. }
            ]
    )
}

pub(crate) fn test_equality_first(function: &mut Function) {
    for block in function.blocks.keys() {
        let Some((Prim::Lt, [a, b], [rest, less])) = comparison(function, block) else { continue };
        let (equal, greater) = match comparison(function, rest) {
            Some((Prim::Lt, operands, [equal, greater])) if operands == [b, a] => (equal, greater),
            Some((Prim::Eq, operands, [greater, equal])) if operands == [a, b] || operands == [b, a] => {
                (equal, greater)
            }
            _ => continue,
        };
        let next = |side: Block| match &function.blocks[side] {
            data if !is_step(&data.insts) => None,
            data => data.end.successor(0).filter(|_| matches!(data.end, Terminator::Jump(..))),
        };
        if function.blocks[rest].insts.len() > 1 || next(less).is_none() || next(less) != next(greater) {
            continue;
        }
        // The second comparison moves up with the first, since it may have other uses.
        let site = function.blocks[block].site;
        let second = std::mem::take(&mut function.blocks[rest].insts);
        function.blocks[block].insts.extend(second);
        let is_equal = function.push(block, Op::Prim(Prim::Eq), &[a, b], &[Rep::I32], site)[0];
        let is_less = function.push(rest, Op::Prim(Prim::Lt), &[a, b], &[Rep::I32], site)[0];
        function.blocks[block].end = Terminator::Switch(is_equal, vec![(Is(0), rest), (Is(1), equal)]);
        function.blocks[rest].end = Terminator::Switch(is_less, vec![(Is(0), greater), (Is(1), less)]);
    }
}
