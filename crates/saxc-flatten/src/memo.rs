//! Computations that run at most once: thunks, and `@once` procs.
//!
//! Each has a mutable cell that holds its state, its value once it is done, and last, if it can raise, its exception.
//! A thunk's cell also holds its closure until that has been started. That of a `@once` proc is static.

use saxc_core::{Body, ProcId, VarId};
use saxc_layout::Ty;
use saxc_mir::{
    Block, Case, Class, Constant, Ctor, CtorId, Failure, Form, FuncId, Op, Ownership, Place, Rep, Role,
    Static, StaticId, Terminator, Value, Values,
};

use crate::body::{BodyBuilder, Destination};
use crate::exceptions::{Callee, Raised, convention};
use crate::values::Cursor;
use crate::{Flattener, Input, function_of};

const STATE: u32 = 0;
const CODE: u32 = 1;

const PENDING: u32 = 0;
const RUNNING: u32 = 1;
const DONE: u32 = 2;
const RAISED: u32 = 3;

struct Memo<'a> {
    ctor: CtorId,
    cell: Value,
    /// The first field of the value.
    value: u32,
    reps: &'a [Rep],
    /// The field of the exception, and what it holds.
    exception: Option<(u32, Rep)>,
}

/// The functions of a `@once` proc.
#[derive(Clone, Copy)]
pub(crate) struct Once {
    /// What its callers call.
    pub accessor: FuncId,
    /// The same, for callers that know that it has its value.
    pub reader: FuncId,
    pub body: FuncId,
}

/// A mutable cell that exists before the program runs, with zeros in its fields.
#[derive(Clone, Copy)]
pub(crate) struct Global {
    pub ctor: CtorId,
    cell: StaticId,
    rep: Rep,
}

impl Global {
    pub(crate) fn address(self, at: &mut Cursor<'_>) -> Value {
        at.function.constant(self.rep, Constant::Static(self.cell))
    }
}

impl Memo<'_> {
    fn set_state(&self, at: &mut Cursor<'_>, state: u32) {
        let state = at.function.int(state);
        at.set_fields(self.ctor, self.cell, STATE, &[state]);
    }

    /// Carries on with the value. `start` gives the arguments of `code`, if that has to run.
    fn force(
        &self,
        at: &mut Cursor<'_>,
        code: &Callee,
        start: impl FnOnce(&mut Cursor<'_>) -> Values,
    ) -> (Values, Option<Raised>) {
        let &Memo { ctor, cell, value, reps, exception } = self;
        let state = at.get_fields(ctor, cell, STATE, &[Rep::I32])[0];
        let states = [PENDING, RUNNING, DONE].into_iter().chain(exception.map(|_| RAISED));
        let cases: Vec<(Case, Block)> = states.map(|it| (Case::Is(it), at.function.new_block(&[]))).collect();
        let block = |state: u32| cases[state as usize].1;
        let join = at.function.new_block(reps);
        at.end(Terminator::Switch(state, cases.clone()));

        at.block = block(PENDING);
        self.set_state(at, RUNNING);
        let args = start(at);
        let (values, raised) = at.call(code, &args, reps);
        at.set_fields(ctor, cell, value, &values);
        self.set_state(at, DONE);
        at.end(Terminator::Jump(join, values));

        let raised = raised.zip(exception).map(|(first, (field, rep))| {
            let either = at.function.new_block(&[rep]);
            at.block = first.block;
            at.set_fields(ctor, cell, field, &[first.exception]);
            self.set_state(at, RAISED);
            at.end(Terminator::Jump(either, Values::from_slice(&[first.exception])));
            at.block = block(RAISED);
            let again = at.get_fields(ctor, cell, field, &[rep]);
            at.end(Terminator::Jump(either, again));
            Raised { block: either, exception: at.function.blocks[either].params[0] }
        });

        at.block = block(RUNNING);
        let always = at.function.int(1);
        at.push(Op::FailIf(Failure::ThunkCycle), &[always], &[]);

        at.block = block(DONE);
        let values = at.get_fields(ctor, cell, value, reps);
        at.end(Terminator::Jump(join, values));

        at.block = join;
        (at.function.blocks[join].params.clone(), raised)
    }
}

impl BodyBuilder<'_, '_> {
    pub(crate) fn thunk(&mut self, ty: Ty, closure: Value) -> Value {
        let (layout, slot) = (self.input.layout, self.input.layout.slot(ty, 0));
        let mut fields = vec![self.at.function.int(PENDING), closure];
        fields.extend(self.at.zeros(layout.reps_in(slot)));
        fields.extend(
            layout.raises(slot).then(|| self.at.function.bits(Rep::Ptr(convention(layout).class), 0)),
        );
        let thunk = self.only_ctor(ty);
        self.at.construct(&mut self.flattener.module.data, thunk, &fields, Place::Heap)
    }

