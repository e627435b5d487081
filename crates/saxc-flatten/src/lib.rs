//! Turns specialised Sax into MIR, by carrying out the plans for layout, closures and the stack.
//!
//! Each variable becomes its scalars. Each method of a closure becomes a function that takes the
//! closure first, and applying a closure calls a dispatcher that matches on it: with the whole
//! program at hand, that is faster than an indirect call, and lets the optimiser treat a known
//! closure as it treats a known constructor.
//!
//! A function's parameters are, in order: its closure, the height of the value stack that it pops
//! to, its bit tags, and its arguments. It has only those that it needs. Its results are followed by an
//! exception, if it can raise.

#![forbid(unsafe_code)]

mod body;
mod builtins;
mod closures;
mod constants;
mod exceptions;
mod host;
mod locals;
mod memo;
mod printer;
mod second_class;
mod settled;
mod stores;
mod uncaught;
mod values;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_core::{Body, CmdId, Interface, ProcId, ProcKind, Program, VarId};
use saxc_layout::Layout;
use saxc_mir::{Class, ClassId, Data, Form, FuncId, Module, Ownership, Rep, Role, Values};
use saxc_poly::{ClosurePlan, StackPlan};

use crate::body::BodyBuilder;
use crate::uncaught::Uncaught;

/// A program, and what has been decided about it.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// The specialised program.
    pub program: &'a Program,
    /// The procs whose results the start function prints. With `None` there is no start function.
    pub entries: Option<&'a [ProcId]>,
    /// Whether the start function does print them, or only runs them.
    pub print_values: bool,
    /// Whether the program keeps the trace of an exception.
    pub traces: bool,
    /// What it imports and exports.
    pub interface: &'a Interface,
    /// How its types are represented.
    pub layout: &'a Layout,
    /// What its closures capture, and which tags go where.
    pub closures: &'a ClosurePlan,
    /// Where it pushes and pops.
    pub stack: &'a StackPlan,
    /// Whether a dispatcher calls through a code reference in the closure, and does not match on it.
    pub code_references: bool,
}

/// Builds the module. Each proc becomes the function of the same number, and each instruction's
/// [`Site`] is the number of its command.
pub fn flatten(input: Input<'_>, mut data: Data) -> Module {
    data.code_references = input.code_references;
    let strings = string_class(&mut data);
    let mut flattener = Flattener {
        input,
        module: Module { data, ..Module::default() },
        scalars: SecondaryMap::with_capacity(input.program.vars.len()),
        pending: Vec::new(),
        dispatchers: FxHashMap::default(),
        strings,
        compares_any: false,
        caught: cranelift_entity::EntitySet::new(),
        absorbed: locals::absorbed_procs(input),
        uncaught: None,
        globals: Vec::new(),
    };
    input.program.procs.keys().for_each(|proc| flattener.declare(proc));
    input.program.procs.keys().for_each(|proc| flattener.define(proc));
    flattener.define_interface();
    while let Some((closure, method)) = flattener.pending.pop() {
        flattener.define_method(closure, method);
    }
    flattener.define_dispatchers();
    stores::drop_idle_stores(&mut flattener.module);
    let globals = constants::fold_constant_globals(&mut flattener.module, &flattener.globals);
    flattener.module.start = input.entries.map(|entries| printer::start(&mut flattener, entries));
    settled::skip_repeated_tests(&mut flattener.module, &globals);
    flattener.module
}

fn string_class(data: &mut Data) -> ClassId {
    let existing = data.classes.iter().find(|(_, class)| class.form == Form::Bytes).map(|(id, _)| id);
    existing.unwrap_or_else(|| data.classes.push(Class::new("string".into(), Form::Bytes, Ownership::Shared)))
}

fn function_of(proc: ProcId) -> FuncId {
    FuncId::new(proc.index())
}

struct Flattener<'a> {
    input: Input<'a>,
    module: Module,
    /// Each variable's scalars, in the function being built.
    scalars: SecondaryMap<VarId, Values>,
    /// The methods still to be built, by closure and position.
    pending: Vec<(CmdId, usize)>,
    dispatchers: FxHashMap<(ClassId, u32), FuncId>,
    strings: ClassId,
    /// Whether `_identical_` has been used at a type variable.
    compares_any: bool,
    /// The variables that handlers bind.
    caught: cranelift_entity::EntitySet<VarId>,
    /// The procs that are built as blocks of their callers. Their own functions have no bodies.
    absorbed: EntitySet<ProcId>,
    uncaught: Option<Uncaught>,
    globals: Vec<memo::Once>,
}

impl<'a> Flattener<'a> {
    fn reps_of(&self, var: VarId) -> &'a [Rep] {
        self.input.layout.reps(self.input.layout.ty(self.input.program.vars[var].ty))
    }

    fn declare(&mut self, id: ProcId) {
        let Input { program, layout, closures, stack, .. } = self.input;
        let proc = &program.procs[id];
        let mut params = Vec::from_iter(stack.takes_base(id).then_some(Rep::Mark));
        params.extend(closures.tag_parameters(id).map(|_| Rep::I32));
        params.extend(proc.params.iter().flat_map(|&param| self.reps_of(param)));
        let mut function = self.new_function(proc.name.to_string(), Role::Proc, &params, layout.result(id));
        function.promised = proc.promises != Default::default();
        self.module.functions.push(function);
    }

    fn define(&mut self, id: ProcId) {
        let Input { program, closures, stack, .. } = self.input;
        let proc = &program.procs[id];
        let body = match proc.body {
            Body::Cmd(_) if proc.kind == ProcKind::Once => return self.define_once(id),
            Body::Cmd(body) if !self.absorbed.contains(id) => body,
            _ => return,
        };
        let mut function = self.module.functions[function_of(id)].clone();
        let mut params = function.params().clone().into_iter();
        let base = if stack.takes_base(id) { params.next() } else { None };
        function.tags = closures.tag_parameters(id).map(|var| var.as_u32()).zip(&mut params).collect();
        for &param in &proc.params {
            self.scalars[param] = params.by_ref().take(self.reps_of(param).len()).collect();
            self.declare_variable(&mut function, param);
        }
        BodyBuilder::new(self, &mut function).build(body, base);
        self.module.functions[function_of(id)] = function;
    }
}
