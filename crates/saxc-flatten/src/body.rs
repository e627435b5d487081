//! Turns a tree of commands into blocks, with a work list in place of recursion.

mod branches;

use saxc_core::{CmdId, CmdKind, Literal, ProcId, VarId};
use saxc_layout::{Slot, Ty};
use saxc_mir::{Block, Constant, FuncId, Function, Op, Place, Rep, Site, Terminator, Value, Values};
use saxc_poly::{Mark, Tag};
use smallvec::smallvec;

use crate::second_class::declare_second_class;
use crate::values::Cursor;
use crate::{Flattener, Input, function_of};

/// A cut whose writer is being translated.
#[derive(Clone, Copy)]
struct Cut {
    var: VarId,
    rest: CmdId,
    /// The height of the value stack to go back to after the writer.
    mark: Option<Value>,
    outer: Destination,
    /// Where the writer's branches meet. One that never branches just carries on in its block.
    join: Option<Block>,
}

/// The cut that a command writes, by index, or `None` for the function's result.
type Destination = Option<usize>;

pub(crate) struct BodyBuilder<'a, 'b> {
    pub flattener: &'a mut Flattener<'b>,
    pub input: Input<'b>,
    pub at: Cursor<'a>,
    /// The height of the value stack that the function pops to.
    mark: Option<Value>,
    cuts: Vec<Cut>,
    work: Vec<(CmdId, Block, Destination)>,
}

impl<'a, 'b> BodyBuilder<'a, 'b> {
    pub(crate) fn new(flattener: &'a mut Flattener<'b>, function: &'a mut Function) -> Self {
        let input = flattener.input;
        Self { flattener, input, at: Cursor::new(function), mark: None, cuts: Vec::new(), work: Vec::new() }
    }

    pub(crate) fn build(mut self, body: CmdId, base: Option<Value>) {
        self.mark = base.or_else(|| (self.input.stack.mark(body) != Mark::None).then(|| self.top()));
        self.work.push((body, Function::ENTRY, None));
        while let Some((cmd, block, destination)) = self.work.pop() {
            self.at.block = block;
            let mut next = Some((cmd, destination));
            while let Some((cmd, destination)) = next {
                self.at.site = Site(cmd.as_u32());
                next = self.command(cmd, destination);
            }
        }
    }

    pub(crate) fn type_of(&self, var: VarId) -> Ty {
        self.input.layout.ty(self.input.program.vars[var].ty)
    }

    pub(crate) fn scalars(&self, var: VarId) -> Values {
        Values::from_slice(&self.flattener.scalars[var])
    }

    pub(crate) fn place(&self, cmd: CmdId) -> Place {
        if self.input.stack.place(cmd) == saxc_poly::Place::Heap { Place::Heap } else { Place::Stack }
    }

    fn top(&mut self) -> Value {
        self.at.push(Op::Mark, &[], &[Rep::Mark])[0]
    }

    fn pop(&mut self, mark: Option<Value>) {
        mark.inspect(|&mark| _ = self.at.push(Op::Pop, &[mark], &[]));
    }

