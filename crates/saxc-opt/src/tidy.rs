//! Straightens control flow: merges chains of blocks, skips blocks that only jump or return, finds
//! tail calls, and drops what is unreachable.

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::FxHashMap;
use saxc_mir::{Block, BlockData, Cfg, Function, Op, Terminator, Value};

use crate::{Context, endless};

/// The most instructions that are copied to put a recursive call next to the return it feeds.
const COPIED_BEFORE_RETURN: usize = 4;

pub(crate) fn tidy(function: &mut Function, context: &mut Context<'_>) {
    let order = &context.take_order(function);
    if function.blocks.len() > 1 {
        let nodes = merge_chains(function, order);
        skip_trivial_blocks(function, order, nodes, context);
        drop_unreachable(function);
    }
    let mut is_endless = None;
    for index in 0..function.blocks.len() {
        let block = &function.blocks[Block::new(index)];
        if let (Terminator::Return(values), Some(last)) = (&block.end, block.insts.last())
            && let Op::Call(callee) = last.op
            && last.results == *values
            && context.functions[callee].results == function.results
            && !*is_endless.get_or_insert_with(|| endless::is_endless(function, context))
        {
            let tail_call = (Terminator::TailCall(callee, last.args.clone()), last.site);
            let block = &mut function.blocks[Block::new(index)];
            (block.end, block.site) = tail_call;
            block.insts.pop();
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    is_visited: bool,
    is_loop_header: bool,
    /// How many edges go to the block.
    entries: u32,
}

fn merge_chains(function: &mut Function, order: &[Block]) -> Vec<Node> {
    let mut nodes = vec![Node::default(); function.blocks.len()];
    for &block in order {
        nodes[block.index()].is_visited = true;
        for next in function.blocks[block].end.successors() {
            let next = &mut nodes[next.index()];
            next.entries += 1;
            next.is_loop_header |= next.is_visited;
        }
    }
    for &block in order {
        while let Terminator::Jump(next, args) = &function.blocks[block].end
            && args.is_empty()
            && nodes[next.index()].entries == 1
        {
            let next = *next;
            let BlockData { insts, end, site, .. } = std::mem::take(&mut function.blocks[next]);
            let data = &mut function.blocks[block];
            if data.insts.is_empty() {
                data.insts = insts
            } else {
                data.insts.extend(insts)
            }
            (data.end, data.site) = (end, site);
        }
    }
    nodes
}

/// Later blocks go first, so that a chain of jumps is crossed once.
fn skip_trivial_blocks(function: &mut Function, order: &[Block], nodes: Vec<Node>, context: &Context<'_>) {
    let only_passes_on = |&block: &Block| {
        let data = &function.blocks[block];
        data.insts.is_empty()
            && !data.params.is_empty()
            && !nodes[block.index()].is_loop_header
            && matches!(data.end, Terminator::Jump(..))
    };
    let cfg = order.iter().any(only_passes_on).then(|| Cfg::new(function));
    for &block in order.iter().rev() {
        let Terminator::Jump(next, _) = function.blocks[block].end else { continue };
        let (from, to) = (&function.blocks[block], &function.blocks[next]);
        let skip = match to.end {
            _ if nodes[next.index()].is_loop_header => false,
            // The parameters of a block must stay defined in the blocks that it dominates.
            Terminator::Jump(after, _) => {
                let is_needed = || cfg.as_ref().is_none_or(|cfg| cfg.dominates(next, after));
                to.insts.is_empty() && (to.params.is_empty() || !is_needed())
            }
            Terminator::Return(_) if to.insts.is_empty() => true,
            Terminator::Return(_) => {
                to.insts.len() <= COPIED_BEFORE_RETURN
                    && to.insts.iter().all(|inst| inst.op.is_removable())
                    && from
                        .insts
                        .iter()
                        .rev()
                        .take(COPIED_BEFORE_RETURN)
                        .any(|i| i.op == Op::Call(context.id))
            }
            Terminator::TailCall(..) | Terminator::Unreachable => to.insts.is_empty(),
            _ => false,
        };
        if skip {
            absorb(function, block, next);
        }
    }
}

/// Replaces the jump that ends `block` by a copy of its target.
fn absorb(function: &mut Function, block: Block, target: Block) {
    let mut copy = function.blocks[target].clone();
    let args = function.blocks[block].end.args().iter().copied();
    if !copy.params.is_empty() || !copy.insts.is_empty() {
        let mut renamed: FxHashMap<Value, Value> = copy.params.iter().copied().zip(args).collect();
        for result in copy.insts.iter_mut().flat_map(|inst| &mut inst.results) {
            let fresh = function.value_like(*result);
            renamed.insert(std::mem::replace(result, fresh), fresh);
        }
        copy.map_uses(|value| renamed.get(&value).copied().unwrap_or(value));
    }
    let data = &mut function.blocks[block];
    data.insts.extend(copy.insts);
    (data.end, data.site) = (copy.end, copy.site);
}

pub(crate) fn drop_unreachable(function: &mut Function) {
    let order = Cfg::order_of(function);
    if order.iter().copied().eq(function.blocks.keys()) {
        return;
    }
    let mut renumbered = vec![Function::ENTRY; function.blocks.len()];
    for (rank, block) in order.iter().enumerate() {
        renumbered[block.index()] = Block::new(rank);
    }
    let mut blocks = PrimaryMap::with_capacity(order.len());
    for block in order {
        let mut data = std::mem::take(&mut function.blocks[block]);
        data.end.map_successors(|target| renumbered[target.index()]);
        blocks.push(data);
    }
    function.blocks = blocks;
}
