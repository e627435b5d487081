//! Sums that keep their numbers out of cells.
//!
//! A sum that needs cells for some alternatives can still carry a number beside its pointer. An alternative that
//! holds just one number is then an immediate, and making it allocates nothing. The price is a second scalar
//! wherever a value of the sum is kept. A counted number would have needed a count and a header, so there the price
//! is worth paying. A linear one is only its own bytes, and pays only if the program mostly makes numbers.

use cranelift_entity::SecondaryMap;
use saxc_core::{CmdKind, Program, TypeKind};
use saxc_mir::Rep;

use crate::classes::ClassIndex;
use crate::{Layout, Slot};

/// How far to look into nested pairs. A chain's link is small.
const MOST_PARTS: usize = 64;

impl Layout {
    /// The scalar that goes beside the pointer of a class of sums, if one is worth its price.
    pub(crate) fn side_scalar(&self, class: ClassIndex) -> Option<Rep> {
        let mut side = None;
        for rep in self.classes[class].slots.iter().filter_map(|&(slot, _)| self.lone_number(slot)) {
            side = Some(if side.is_none_or(|side| side == rep) { rep } else { Rep::I64 });
        }
        side.filter(|_| !self.is_chain(class))
    }

    /// For each class of sums, how many more places make a number than make a cell.
    pub(crate) fn surplus_of_numbers(&self, program: &Program) -> SecondaryMap<ClassIndex, i64> {
        let mut surplus = SecondaryMap::new();
        for cmd in program.cmds.values() {
            let CmdKind::Inject(label, _) = cmd.kind else { continue };
            let ty = self.ty(cmd.ty);
            let payload = self.labelled(ty, label);
            if !self.is_unit(payload) {
                surplus[self.class_of[ty]] += if self.lone_number(payload).is_some() { 1 } else { -1 };
            }
        }
        surplus
    }

    /// The scalar of a payload that is a number, or a choice among labels alone.
    pub(crate) fn lone_number(&self, payload: Slot) -> Option<Rep> {
        let class = &self.classes[self.class_of[self.content(payload)]];
        match self.kind(self.content(payload)) {
            _ if self.graph.is_polymorphic(payload) || class.is_exception => None,
            TypeKind::Int => Some(Rep::I32),
            TypeKind::I64 => Some(Rep::I64),
            TypeKind::F64 => Some(Rep::F64),
            TypeKind::Sum(..) if class.slots.len() > 1 => {
                class.slots.iter().all(|&(slot, _)| self.is_unit(slot)).then_some(Rep::I32)
            }
            _ => None,
        }
    }

    fn is_unit(&self, slot: Slot) -> bool {
        matches!(self.kind(self.content(slot)), TypeKind::Unit) && !self.is_padded(slot)
    }

    /// Whether the sum has one kind of cell, which holds one more of the sum. Each link would then grow, to spare
    /// one cell at the end.
    fn is_chain(&self, class: ClassIndex) -> bool {
        let slots = self.classes[class].slots.iter().map(|&(slot, _)| slot);
        let mut parts: Vec<Slot> =
            slots.filter(|&it| !self.is_unit(it) && self.lone_number(it).is_none()).collect();
        if parts.len() != 1 {
            return false;
        }
        let mut links = 0;
        for _ in 0..MOST_PARTS {
            let Some(part) = parts.pop().map(|slot| self.content(slot)) else { break };
            match self.kind(part) {
                TypeKind::Pair(..) => parts.extend(self.graph.slots(part)),
                _ => links += usize::from(self.class_of[part] == class),
            }
        }
        links == 1
    }
}
