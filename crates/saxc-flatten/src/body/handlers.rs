//! Raising and catching. A raise pops nothing: its handler does.

use saxc_core::{CmdId, VarId};
use saxc_mir::{Block, Rep, Terminator, Value};
use smallvec::smallvec;

use super::{BodyBuilder, Destination};
use crate::exceptions::{Raised, convention};

/// A handler whose writer is being translated.
#[derive(Clone, Copy)]
pub(super) struct Handler {
    pub exception: VarId,
    pub body: CmdId,
    /// The height of the value stack to go back to first.
    pub mark: Option<Value>,
    pub outer: Destination,
    /// Made when the first raise needs it.
    pub block: Option<Block>,
}

impl BodyBuilder<'_, '_> {
    pub(super) fn raise(&mut self, exception: VarId, from: Destination) {
        // A handler that raises its own exception again carries on with the same trace.
        if self.input.traces && !self.flattener.caught.contains(exception) {
            self.at.push(saxc_mir::Op::Routine(saxc_mir::Routine::NoteRaise), &[], &[]);
        }
        let scalars = self.scalars(exception);
        let exception = self.at.wrap_exception(self.input.layout, &mut self.flattener.module.data, &scalars);
        self.unwind(exception, from);
    }

    /// Ends the path on which a call has raised, if it can.
    pub(crate) fn propagate(&mut self, raised: Option<Raised>, from: Destination) {
        if let Some(Raised { block, exception }) = raised {
            let returned = std::mem::replace(&mut self.at.block, block);
            self.unwind(exception, from);
            self.at.block = returned;
        }
    }

    fn unwind(&mut self, exception: Value, from: Destination) {
        let Some(index) = from.handler else { return self.at.return_exception(exception) };
        let block = self.handlers[index].block.unwrap_or_else(|| self.start_handler(index));
        self.at.end(Terminator::Jump(block, smallvec![exception]));
    }

    fn start_handler(&mut self, index: usize) -> Block {
        let (layout, Handler { exception, body, mark, outer, .. }) =
            (self.input.layout, self.handlers[index]);
        let block = self.at.function.new_block(&[Rep::Ptr(convention(layout).class)]);
        let raiser = std::mem::replace(&mut self.at.block, block);
        self.pop(mark);
        let raised = self.at.function.blocks[block].params[0];
        self.flattener.scalars[exception] =
            self.at.unwrap_exception(layout, &self.flattener.module.data, raised);
        self.work.push((body, block, outer));
        self.at.block = raiser;
        *self.handlers[index].block.insert(block)
    }
}
