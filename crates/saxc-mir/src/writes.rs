//! Which mutable places each function may write.

use std::ops::BitOr;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_graph::Loops;

use crate::{Block, CallGraph, Cfg, ClassId, Field, FuncId, Function, Inst, Module, Op, Rep, Routine};

const WORDS: usize = 4;

/// One field of every cell of a constructor, or every element of every buffer of a class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Field(Field),
    Elements(ClassId),
}

/// A set of mutable places. In a large program several share a bit, so it may seem to have more than it does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slots([u64; WORDS]);

impl Slots {
    const ALL: Self = Self([u64::MAX; WORDS]);

    /// Whether a place may be in both.
    pub fn overlaps(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(a, b)| a & b != 0)
    }
}

impl BitOr for Slots {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

/// The places that a module writes, and who writes them. It stays true while no pass adds a kind of store to a
/// function, or adds a function.
#[derive(Default)]
pub struct Writes {
    numbers: FxHashMap<Slot, usize>,
    by_function: SecondaryMap<FuncId, Slots>,
}

/// The place that an instruction reads or writes.
fn slot_of(function: &Function, inst: &Inst) -> Option<Slot> {
    match (&inst.op, inst.args.first().map(|&object| function.rep(object))) {
        (&Op::Get(field) | &Op::Set(field), _) => Some(Slot::Field(field)),
        (Op::ArrayGet | Op::BufferSet | Op::Routine(Routine::NumbersCopy), Some(Rep::Ptr(class))) => {
            Some(Slot::Elements(class))
        }
        _ => None,
    }
}

fn stores(op: &Op) -> bool {
    matches!(op, Op::Set(_) | Op::BufferSet | Op::Routine(Routine::NumbersCopy))
}

impl Writes {
    /// Surveys the functions of `graph`.
    pub fn new(module: &Module, graph: &CallGraph) -> Self {
        let mut writes = Self::default();
        for group in graph.groups() {
            let mut slots = Slots::default();
            for &id in group {
                let function = &module.functions[id];
                for inst in function.insts() {
                    if let Some(slot) = slot_of(function, inst).filter(|_| stores(&inst.op)) {
                        let next = writes.numbers.len();
                        writes.numbers.entry(slot).or_insert(next);
                    }
                    slots = slots | writes.written_by(function, inst);
                }
                slots =
                    graph.callees(id).iter().fold(slots, |slots, &callee| slots | writes.by_function[callee]);
            }
            for &id in group {
                writes.by_function[id] = slots;
            }
        }
        writes
    }

    /// The place that a load or a store is of. If nothing ever writes it, the set is empty.
    pub fn place_of(&self, function: &Function, inst: &Inst) -> Slots {
        slot_of(function, inst).map_or(Slots::default(), |slot| self.slots(slot))
    }

    /// The same for a field.
    pub fn place_of_field(&self, field: Field) -> Slots {
        self.slots(Slot::Field(field))
    }

    fn slots(&self, slot: Slot) -> Slots {
        let mut slots = Slots::default();
        if let Some(number) = self.numbers.get(&slot) {
            slots.0[number / 64 % WORDS] = 1 << (number % 64);
        }
        slots
    }

    /// What an instruction may write. The host may call any export.
    pub fn written_by(&self, function: &Function, inst: &Inst) -> Slots {
        match inst.op {
            Op::Call(callee) => self.by_function[callee],
            Op::Import(_) => Slots::ALL,
            ref op if stores(op) => self.place_of(function, inst),
            _ => Slots::default(),
        }
    }

    /// For each loop, by its header, what may be written in it.
    pub fn in_loops(&self, function: &Function, cfg: &Cfg) -> SecondaryMap<Block, Slots> {
        let mut written = SecondaryMap::new();
        if !cfg.has_loop() {
            return written;
        }
        let loops = Loops::new(cfg);
        for &block in loops.order().iter().rev() {
            let own = function.blocks[block].insts.iter().map(|inst| self.written_by(function, inst));
            written[block] = own.fold(written[block], Slots::bitor);
            if let Some(header) = loops.enclosing(block) {
                written[header] = written[header] | written[block];
            }
        }
        written
    }
}