    /// Translates one command, and returns the one that follows it in the current block.
    fn command(&mut self, id: CmdId, destination: Destination) -> Option<(CmdId, Destination)> {
        let Input { program, layout, stack, .. } = self.input;
        let ty = layout.ty(program.cmds[id].ty);
        let values = match &program.cmds[id].kind {
            &CmdKind::Cut { var, writer, rest } => {
                let mark = stack.pops(id).then(|| self.top());
                self.cuts.push(Cut { var, rest, mark, outer: destination, join: None });
                return Some((writer, Some(self.cuts.len() - 1)));
            }
            &CmdKind::ReadUnit { body, .. } => return Some((body, destination)),
            &CmdKind::ReadPair { scrutinee, first, second, body } => {
                let (pair, ty) = (self.scalars(scrutinee), self.type_of(scrutinee));
                let [left, right] = self.at.components(layout, &self.flattener.module.data, ty, &pair);
                (self.flattener.scalars[first], self.flattener.scalars[second]) = (left, right);
                return Some((body, destination));
            }
            CmdKind::ReadSum { scrutinee, arms, default } => {
                self.read_sum(*scrutinee, arms, *default, destination);
                return None;
            }
            CmdKind::ReadInteger { scrutinee, arms, default } => {
                self.read_integer(*scrutinee, arms, *default, destination);
                return None;
            }
            CmdKind::Catch { .. } | CmdKind::Raise(_) => unreachable!("the pipeline refuses exceptions"),
            CmdKind::Call { proc, args, .. } => {
                let args = self.proc_arguments(id, *proc, args, destination);
                return self.call(id, function_of(*proc), args, destination);
            }
            &CmdKind::Apply { closure, arg, .. } => {
                return self.apply(
                    id,
                    closure,
                    layout.slot(self.type_of(closure), 1),
                    Some(arg),
                    destination,
                );
            }
            &CmdKind::Select { record, label } => {
                return self.apply(
                    id,
                    record,
                    layout.labelled(self.type_of(record), label),
                    None,
                    destination,
                );
            }
            &CmdKind::Id(var) => self.scalars(var),
            CmdKind::Unit => Values::new(),
            &CmdKind::Pair(first, second) => {
                let (first, second) = (self.scalars(first), self.scalars(second));
                self.at.pair(layout, &mut self.flattener.module.data, ty, [&first, &second])
            }
            &CmdKind::Inject(label, payload) => {
                let (payload, place) = (self.scalars(payload), self.place(id));
                self.at.inject(
                    layout,
                    &mut self.flattener.module.data,
                    (ty, layout.labelled(ty, label)),
                    &payload,
                    place,
                )
            }
            CmdKind::Literal(literal) => smallvec![self.literal(literal)],
            CmdKind::Closure { methods, .. } => smallvec![self.closure(id, ty, methods.len())],
            &CmdKind::Force(thunk) => self.force(thunk),
            CmdKind::Builtin { op, args } => self.builtin(id, *op, args, ty)?,
        };
        if destination.is_none() && stack.pops(id) {
            self.pop(self.mark);
        }
        self.deliver(values, destination)
    }

    fn literal(&mut self, literal: &Literal) -> Value {
        match *literal {
            Literal::Int(n) => self.at.function.int(n as u32),
            Literal::I64(n) => self.at.function.bits(Rep::I64, n as u64),
            Literal::F64(x) => self.at.function.bits(Rep::F64, x.to_bits()),
            Literal::String(ref text) => {
                self.at.text(&mut self.flattener.module.data, self.flattener.strings, text)
            }
        }
    }

    fn deliver(&mut self, values: Values, destination: Destination) -> Option<(CmdId, Destination)> {
        let end = match destination.map(|cut| self.cuts[cut]) {
            None => Terminator::Return(self.at.padded(&values, self.at.function.results.len())),
            Some(Cut { join: Some(join), .. }) => Terminator::Jump(join, values),
            Some(Cut { var, rest, mark, outer, join: None }) => {
                self.flattener.scalars[var] = values;
                self.pop(mark);
                return Some((rest, outer));
            }
        };
        self.at.end(end);
        None
    }

    /// Gives the cut that is being written a block where the branches of its writer meet.
    fn prepare_join(&mut self, destination: Destination) {
        let Some(cut) = destination else { return };
        let Cut { var, rest, mark, outer, join: None } = self.cuts[cut] else { return };
        let join = self.at.function.new_block(self.flattener.reps_of(var));
        let current = std::mem::replace(&mut self.at.block, join);
        self.cuts[cut].join = Some(join);
        self.flattener.scalars[var] = self.at.function.blocks[join].params.clone();
        self.pop(mark);
        self.work.push((rest, join, outer));
        self.at.block = current;
    }

    /// The height that a callee which inherits one should pop to.
    fn base_for_callee(&mut self, destination: Destination) -> Value {
        self.mark.filter(|_| destination.is_none()).unwrap_or_else(|| self.top())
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

    fn apply(
        &mut self,
        call: CmdId,
        closure: VarId,
        result: Slot,
        arg: Option<VarId>,
        destination: Destination,
    ) -> Option<(CmdId, Destination)> {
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

    fn call(
        &mut self,
        call: CmdId,
        callee: FuncId,
        args: Values,
        to: Destination,
    ) -> Option<(CmdId, Destination)> {
        let Input { program, layout, stack, .. } = self.input;
        if to.is_none() {
            self.pop(self.mark.filter(|_| stack.pops(call)));
            self.at.end(Terminator::TailCall(callee, args));
            return None;
        }
        let width = self.flattener.module.functions[callee].results.len();
        let values = self.at.push_padded(
            Op::Call(callee),
            &args,
            layout.reps(layout.ty(program.cmds[call].ty)),
            width,
        );
        declare_second_class(self.at.function, self.input, layout.ty(program.cmds[call].ty), &values);
        self.deliver(values, to)
    }
}
