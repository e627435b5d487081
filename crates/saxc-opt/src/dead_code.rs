//! Removes the instructions and block parameters that nothing needs.
//!
//! An `Open` whose fields are all dead only frees its cell. That does not keep an allocation
//! alive: if nothing else needs the cell, the two go together.

use std::iter::successors;

use cranelift_entity::EntityRef;
use saxc_mir::{Block, Function, Inst, Op, Rep, Terminator, Value};

#[derive(Clone, Copy)]
enum Source {
    None,
    Inst(Block, u32),
    Param(Block, u32),
}

#[derive(Clone, Copy, Default)]
struct Jumps {
    latest: Option<Block>,
    earlier: Option<Block>,
}

/// `order` has the reachable blocks, each after those that dominate it.
pub(crate) fn remove_dead_code(function: &mut Function, order: &[Block]) {
    let live = find_live(function, order);
    for &block in order {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        insts.retain(|inst| match inst.op {
            Op::Open(_) => live[inst.args[0].index()],
            _ => !is_removable(function, inst) || inst.results.iter().any(|result| live[result.index()]),
        });
        function.blocks[block].insts = insts;
        if let Terminator::Jump(target, args) = &function.blocks[block].end
            && !function.blocks[*target].params.iter().all(|param| live[param.index()])
        {
            let kept =
                args.iter().zip(&function.blocks[*target].params).filter(|(_, param)| live[param.index()]);
            function.blocks[block].end = Terminator::Jump(*target, kept.map(|(&arg, _)| arg).collect());
        }
    }
    for &block in &order[1..] {
        function.blocks[block].params.retain(|param| live[param.index()]);
    }
}

fn is_removable(function: &Function, inst: &Inst) -> bool {
    // Such a cast takes over a reference, which then has to be released.
    let adopts = inst.op == Op::Cast && matches!(function.rep(inst.args[0]), Rep::Opaque | Rep::Weak);
    inst.op.is_removable() && !adopts
}

fn find_live(function: &Function, order: &[Block]) -> Vec<bool> {
    let mut sources = vec![Source::None; function.value_count()];
    // The jumps with arguments to each block form a list: the latest, and for each the one before.
    let mut jumps = vec![Jumps::default(); function.blocks.len()];
    let mut work: Vec<Value> = Vec::with_capacity(function.value_count());
    work.extend(function.tags.iter().map(|tag| tag.1));
    // A loop with no way out keeps what it builds, so that it runs out of memory and does not hang.
    let has_exit = order.iter().any(|&block| function.blocks[block].end.successor(0).is_none());
    for &block in order {
        let data = &function.blocks[block];
        for (position, param) in data.params.iter().enumerate() {
            sources[param.index()] = Source::Param(block, position as u32);
        }
        for (index, inst) in data.insts.iter().enumerate() {
            inst.results
                .iter()
                .for_each(|result| sources[result.index()] = Source::Inst(block, index as u32));
            let only_frees = matches!(inst.op, Op::Open(_))
                && matches!(sources[inst.args[0].index()], Source::Inst(home, index)
                    if matches!(function.blocks[home].insts[index as usize].op, Op::Construct(..)));
            if !only_frees && !is_removable(function, inst) {
                inst.args.iter().for_each(|&arg| work.push(arg));
            }
        }
        match &data.end {
            Terminator::Jump(_, args) if args.is_empty() => {}
            Terminator::Jump(target, _) => {
                jumps[block.index()].earlier = jumps[target.index()].latest.replace(block);
                work.extend(function.blocks[*target].params.iter().filter(|_| !has_exit));
            }
            end => end.args().iter().for_each(|&arg| work.push(arg)),
        }
    }
    let mut live = vec![false; function.value_count()];
    while let Some(value) = work.pop() {
        if std::mem::replace(&mut live[value.index()], true) {
            continue;
        }
        match sources[value.index()] {
            Source::None => {}
            Source::Inst(block, index) => {
                let inst = &function.blocks[block].insts[index as usize];
                if inst.op.is_removable() || matches!(inst.op, Op::Open(_)) {
                    inst.args.iter().for_each(|&arg| work.push(arg));
                }
            }
            Source::Param(block, position) => {
                let passed = |from: Block| function.blocks[from].end.args()[position as usize];
                let from = successors(jumps[block.index()].latest, |from| jumps[from.index()].earlier);
                work.extend(from.map(passed));
            }
        }
    }
    live
}