    pub(crate) fn force(&mut self, thunk: VarId, to: Destination) -> Values {
        let layout = self.input.layout;
        let (ty, cell) = (self.type_of(thunk), self.scalars(thunk)[0]);
        let (ctor, slot) = (self.only_ctor(ty), layout.slot(ty, 0));
        let (closure, dispatcher) =
            (Rep::Ptr(self.flattener.class_behind(ty)), self.flattener.dispatcher(ty, slot));
        let code = Callee::of(&self.flattener.module, dispatcher);
        let exception = code.raises.then(|| last_field(&self.flattener.module.data.ctors[ctor]));
        let memo = Memo { ctor, cell, value: CODE + 1, reps: layout.reps(layout.content(slot)), exception };
        let (values, raised) = memo.force(&mut self.at, &code, |at| {
            let (args, none) = (at.get_fields(ctor, cell, CODE, &[closure]), at.zeros(&[closure]));
            at.set_fields(ctor, cell, CODE, &none);
            args
        });
        self.propagate(raised, to);
        values
    }
}

fn last_field(ctor: &Ctor) -> (u32, Rep) {
    (ctor.fields.len() as u32 - 1, ctor.fields[ctor.fields.len() - 1])
}

impl Flattener<'_> {
    pub(crate) fn add_global(&mut self, name: &str, fields: Vec<Rep>) -> Global {
        self.allow_zeros(&fields);
        let data = &mut self.module.data;
        let class = data.classes.push(Class::new(format!("global {name}"), Form::Mutable, Ownership::Shared));
        let zeros = fields.iter().map(|&rep| (rep, Constant::Bits(0))).collect();
        let ctor =
            data.ctors.push(Ctor { name: "global".into(), class, index: 0, fields, methods: Vec::new() });
        data.classes[class].ctors.push(ctor);
        Global { ctor, cell: data.intern(Static::Cell(ctor, zeros)), rep: Rep::Ptr(class) }
    }

    /// The proc's own function is only the path on which its value is there, so that callers can inline it.
    pub(crate) fn define_once(&mut self, id: ProcId) {
        let Input { program, layout, .. } = self.input;
        let (proc, result) = (&program.procs[id], layout.result(id));
        let Body::Cmd(body) = proc.body else { return };
        let mut code = self.new_function(format!("{}#body", proc.name), Role::Proc, &[], result);
        BodyBuilder::new(self, &mut code).build(body, None);
        let code = self.module.functions.push(code);

        let (reps, code) = (layout.reps(layout.content(result)), Callee::of(&self.module, code));
        let exception = code.raises.then(|| Rep::Ptr(convention(layout).class));
        let global = self.add_global(&proc.name, [&[Rep::I32], reps, exception.as_slice()].concat());
        let class = self.module.data.ctors[global.ctor].class;
        self.module.data.classes[class].is_written_once = true;
        let exception = exception.map(|_| last_field(&self.module.data.ctors[global.ctor]));

        let mut first = self.new_function(format!("{}#first", proc.name), Role::Proc, &[], result);
        // It runs once, so a copy in a caller would only take up room.
        first.is_cold = true;
        let at = &mut Cursor::new(&mut first);
        let memo = Memo { ctor: global.ctor, cell: global.address(at), value: STATE + 1, reps, exception };
        let (values, raised) = memo.force(at, &code, |_| Values::new());
        at.if_raised(raised, Cursor::return_exception);
        at.return_values(&values);
        let first: FuncId = self.module.functions.push(first);

        let read = |at: &mut Cursor<'_>| {
            let cell = global.address(at);
            let values = at.get_fields(global.ctor, cell, STATE + 1, reps);
            at.return_values(&values);
        };
        let mut reader = self.new_function(format!("{}#again", proc.name), Role::Proc, &[], result);
        read(&mut Cursor::new(&mut reader));
        let reader = self.module.functions.push(reader);
        self.globals.push(Once { accessor: function_of(id), reader, body: code.id });

        let at = &mut Cursor::new(&mut self.module.functions[function_of(id)]);
        let cell = global.address(at);
        let state = at.get_fields(global.ctor, cell, STATE, &[Rep::I32])[0];
        let (done, other) = at.switch_or(state, [DONE]);
        at.block = other;
        at.end(Terminator::TailCall(first, Values::new()));
        at.block = done[0];
        read(at);
    }
}
