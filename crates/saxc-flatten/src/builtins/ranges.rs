//! The builtins that work on a range of a string, of bytes or of a buffer.
//!
//! Elements that may be references are copied by a loop of reads and writes, so each memory model counts or
//! remembers them as it does any others.

use saxc_layout::Ty;
use saxc_mir::{Failure, Op, Prim, Rep, Routine, Terminator, Value, Values};
use smallvec::smallvec;

use crate::body::BodyBuilder;

impl BodyBuilder<'_, '_> {
    /// Both comparisons are unsigned, so a negative start or count fails too.
    fn check_range(&mut self, whole: Value, start: Value, count: Value) {
        let one = self.at.function.int(1);
        let length = self.at.push(Op::Length, &[whole], &[Rep::I32])[0];
        let past_end = self.at.prim(Prim::Add, &[length, one]);
        self.fail_if(Failure::OutOfBounds, Prim::GeUnsigned, [start, past_end]);
        let past_rest = self.at.prim(Prim::Sub, &[past_end, start]);
        self.fail_if(Failure::OutOfBounds, Prim::GeUnsigned, [count, past_rest]);
    }

    /// A routine, after a check of the object, start and count with which `range` begins.
    pub(super) fn on_range(&mut self, routine: Routine, range: &[Value]) -> Op {
        self.check_range(range[0], range[1], range[2]);
        Op::Routine(routine)
    }

    pub(super) fn check_copy(&mut self, operands: &[Value]) {
        let &[target, at, source, from, count] = operands else { unreachable!("a copy has five operands") };
        self.check_range(target, at, count);
        self.check_range(source, from, count);
    }

    pub(super) fn copy_elements(&mut self, buffer: Ty, operands: &[Value]) {
        self.check_copy(operands);
        let &[target, at, source, from, count] = operands else { unreachable!("a copy has five operands") };
        let layout = self.input.layout;
        let slot = layout.slot(buffer, 0);
        if layout.stored(slot).iter().all(|rep| matches!(rep, Rep::I32 | Rep::I64 | Rep::F64)) {
            self.at.push(Op::Routine(Routine::NumbersCopy), operands, &[]);
            return;
        }
        // Elements that move up are copied from the last down, since the buffers may be one. `down` is -1 or 0.
        let [one, sign] = [1, 31].map(|number| self.at.function.int(number));
        let distance = self.at.prim(Prim::Sub, &[from, at]);
        let down = self.at.prim(Prim::Shr, &[distance, sign]);
        let step = self.at.prim(Prim::Or, &[down, one]);
        let last = self.at.prim(Prim::Sub, &[count, one]);
        let skipped = self.at.prim(Prim::And, &[last, down]);
        let first = self.at.prim(Prim::Add, &[at, skipped]);
        let span = self.at.prim(Prim::Mul, &[count, step]);
        let end = self.at.prim(Prim::Add, &[first, span]);
        self.for_each_index(first, end, step, |this, index| {
            let from = this.at.prim(Prim::Add, &[index, distance]);
            let element = this.at.push(Op::ArrayGet, &[source, from], layout.reps_in(slot));
            let content = layout.content(slot);
            crate::second_class::declare_second_class(this.at.function, this.input, content, &element);
            this.set_element(target, index, &element);
        });
    }

    pub(super) fn fill_elements(&mut self, operands: &[Value]) {
        let &[target, at, count, ref element @ ..] = operands else { unreachable!("a fill has a range") };
        self.check_range(target, at, count);
        let element = self.at.padded(element, 1);
        let (end, one) = (self.at.prim(Prim::Add, &[at, count]), self.at.function.int(1));
        self.for_each_index(at, end, one, |this, index| this.set_element(target, index, &element));
    }

    fn set_element(&mut self, buffer: Value, index: Value, element: &[Value]) {
        let operands: Values = [buffer, index].iter().chain(element).copied().collect();
        self.at.push(Op::BufferSet, &operands, &[]);
    }

    fn for_each_index(&mut self, first: Value, end: Value, step: Value, body: impl FnOnce(&mut Self, Value)) {
        let header = self.at.function.new_block(&[Rep::I32]);
        self.at.end(Terminator::Jump(header, smallvec![first]));
        self.at.block = header;
        let index = self.at.function.blocks[header].params[0];
        let is_done = self.at.prim(Prim::Eq, &[index, end]);
        let (more, done) = self.at.function.branch(header, is_done);
        self.at.block = more;
        body(self, index);
        let next = self.at.prim(Prim::Add, &[index, step]);
        self.at.end(Terminator::Jump(header, smallvec![next]));
        self.at.block = done;
    }
}
