//! Calls of procs and closures, and jumps to the procs that are built into their callers.

use saxc_core::{Body, CmdId, ProcId, VarId};
use saxc_layout::Slot;
use saxc_mir::{Constant, FuncId, Rep, Terminator, Value, Values};
use saxc_poly::Tag;

use super::{BodyBuilder, Destination, Next};
use crate::exceptions::Callee;
use crate::second_class::declare_second_class;
use crate::{Input, function_of};

impl BodyBuilder<'_, '_> {
    /// The height that a callee which inherits one should pop to.
    fn base_for_callee(&mut self, destination: Destination) -> Value {
        destination.mark.filter(|_| destination.is_tail).unwrap_or_else(|| self.top())
    }

    pub(crate) fn tag(&mut self, tag: Tag) -> Value {
        let rep = match tag {
            Tag::Var(var) => Rep::Any(var.as_u32()),
            Tag::Of(ty) => {
                self.input.layout.reps(self.input.layout.ty(ty)).first().copied().unwrap_or(Rep::I32)
            }
        };
        match self.at.function.tags.iter().find(|tag| Rep::Any(tag.0) == rep) {
            Some(tag) => tag.1,
            None => self.at.function.constant(Rep::I32, Constant::TagOf(rep)),
        }
    }

    fn proc_arguments(
        &mut self,
        call: CmdId,
        proc: ProcId,
        args: &[VarId],
        destination: Destination,
    ) -> Values {
        let Input { program, closures, stack, .. } = self.input;
        let mut values = Values::new();
        values.extend(stack.takes_base(proc).then(|| self.base_for_callee(destination)));
        values.extend(closures.tag_arguments(call).iter().map(|argument| self.tag(argument.tag)));
        for (&arg, &param) in args.iter().zip(&program.procs[proc].params) {
            values.extend(self.at.padded(&self.flattener.scalars[arg], self.flattener.reps_of(param).len()));
        }
        values
    }

    pub(super) fn apply(
        &mut self,
        call: CmdId,
        closure: VarId,
        result: Slot,
        arg: Option<VarId>,
        destination: Destination,
    ) -> Next {
        let Input { layout, closures, stack, .. } = self.input;
        let ty = self.type_of(closure);
        let dispatcher = self.flattener.dispatcher(ty, result);
        let mut values = self.scalars(closure);
        values.extend(stack.closures_take_base().then(|| self.base_for_callee(destination)));
        values.extend(closures.tag_arguments(call).iter().map(|argument| self.tag(argument.tag)));
        if let Some(arg) = arg {
            values.extend(
                self.at.padded(&self.flattener.scalars[arg], layout.stored(layout.slot(ty, 0)).len()),
            );
        }
        self.call(call, dispatcher, values, destination)
    }

    pub(super) fn call_proc(&mut self, call: CmdId, proc: ProcId, args: &[VarId], to: Destination) -> Next {
        let args = self.proc_arguments(call, proc, args, to);
        let callee = &self.input.program.procs[proc];
        let (Body::Cmd(body), true) = (&callee.body, self.flattener.absorbed.contains(proc)) else {
            return self.call(call, function_of(proc), args, to);
        };
        self.pop_at_exit(call, to);
        if !self.entries.contains_key(&proc) {
            self.prepare_join(to);
            let entry = self.at.function.new_block(&[]);
            for &param in &callee.params {
                let reps = self.flattener.reps_of(param);
                let scalars: Values = reps.iter().map(|&rep| self.at.function.new_value(rep)).collect();
                self.at.function.blocks[entry].params.extend_from_slice(&scalars);
                self.flattener.scalars[param] = scalars;
            }
            let caller = std::mem::replace(&mut self.at.block, entry);
            let mark = self.mark_at_entry(*body);
            self.work.push((*body, entry, Destination { is_tail: true, mark, ..to }));
            self.entries.insert(proc, entry);
            self.at.block = caller;
        }
        self.at.end(Terminator::Jump(self.entries[&proc], args));
        None
    }

    fn call(&mut self, call: CmdId, callee: FuncId, args: Values, to: Destination) -> Next {
        let Input { program, layout, .. } = self.input;
        let (callee, ty) = (Callee::of(&self.flattener.module, callee), layout.ty(program.cmds[call].ty));
        self.pop_at_exit(call, to);
        // What cannot raise never tail-calls what can, so one that returns here is on no cycle of tail calls.
        if to.cut.is_none() && callee.raises == self.at.function.raises {
            self.at.end(Terminator::TailCall(callee.id, args));
            return None;
        }
        let (values, raised) = self.at.call(&callee, &args, layout.reps(ty));
        self.propagate(raised, to);
        declare_second_class(self.at.function, self.input, ty, &values);
        self.deliver(values, to)
    }
}
