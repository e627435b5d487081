//! The start function, and the code that prints its results and uncaught exceptions.
//!
//! A printer is ordinary MIR, so it works under every memory model and frees what it prints. It
//! never recurses: each type's printer ends in a tail call, and takes a count of the parentheses to
//! close and a linear list of what to print after them. A list of numbers needs only the count.

use rustc_hash::FxHashMap;
use saxc_core::{ProcId, TypeKind};
use saxc_layout::{Slot, Ty};
use saxc_mir::{
    Block, Case, Class, ClassId, Ctor, CtorId, Form, FuncId, Function, Op, Ownership, Place, Prim, Rep, Role,
    Routine, Terminator, Value, Values,
};

use crate::exceptions::{Callee, convention};
use crate::uncaught::Message;
use crate::values::Cursor;
use crate::{Flattener, Input, function_of};

/// A function of a value's scalars, the parentheses to close, and what comes after.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Job {
    Value(Ty),
    /// The second component of a pair, after its comma.
    Second(Ty),
    /// The elements of an array, from an index that follows the array among the parameters.
    Elements(Ty),
    /// Only the parentheses, and then what comes after.
    Finish,
}

struct Printer<'a, 'b> {
    flattener: &'a mut Flattener<'b>,
    /// Where the text goes, if not to standard output.
    message: Option<Message>,
    /// The class of what comes after: nothing, or a job with its arguments.
    after: ClassId,
    functions: FxHashMap<Job, FuncId>,
    suspended: FxHashMap<Job, CtorId>,
    resumable: Vec<(CtorId, FuncId)>,
    pending: Vec<Job>,
}

pub(crate) fn start(flattener: &mut Flattener<'_>, entries: &[ProcId]) -> FuncId {
    let Input { program, layout, stack, print_values, .. } = flattener.input;
    let mut printer = Printer::new(flattener, None);
    let mut function = Function::new("start".into(), Role::Printer, &[], Vec::new());
    let mut at = Cursor::new(&mut function);
    for &entry in entries {
        let mark = stack.uses_stack().then(|| at.push(Op::Mark, &[], &[Rep::Mark])[0]);
        let (ty, callee) =
            (layout.content(layout.result(entry)), Callee::of(&printer.flattener.module, function_of(entry)));
        let (value, raised) = at.call(&callee, &[], layout.reps(ty));
        if raised.is_some() {
            printer.flattener.uncaught().report(&mut at, raised);
        }
        if print_values {
            printer.text(&mut at, &format!("value {} = ", program.procs[entry].name));
            printer.print(&mut at, ty, value);
            printer.text(&mut at, "\n");
        }
        mark.inspect(|&mark| _ = at.push(Op::Pop, &[mark], &[]));
    }
    at.end(Terminator::Return(Values::new()));
    printer.define_pending();
    flattener.module.functions.push(function)
}

/// Adds the text of an uncaught exception to `message`.
pub(crate) fn describe_exception(
    flattener: &mut Flattener<'_>,
    at: &mut Cursor<'_>,
    message: Message,
    raised: Value,
) {
    let layout = flattener.input.layout;
    let value = at.unwrap_exception(layout, &flattener.module.data, raised);
    let mut printer = Printer::new(flattener, Some(message));
    printer.text(at, "uncaught exception ");
    printer.print(at, convention(layout).ty, value);
    printer.define_pending();
}

impl<'a, 'b> Printer<'a, 'b> {
    fn new(flattener: &'a mut Flattener<'b>, message: Option<Message>) -> Self {
        let class =
            Class { immediates: 1, ..Class::new("what to print next".into(), Form::Sum, Ownership::Linear) };
        let after = flattener.module.data.classes.push(class);
        let (functions, suspended, resumable, pending) = Default::default();
        let mut printer = Printer { flattener, message, after, functions, suspended, resumable, pending };
        printer.add_ctor("nothing", Vec::new());
        printer
    }

    fn print(&mut self, at: &mut Cursor<'_>, ty: Ty, mut value: Values) {
        if !self.atom(at, ty, &value) {
            value.extend(at.zeros(&[Rep::I32, Rep::Ptr(self.after)]));
            at.push(Op::Call(self.function(Job::Value(ty))), &value, &[]);
        }
    }

    fn define_pending(&mut self) {
        while let Some(job) = self.pending.pop() {
            self.define(job);
        }
        // Last, when all that can come after is known.
        if self.functions.contains_key(&Job::Finish) {
            self.define(Job::Finish);
        }
    }

