//! What a module with places does around an instruction: it notes each call that an exception leaves, and profiles.

use saxc_lir::Type;
use saxc_mir::{Block, Constant, Inst, Op, Prim, Terminator};

use super::Lowerer;
use crate::cases::Cases;
use crate::runtime::Runtime;
use crate::{arithmetic, places};

impl Lowerer<'_, '_> {
    pub(super) fn traced_inst(&mut self, block: Block, index: usize, inst: &Inst) {
        if self.e.linker.tracer.is_none() {
            return self.inst(block, index, inst);
        }
        self.e.move_to(inst.site);
        let measurement = places::profiled(&mut self.e, &inst.op);
        self.inst(block, index, inst);
        if let Some(measurement) = measurement {
            let made = self.scalar(inst.results.first().copied().unwrap_or_else(|| inst.args[0]));
            measurement.finish(&mut self.e, self.objects, &inst.op, made);
        }
        let raises = matches!(inst.op, Op::Call(callee) if self.e.linker.mir.functions[callee].raises);
        let Some(&exception) = inst.results.last().filter(|_| raises && self.e.place.is_some()) else {
            return;
        };
        if matches!(self.function.blocks[block].end, Terminator::Switch(tested, _) if tested == exception) {
            self.tested = Some(inst.site);
            return;
        }
        // The optimiser has left the test to the caller.
        let exception = self.scalar(exception);
        let none = self.objects.constant(&mut self.e, exception.rep, Constant::Bits(0));
        let returned = arithmetic::lower(&mut self.e.code, Prim::Eq, &[exception.operand, none], Type::I32);
        let has_raised = self.e.code.eq(returned, 0);
        let done = self.e.code.begin_cold_if(has_raised);
        self.e.note_place(Runtime::NoteCall);
        self.e.code.join(done);
    }

    /// If this switch tests a call's exception, notes the call on the way to every case but that of no exception.
    pub(super) fn trace_edges(&mut self, cases: &mut Cases) {
        let (Some(site), Some(here)) = (self.tested.take(), self.e.code.current_block()) else { return };
        self.e.move_to(site);
        let listed = cases.listed.iter_mut().filter(|case| case.0 != 0).map(|case| &mut case.1);
        for target in listed.chain(&mut cases.otherwise) {
            let noting = self.e.code.cold_block();
            self.e.code.switch_to(noting);
            self.e.note_place(Runtime::NoteCall);
            self.e.code.jump(std::mem::replace(target, noting));
        }
        self.e.code.switch_to(here);
    }
}
