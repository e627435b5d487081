//! Keeps one copy of blocks that do the same with the same values: equal arms, and equal ways to fail or raise.
//!
//! Equal arms of one switch become its default. Other equal blocks jump to one copy. A block that builds a cell is
//! left alone unless it fails or raises, since on its own path it may have a dead cell to build in.

use std::collections::hash_map::Entry;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_mir::{Block, BlockData, Case, Cfg, FuncId, Function, Op, Rep, Terminator, Value, Values};

/// The longest block to look for a twin of.
const LONGEST: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operand {
    Outer(Value),
    /// The block's own result of this number.
    Inner(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Exit {
    Forward(Block),
    Back(Block),
    Return,
    TailCall(FuncId),
    Unreachable,
}

/// All that a block does, without the names of what it defines.
#[derive(PartialEq, Eq, Hash)]
struct Content {
    ops: Vec<(Op, usize)>,
    operands: Vec<Operand>,
    results: Vec<Rep>,
    exit: Exit,
}

pub(crate) fn merge_equal_blocks(function: &mut Function) -> bool {
    if function.blocks.len() < 3 {
        return false;
    }
    let cfg = Cfg::new(function);
    let mut firsts: FxHashMap<Content, Block> = FxHashMap::default();
    let mut twins: SecondaryMap<Block, Option<Block>> = SecondaryMap::new();
    let mut any = false;
    for &block in &cfg.order()[1..] {
        match content(function, &cfg, block).map(|content| firsts.entry(content)) {
            Some(Entry::Occupied(first)) => {
                (twins[block], twins[*first.get()], any) = (Some(*first.get()), Some(*first.get()), true)
            }
            Some(Entry::Vacant(slot)) => _ = slot.insert(block),
            None => {}
        }
    }
    if !any {
        return false;
    }
    let mut changed = false;
    for &block in cfg.order() {
        changed |= merge_arms(&mut function.blocks[block].end, &twins);
    }
    let mut groups: Vec<(Block, Block)> =
        Cfg::order_of(function).into_iter().filter_map(|it| Some((twins[it]?, it))).collect();
    groups.sort_unstable();
    for group in groups.chunk_by(|a, b| a.0 == b.0) {
        if group.len() > 1 && is_worth_sharing(function, &function.blocks[group[0].1]) {
            let shared = function.blocks[group[0].1].clone();
            let shared = function.blocks.push(shared);
            for &(_, block) in group {
                (function.blocks[block].insts, function.blocks[block].end) =
                    (Vec::new(), Terminator::Jump(shared, Values::new()));
            }
            changed = true;
        }
    }
    if changed {
        crate::tidy::drop_unreachable(function);
    }
    changed
}

fn content(function: &Function, cfg: &Cfg, block: Block) -> Option<Content> {
    let data = &function.blocks[block];
    let exit = match data.end {
        _ if !data.params.is_empty() || data.insts.len() > LONGEST => return None,
        Terminator::Jump(target, _) if cfg.is_back_edge(block, target) => Exit::Back(target),
        Terminator::Jump(target, _) => Exit::Forward(target),
        Terminator::Return(_) => Exit::Return,
        Terminator::TailCall(callee, _) => Exit::TailCall(callee),
        Terminator::Unreachable => Exit::Unreachable,
        Terminator::Switch(..) | Terminator::Dispatch(..) => return None,
    };
    let defined: Values = data.definitions().collect();
    let operand =
        |value| defined.iter().position(|&it| it == value).map_or(Operand::Outer(value), Operand::Inner);
    (defined.len() <= 4 * LONGEST).then(|| Content {
        ops: data.insts.iter().map(|inst| (inst.op.clone(), inst.args.len())).collect(),
        operands: data.uses().map(operand).collect(),
        results: function.reps(&defined),
        exit,
    })
}

/// Makes the default stand for the arms that equal it, or else for the largest group of equal arms.
fn merge_arms(end: &mut Terminator, twins: &SecondaryMap<Block, Option<Block>>) -> bool {
    let Terminator::Switch(_, cases) = end else { return false };
    let mut kinds: Vec<Block> = cases.iter().filter_map(|case| twins[case.1]).collect();
    kinds.sort_unstable_by_key(|kind| kind.index());
    let kind = match cases.last() {
        Some(&(Case::Other, default)) => twins[default],
        _ => kinds.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0]),
    };
    let is_equal = |case: &(Case, Block)| kind.is_some() && twins[case.1] == kind;
    let [.., _, (_, kept)] = cases.iter().copied().filter(is_equal).collect::<Vec<_>>()[..] else {
        return false;
    };
    cases.retain(|case| !is_equal(case));
    match cases.is_empty() {
        true => *end = Terminator::Jump(kept, Values::new()),
        false => cases.push((Case::Other, kept)),
    }
    true
}

fn is_worth_sharing(function: &Function, data: &BlockData) -> bool {
    let is_cold = match &data.end {
        Terminator::Return(values) => {
            function.raises && values.last().is_some_and(|&it| function.as_bits(it) != Some(0))
        }
        end => matches!(end, Terminator::Unreachable),
    };
    let builds = data.insts.iter().any(|inst| matches!(inst.op, Op::Construct(..)));
    if is_cold { !data.insts.is_empty() } else { data.insts.len() > 2 && !builds }
}
