//! Writes a plan into a function.

use rustc_hash::FxHashMap;
use saxc_shadow_stack::{Block, Edit, Plan, Site, Slot};
use walrus::LocalFunction;
use walrus::ir::{self, BinaryOp, Instr, InstrLocId, InstrSeqId, LoadKind, MemArg, StoreKind, Value};

use crate::graph::{Graph, Place};
use crate::{SLOT_SIZE, ShadowStack};

struct Rewriter<'a> {
    function: &'a mut LocalFunction,
    stack: &'a ShadowStack,
    /// The highest value that the pointer may take.
    limit: u32,
    /// The new instructions of each sequence, with the index of the old one that each precedes.
    insertions: FxHashMap<InstrSeqId, Vec<(usize, Instr)>>,
}

pub(crate) fn function(
    function: &mut LocalFunction,
    graph: &Graph,
    plan: &Plan,
    stack: &ShadowStack,
    limit: u32,
) {
    let mut rewriter = Rewriter { function, stack, limit, insertions: FxHashMap::default() };
    for (block, data) in (0..).map(Block).zip(&graph.blocks) {
        let places = data.insts.iter().map(|inst| inst.place).chain(data.end);
        for (index, place) in (0..).zip(places) {
            let site = Site { block, index };
            plan.edits_before(site).iter().for_each(|&edit| rewriter.edit(place, edit, graph));
            rewriter.push_frame(place, plan.roots(site).map(|(_, slot)| slot).collect());
        }
    }
    for (seq, mut insertions) in rewriter.insertions {
        insertions.sort_by_key(|&(index, _)| index);
        let mut insertions = insertions.into_iter().peekable();
        let instrs = &mut rewriter.function.block_mut(seq).instrs;
        for (index, old) in std::mem::take(instrs).into_iter().enumerate() {
            while let Some((_, new)) = insertions.next_if(|&(before, _)| before == index) {
                instrs.push((new, old.1));
            }
            instrs.push(old);
        }
        instrs.extend(insertions.map(|(_, new)| (new, InstrLocId::default())));
    }
}

fn constant(value: u32) -> Instr {
    ir::Const { value: Value::I32(value.cast_signed()) }.into()
}

fn address(slot: Slot) -> MemArg {
    MemArg { align: SLOT_SIZE, offset: (SLOT_SIZE * slot.0).into() }
}

impl Rewriter<'_> {
    fn insert(&mut self, (seq, index): Place, instrs: impl IntoIterator<Item = Instr>) {
        self.insertions.entry(seq).or_default().extend(instrs.into_iter().map(|instr| (index, instr)));
    }

    fn pointer(&self) -> Instr {
        ir::GlobalGet { global: self.stack.pointer }.into()
    }

    fn store(&mut self, place: Place, slot: Slot, value: Instr) {
        let store = ir::Store {
            memory: self.stack.memory,
            kind: StoreKind::I32 { atomic: false },
            arg: address(slot),
        };
        self.insert(place, [self.pointer(), value, store.into()]);
    }

    fn edit(&mut self, place: Place, edit: Edit, graph: &Graph) {
        match edit {
            Edit::Spill(local, slot) => {
                self.store(place, slot, ir::LocalGet { local: graph.locals[local.0 as usize] }.into());
            }
            Edit::Restore(local, slot) => {
                let load = ir::Load {
                    memory: self.stack.memory,
                    kind: LoadKind::I32 { atomic: false },
                    arg: address(slot),
                };
                let set = ir::LocalSet { local: graph.locals[local.0 as usize] };
                self.insert(place, [self.pointer(), load.into(), set.into()]);
            }
        }
    }

    /// Pushes the frame around a call, up to its last root, with zeros in the gaps.
    fn push_frame(&mut self, call: Place, mut roots: Vec<Slot>) {
        roots.sort_unstable();
        let Some(&Slot(last)) = roots.last() else { return };
        for gap in (0..last).map(Slot).filter(|slot| roots.binary_search(slot).is_err()) {
            self.store(call, gap, constant(0));
        }
        let size = SLOT_SIZE * (last + 1);

        let builder = self.function.builder_mut();
        let alternative = builder.dangling_instr_seq(None).id();
        let mut overflow = builder.dangling_instr_seq(None);
        if let Some(handler) = self.stack.on_overflow {
            overflow.call(handler);
        }
        let check = ir::IfElse { consequent: overflow.unreachable().id(), alternative };
        let is_above = ir::Binop { op: BinaryOp::I32GtU };
        self.insert(call, [self.pointer(), constant(self.limit - size), is_above.into(), check.into()]);

        for (place, op) in [(call, BinaryOp::I32Add), ((call.0, call.1 + 1), BinaryOp::I32Sub)] {
            let set = ir::GlobalSet { global: self.stack.pointer };
            self.insert(place, [self.pointer(), constant(size), ir::Binop { op }.into(), set.into()]);
        }
    }
}
