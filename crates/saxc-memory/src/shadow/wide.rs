//! Frames of very many slots.
//!
//! To store an exact bitmap at each call would take code of a size that is slots times calls. So a wide
//! frame has one size and one bitmap, which each spill updates. A slot stays a root after its value has died,
//! until it is reused or the function ends. That is safe because every call that may collect pushes the
//! frame, so the collector keeps the slot up to date.

use cranelift_entity::EntityRef;
use saxc_lir::{BinaryOp, Inst, Local, Op, Operand, Type, Width};

use super::{LARGE_FRAME, Rewriter, slot_access};

/// The most slots of a frame that is described exactly.
const MOST_EXACT: u32 = 512;

#[derive(Clone, Copy)]
pub(super) struct WideFrame<'a> {
    slots: u32,
    /// For each function, whether it may use the shadow stack. `None` if any may.
    may_spill: Option<&'a [bool]>,
}

impl<'a> WideFrame<'a> {
    pub(super) fn new(slots: u32, may_spill: Option<&'a [bool]>) -> Option<Self> {
        (slots > MOST_EXACT).then_some(Self { slots, may_spill })
    }

    /// The index of the word that ends the frame.
    fn last(self) -> u32 {
        self.slots + self.slots.div_ceil(32)
    }

    /// The size of the frame, if `op` needs it pushed.
    pub(super) fn bytes_around(self, op: Op) -> Option<u32> {
        let Op::Call(callee) = op else { return None };
        self.may_spill.is_none_or(|may_spill| may_spill[callee.index()]).then(|| 4 * (self.last() + 1))
    }
}

impl Rewriter<'_> {
    /// Starts the function with no slot a root. Nothing jumps to the entry of a lowered function.
    pub(super) fn open_wide_frame(&mut self, frame: WideFrame<'_>) {
        let top = self.value(Op::GlobalGet(self.stack.top), &[]).into();
        let bitmap = self.value(Op::Binary(BinaryOp::Add), &[top, (4 * frame.slots).into()]).into();
        let bitmap_bytes = 4 * (frame.last() - frame.slots);
        self.insts.push(Inst::new(Op::MemoryFill, &[bitmap, 0.into(), bitmap_bytes.into()], &[]));
        let description = (frame.slots << 8 | LARGE_FRAME).into();
        self.insts.push(Inst::new(
            Op::Store(slot_access(frame.last(), Width::I32)),
            &[top, description],
            &[],
        ));
    }

    /// Records what `local` has just put in `slot`.
    pub(super) fn mark_slot(&mut self, frame: WideFrame<'_>, top: Operand, local: Local, slot: u32) {
        self.set_bit(frame, top, slot, self.function.roots[local].unwrap_or(0.into()));
        if self.body.locals[local] == Type::I64 {
            self.set_bit(frame, top, slot + 1, 0.into());
        }
    }

    fn set_bit(&mut self, frame: WideFrame<'_>, top: Operand, slot: u32, tag: Operand) {
        let (access, mask) = (slot_access(frame.slots + slot / 32, Width::I32), 1_u32 << (slot % 32));
        let mut word = self.value(Op::Load(access), &[top]);
        let mut bit = mask.into();
        if tag != Operand::I32(1) {
            word = self.value(Op::Binary(BinaryOp::And), &[word.into(), (!mask).into()]);
            bit = self.value(Op::Binary(BinaryOp::Mul), &[tag, bit]).into();
        }
        let word = self.value(Op::Binary(BinaryOp::Or), &[word.into(), bit]);
        self.insts.push(Inst::new(Op::Store(access), &[top, word.into()], &[]));
    }
}
