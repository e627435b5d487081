//! Removes the instructions and block parameters that nothing needs.
//!
//! An `Open` whose fields are all dead only frees its cell. That does not keep an allocation
//! alive: if nothing else needs the cell, the two go together.

use cranelift_entity::EntityRef;
use saxc_mir::{Block, Function, Inst, Op, Rep, Terminator, Value};

use crate::{Context, endless};

pub(crate) fn remove_dead_code(function: &mut Function, context: &mut Context<'_>) {
    let order = context.take_order(function);
    let needed = Marker::new(function, &order).needed_values();
    let is_needed = |value: &Value| needed[value.index()];
    for &block in &order {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        insts.retain(|inst| match inst.op {
            Op::Open(_) => is_needed(&inst.args[0]),
            _ => !is_removable(function, inst) || inst.results.iter().any(is_needed),
        });
        function.blocks[block].insts = insts;
        if let Terminator::Jump(target, args) = &function.blocks[block].end
            && !function.blocks[*target].params.iter().all(is_needed)
        {
            let kept =
                args.iter().zip(&function.blocks[*target].params).filter(|(_, param)| is_needed(param));
            function.blocks[block].end = Terminator::Jump(*target, kept.map(|(&arg, _)| arg).collect());
        }
    }
    for &block in &order[1..] {
        function.blocks[block].params.retain(|param| is_needed(param));
    }
    context.order = Some(order);
}

fn is_removable(function: &Function, inst: &Inst) -> bool {
    // Such a cast takes over a reference, which then has to be released.
    let adopts = inst.op == Op::Cast && matches!(function.rep(inst.args[0]), Rep::Opaque | Rep::Weak);
    inst.op.is_removable() && !adopts
}

/// What defines a value.
#[derive(Clone, Copy)]
enum Source {
    Nothing,
    Inst { block: Block, index: u32 },
    Param { block: Block, position: u32 },
}

/// The jumps with arguments to one block form a list.
#[derive(Clone, Copy, Default)]
struct Jumps {
    /// The last block that jumps to this one.
    latest: Option<Block>,
    /// The block before this one that jumps to the same target.
    earlier: Option<Block>,
}

struct Marker<'a> {
    function: &'a Function,
    sources: Vec<Source>,
    jumps: Vec<Jumps>,
    /// Values that are needed, and whose sources have yet to be looked at.
    work: Vec<Value>,
}

impl<'a> Marker<'a> {
    fn new(function: &'a Function, order: &[Block]) -> Self {
        let mut marker = Self {
            function,
            sources: vec![Source::Nothing; function.value_count()],
            jumps: vec![Jumps::default(); function.blocks.len()],
            work: Vec::with_capacity(function.value_count()),
        };
        marker.work.extend(function.tags.iter().map(|tag| tag.1));
        for &block in order {
            marker.survey(block);
        }
        for block in endless::trapped_blocks(function, order).iter() {
            marker.work.extend(&function.blocks[block].params);
        }
        marker
    }

    /// Notes what a block defines, and what it needs whatever else is needed.
    fn survey(&mut self, block: Block) {
        let data = &self.function.blocks[block];
        for (param, position) in data.params.iter().zip(0..) {
            self.sources[param.index()] = Source::Param { block, position };
        }
        for (inst, index) in data.insts.iter().zip(0..) {
            for result in &inst.results {
                self.sources[result.index()] = Source::Inst { block, index };
            }
            if !is_removable(self.function, inst) && !self.opens_own_cell(inst) {
                self.work.extend_from_slice(&inst.args);
            }
        }
        match &data.end {
            Terminator::Jump(_, args) if args.is_empty() => {}
            Terminator::Jump(target, _) => {
                self.jumps[block.index()].earlier = self.jumps[target.index()].latest.replace(block);
            }
            end => self.work.extend_from_slice(end.args()),
        }
    }

    fn definition(&self, value: Value) -> Option<&'a Inst> {
        let Source::Inst { block, index } = self.sources[value.index()] else { return None };
        Some(&self.function.blocks[block].insts[index as usize])
    }

    fn opens_own_cell(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::Open(_))
            && self.definition(inst.args[0]).is_some_and(|made| matches!(made.op, Op::Construct(..)))
    }

    fn needed_values(mut self) -> Vec<bool> {
        let mut needed = vec![false; self.function.value_count()];
        while let Some(value) = self.work.pop() {
            if std::mem::replace(&mut needed[value.index()], true) {
                continue;
            }
            if let Source::Param { block, position } = self.sources[value.index()] {
                let mut next = self.jumps[block.index()].latest;
                while let Some(from) = next {
                    self.work.push(self.function.blocks[from].end.args()[position as usize]);
                    next = self.jumps[from.index()].earlier;
                }
            } else if let Some(inst) = self.definition(value)
                && (inst.op.is_removable() || matches!(inst.op, Op::Open(_)))
            {
                self.work.extend_from_slice(&inst.args);
            }
        }
        needed
    }
}