    fn add_ctor(&mut self, name: &str, fields: Vec<Rep>) -> CtorId {
        let data = &mut self.flattener.module.data;
        let index = data.classes[self.after].ctors.len() as u32;
        let ctor = data.ctors.push(Ctor {
            name: name.into(),
            class: self.after,
            index,
            fields,
            methods: Vec::new(),
        });
        data.classes[self.after].ctors.push(ctor);
        ctor
    }

    fn params(&self, job: Job) -> Vec<Rep> {
        let layout = self.flattener.input.layout;
        let mut params = match job {
            Job::Value(ty) | Job::Second(ty) => layout.reps(ty).to_vec(),
            Job::Elements(ty) => vec![layout.reps(ty)[0], Rep::I32],
            Job::Finish => Vec::new(),
        };
        params.extend([Rep::I32, Rep::Ptr(self.after)]);
        params
    }

    fn function(&mut self, job: Job) -> FuncId {
        if let Some(&function) = self.functions.get(&job) {
            return function;
        }
        let function = Function::new("print".into(), Role::Printer, &self.params(job), Vec::new());
        let function = self.flattener.module.functions.push(function);
        self.functions.insert(job, function);
        self.pending.extend(Some(job).filter(|&job| job != Job::Finish));
        function
    }

    fn text(&mut self, at: &mut Cursor<'_>, text: &str) {
        if let Some(message) = self.message {
            let text = at.text(&mut self.flattener.module.data, self.flattener.strings, text.as_bytes());
            return message.append(at, text);
        }
        let (routine, arg) = match *text.as_bytes() {
            [byte] => (Routine::PrintByte, at.function.int(byte.into())),
            ref bytes => {
                (Routine::Print, at.text(&mut self.flattener.module.data, self.flattener.strings, bytes))
            }
        };
        at.push(Op::Routine(routine), &[arg], &[]);
    }

    /// Prints a value with no parts. Returns whether it is one.
    fn atom(&mut self, at: &mut Cursor<'_>, ty: Ty, value: &[Value]) -> bool {
        let text = match self.flattener.input.layout.kind(ty) {
            TypeKind::Pair(..) | TypeKind::Sum(..) | TypeKind::Array(..) => return false,
            TypeKind::Int | TypeKind::I64 | TypeKind::F64 => {
                if let Some(message) = self.message {
                    let text =
                        at.push(Op::Routine(Routine::Show), value, &[Rep::Ptr(self.flattener.strings)]);
                    message.append(at, text[0]);
                } else {
                    at.push(Op::Routine(Routine::PrintNumber), value, &[]);
                }
                return true;
            }
            TypeKind::String => {
                self.text(at, "\"");
                let escape = self.message.map(|message| Op::Call(message.append_escaped));
                at.push(escape.unwrap_or(Op::Routine(Routine::PrintEscaped)), value, &[]);
                "\""
            }
            TypeKind::Bytes => "<bytes>",
            TypeKind::Function { .. } => "<fun>",
            TypeKind::Record(..) => "<record>",
            TypeKind::Lazy(_) => "<lazy>",
            TypeKind::Cell(..) => "<cell>",
            TypeKind::Buffer(..) => "<buffer>",
            TypeKind::Unit | TypeKind::Var(_) | TypeKind::Named { .. } => "()",
        };
        self.text(at, text);
        true
    }

    fn go_to(&mut self, at: &mut Cursor<'_>, job: Job, args: &[&[Value]]) {
        at.end(Terminator::TailCall(self.function(job), args.concat().into()));
    }

    /// Prints a value and then the `rest`: the parentheses and what comes after.
    fn print_last(&mut self, at: &mut Cursor<'_>, ty: Ty, value: &[Value], rest: &[Value]) {
        match self.atom(at, ty, value) {
            true => self.go_to(at, Job::Finish, &[rest]),
            false => self.go_to(at, Job::Value(ty), &[value, rest]),
        }
    }

    /// Prints a value and then does another job.
    fn print_before(&mut self, at: &mut Cursor<'_>, ty: Ty, value: &[Value], job: Job, args: &[&[Value]]) {
        if self.atom(at, ty, value) {
            return self.go_to(at, job, args);
        }
        let ctor = self.suspended.get(&job).copied().unwrap_or_else(|| {
            let (ctor, function) = (self.add_ctor("later", self.params(job)), self.function(job));
            self.suspended.insert(job, ctor);
            self.resumable.push((ctor, function));
            ctor
        });
        let after = at.construct(&mut self.flattener.module.data, ctor, &args.concat(), Place::Heap);
        let none = at.function.int(0);
        self.go_to(at, Job::Value(ty), &[value, &[none, after]]);
    }

