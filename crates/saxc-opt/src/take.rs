//! Moves an element out of an array when it is about to be replaced, so that updating an inner
//! array, or any other element, finds it unique.
//!
//! The move needs the only reference to the array. So it takes the place of the read if nothing else
//! uses the array after that, and otherwise follows the last use before the update.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{Block, Cfg, Function, Inst, Op, Rep, Value};

/// How many instructions to look back from an update for another use of its array.
const LOOK_BACK: usize = 64;

/// A read that a later update of the same array and index could be paired with.
struct Read {
    block: Block,
    index: usize,
    /// The array without the element, once an update has asked for it.
    emptied: Option<Value>,
}

pub(crate) fn move_out_elements(function: &mut Function) -> bool {
    if !function.insts().any(|inst| matches!(inst.op, Op::ArraySet(_))) {
        return false;
    }
    let cfg = Cfg::new(function);
    let loops = cfg.loops();
    let last_uses = last_uses_but_updates(function, &cfg);
    let mut reads: FxHashMap<(Value, Value), Read> = FxHashMap::default();
    let mut late_moves: Vec<(Block, usize, Inst)> = Vec::new();
    let mut changed = false;
    for block in cfg.preorder() {
        for index in 0..function.blocks[block].insts.len() {
            let inst = &function.blocks[block].insts[index];
            let holds_cells =
                || inst.results.iter().any(|&r| matches!(function.rep(r), Rep::Ptr(_) | Rep::Any(_)));
            if inst.op == Op::ArrayGet && holds_cells() {
                reads.insert((inst.args[0], inst.args[1]), Read { block, index, emptied: None });
            }
            let Op::ArraySet(_) = inst.op else { continue };
            let array = inst.args[0];
            let Some(read) = reads.get_mut(&(array, inst.args[1])) else { continue };
            if !cfg.dominates(read.block, block) || loops[read.block.index()] != loops[block.index()] {
                continue;
            }
            let emptied = if last_uses[array.index()] == (cfg.rank(read.block), read.index) {
                *read.emptied.get_or_insert_with(|| {
                    let emptied = function.new_value(function.rep(array));
                    let get = &mut function.blocks[read.block].insts[read.index];
                    get.op = Op::ArrayTake;
                    get.results.insert(0, emptied);
                    emptied
                })
            } else {
                let (before, floor) =
                    (&function.blocks[block].insts[..index], index.saturating_sub(LOOK_BACK));
                let position =
                    (floor..index).rfind(|&at| before[at].args.contains(&array)).map_or(floor, |at| at + 1);
                let mut take = function.blocks[read.block].insts[read.index].clone();
                take.op = Op::ArrayTake;
                take.results.insert(0, array);
                take.results = take.results.iter().map(|&result| function.value_like(result)).collect();
                late_moves.push((block, position, take));
                late_moves[late_moves.len() - 1].2.results[0]
            };
            function.blocks[block].insts[index].args[0] = emptied;
            changed = true;
        }
    }
    late_moves.sort_by_key(|&(block, position, _)| (block, position));
    for moves in late_moves.chunk_by(|a, b| a.0 == b.0) {
        let (insts, mut moves) = (&mut function.blocks[moves[0].0].insts, moves.iter().peekable());
        for (index, inst) in std::mem::take(insts).into_iter().enumerate() {
            insts.extend(
                std::iter::from_fn(|| moves.next_if(|late| late.1 == index)).map(|late| late.2.clone()),
            );
            insts.push(inst);
        }
    }
    changed
}

/// For each value, the rank of the block and the index of its last use, other than as the array of an update.
fn last_uses_but_updates(function: &Function, cfg: &Cfg) -> Vec<(usize, usize)> {
    let mut last_uses = vec![(0, 0); function.value_count()];
    for (rank, &block) in cfg.order().iter().enumerate() {
        let block = &function.blocks[block];
        let uses =
            block.insts.iter().map(|inst| &inst.args[usize::from(matches!(inst.op, Op::ArraySet(_)))..]);
        for (index, args) in uses.chain([block.end.args()]).enumerate() {
            args.iter().for_each(|arg| last_uses[arg.index()] = (rank, index));
        }
    }
    last_uses
}
