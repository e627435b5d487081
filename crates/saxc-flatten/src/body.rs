//! Turns a tree of commands into blocks, with a work list in place of recursion.

mod branches;
mod calls;
mod handlers;

use rustc_hash::FxHashMap;
use saxc_core::{CmdId, CmdKind, Literal, ProcId, VarId};
use saxc_layout::Ty;
use saxc_mir::{Block, Function, Op, Place, Rep, Site, Terminator, Value, Values};
use saxc_poly::Mark;
use smallvec::smallvec;

use self::handlers::Handler;
use crate::values::Cursor;
use crate::{Flattener, Input};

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

/// Where the value of a command goes, and where its exceptions go.
#[derive(Clone, Copy)]
pub(crate) struct Destination {
    /// The cut that it writes, by index, or `None` for the function's result.
    cut: Option<usize>,
    /// The handler that covers it, by index, or `None` for the function's caller.
    handler: Option<usize>,
    /// Whether it writes the result of its proc or method, which need not be that of the function.
    is_tail: bool,
    /// The height of the value stack that its proc or method pops to.
    mark: Option<Value>,
}

/// The command that follows in the current block, unless that has ended.
type Next = Option<(CmdId, Destination)>;

pub(crate) struct BodyBuilder<'a, 'b> {
    pub flattener: &'a mut Flattener<'b>,
    pub input: Input<'b>,
    pub at: Cursor<'a>,
    cuts: Vec<Cut>,
    handlers: Vec<Handler>,
    /// The first blocks of the procs that are built into this function.
    entries: FxHashMap<ProcId, Block>,
    work: Vec<(CmdId, Block, Destination)>,
}

impl<'a, 'b> BodyBuilder<'a, 'b> {
    pub(crate) fn new(flattener: &'a mut Flattener<'b>, function: &'a mut Function) -> Self {
        let input = flattener.input;
        let (cuts, handlers, entries, work) = Default::default();
        Self { flattener, input, at: Cursor::new(function), cuts, handlers, entries, work }
    }

    pub(crate) fn build(mut self, body: CmdId, base: Option<Value>) {
        let mark = base.or_else(|| self.mark_at_entry(body));
        self.work.push((
            body,
            Function::ENTRY,
            Destination { cut: None, handler: None, is_tail: true, mark },
        ));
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

    fn mark_at_entry(&mut self, body: CmdId) -> Option<Value> {
        (self.input.stack.mark(body) != Mark::None).then(|| self.top())
    }

    fn pop_at_exit(&mut self, cmd: CmdId, destination: Destination) {
        self.pop(destination.mark.filter(|_| destination.is_tail && self.input.stack.pops(cmd)));
    }

    /// The destination of the writer of a cut.
    fn start_cut(&mut self, cut: Cut) -> Destination {
        self.cuts.push(cut);
        Destination { cut: Some(self.cuts.len() - 1), is_tail: false, ..cut.outer }
    }

    fn command(&mut self, id: CmdId, destination: Destination) -> Next {
        let Input { program, layout, stack, .. } = self.input;
        let ty = layout.ty(program.cmds[id].ty);
        let values = match &program.cmds[id].kind {
            &CmdKind::Catch { var, writer, rest, exception, handler } if layout.reaches_handler(id) => {
                self.prepare_join(destination);
                let top = (stack.pops(id) || stack.handler_pops(id)).then(|| self.top());
                let (outer, mark) = (destination, top.filter(|_| stack.handler_pops(id)));
                self.flattener.caught.insert(exception);
                self.handlers.push(Handler { exception, body: handler, mark, outer, block: None });
                let cut = self.start_cut(Cut {
                    var,
                    rest,
                    mark: top.filter(|_| stack.pops(id)),
                    outer,
                    join: None,
                });
                return Some((writer, Destination { handler: Some(self.handlers.len() - 1), ..cut }));
            }
            &CmdKind::Cut { var, writer, rest } | &CmdKind::Catch { var, writer, rest, .. } => {
                let mark = stack.pops(id).then(|| self.top());
                return Some((
                    writer,
                    self.start_cut(Cut { var, rest, mark, outer: destination, join: None }),
                ));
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
            &CmdKind::Raise(exception) => {
                self.raise(exception, destination);
                return None;
            }
            CmdKind::Call { proc, args, .. } => return self.call_proc(id, *proc, args, destination),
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
            &CmdKind::Force(thunk) => self.force(thunk, destination),
            CmdKind::Builtin { op, args } => self.builtin(id, *op, args, ty)?,
        };
        self.pop_at_exit(id, destination);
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

    fn deliver(&mut self, values: Values, destination: Destination) -> Next {
        match destination.cut.map(|cut| self.cuts[cut]) {
            None => self.at.return_values(&values),
            Some(Cut { join: Some(join), .. }) => self.at.end(Terminator::Jump(join, values)),
            Some(Cut { var, rest, mark, outer, join: None }) => {
                self.flattener.scalars[var] = values;
                self.pop(mark);
                return Some((rest, outer));
            }
        }
        None
    }

    /// Gives the cut that is being written a block where the branches of its writer meet.
    fn prepare_join(&mut self, destination: Destination) {
        let Some(cut) = destination.cut else { return };
        let Cut { var, rest, mark, outer, join: None } = self.cuts[cut] else { return };
        let join = self.at.function.new_block(self.flattener.reps_of(var));
        let current = std::mem::replace(&mut self.at.block, join);
        self.cuts[cut].join = Some(join);
        self.flattener.scalars[var] = self.at.function.blocks[join].params.clone();
        self.pop(mark);
        self.work.push((rest, join, outer));
        self.at.block = current;
    }
}