    fn define(&mut self, job: Job) {
        let id = self.functions[&job];
        let mut function = self.flattener.module.functions[id].clone();
        let params = function.params().clone();
        let (value, rest) = params.split_at(params.len() - 2);
        let at = &mut Cursor::new(&mut function);
        match job {
            Job::Value(ty) => self.value(at, ty, value, rest),
            Job::Second(ty) => {
                self.text(at, ", ");
                self.print_last(at, ty, value, rest);
            }
            Job::Elements(ty) => self.elements(at, ty, [value[0], value[1]], rest),
            Job::Finish => self.finish(at, rest[0], rest[1]),
        }
        self.flattener.module.functions[id] = function;
    }

    fn value(&mut self, at: &mut Cursor<'_>, ty: Ty, value: &[Value], rest: &[Value]) {
        let Input { program, layout, .. } = self.flattener.input;
        let inside = |n| layout.content(layout.slot(ty, n));
        match layout.kind(ty) {
            TypeKind::Pair(..) => {
                let [first, second] = at.components(layout, &self.flattener.module.data, ty, value);
                self.text(at, "(");
                let one = at.function.int(1);
                let rest = [at.prim(Prim::Add, &[rest[0], one]), rest[1]];
                self.print_before(at, inside(0), &first, Job::Second(inside(1)), &[&second, &rest]);
            }
            TypeKind::Sum(_, fields) => {
                let slots: Vec<Slot> = (0..fields.len()).map(|n| layout.slot(ty, n)).collect();
                for ((block, &slot), field) in
                    at.switch(layout, value, &slots).into_iter().zip(&slots).zip(&**fields)
                {
                    at.block = block;
                    let payload = at.payload(layout, &self.flattener.module.data, slot, value);
                    self.text(at, &format!("'{} ", program.types.label_name(field.label)));
                    self.print_last(at, layout.content(slot), &payload, rest);
                }
            }
            _ => {
                self.text(at, "[");
                let first = at.function.int(0);
                self.go_to(at, Job::Elements(ty), &[value, &[first], rest]);
            }
        }
    }

    fn elements(&mut self, at: &mut Cursor<'_>, ty: Ty, [array, index]: [Value; 2], rest: &[Value]) {
        let layout = self.flattener.input.layout;
        let (slot, zero, one) = (layout.slot(ty, 0), at.function.int(0), at.function.int(1));
        let length = at.push(Op::Length, &[array], &[Rep::I32])[0];
        let more = self.branch(at, Prim::Eq, [index, length]);
        self.text(at, "]");
        self.go_to(at, Job::Finish, &[rest]);

        at.block = more;
        let join = at.function.new_block(&[]);
        let first = self.branch(at, Prim::Lt, [zero, index]);
        self.text(at, ", ");
        for block in [at.block, first] {
            at.function.blocks[block].end = Terminator::Jump(join, Values::new());
        }
        at.block = join;
        let reps = layout.reps(layout.content(slot));
        let element = at.push_padded(Op::ArrayGet, &[array, index], reps, layout.stored(slot).len());
        let next = at.prim(Prim::Add, &[index, one]);
        self.print_before(at, layout.content(slot), &element, Job::Elements(ty), &[&[array, next], rest]);
    }

    fn finish(&mut self, at: &mut Cursor<'_>, parentheses: Value, after: Value) {
        let (zero, one) = (at.function.int(0), at.function.int(1));
        let closed = self.branch(at, Prim::Lt, [zero, parentheses]);
        self.text(at, ")");
        let fewer = at.prim(Prim::Sub, &[parentheses, one]);
        self.go_to(at, Job::Finish, &[&[fewer, after]]);

        at.block = at.function.new_block(&[]);
        at.end(Terminator::Return(Values::new()));
        let mut cases = vec![(Case::Is(0), at.block)];
        for &(ctor, function) in &self.resumable {
            let data = &self.flattener.module.data;
            at.block = at.function.new_block(&[]);
            cases.push((Case::Is(data.ctors[ctor].index), at.block));
            let args = at.fields(data, ctor, after, &data.ctors[ctor].fields);
            at.end(Terminator::TailCall(function, args));
        }
        at.function.blocks[closed].end = Terminator::Switch(after, cases);
    }

    /// Carries on where a comparison holds, and returns the block for where it does not.
    fn branch(&mut self, at: &mut Cursor<'_>, prim: Prim, operands: [Value; 2]) -> Block {
        let condition = at.prim(prim, &operands);
        let (no, yes) = at.function.branch(at.block, condition);
        at.block = yes;
        no
    }
}
