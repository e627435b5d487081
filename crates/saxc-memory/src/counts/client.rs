//! MIR as a client of `saxc-rc`. Blocks and values have the numbers that they have in MIR.

use cranelift_entity::EntitySet;
use saxc_mir::{
    Block, CallGraph, Form, FuncId, Function, Inst, Module, Op, Place, Role, Tenure, Terminator, Use, Value,
};
use saxc_rc::{BlockWriter, SizeClass};

use crate::objects::Objects;

/// How many instructions after a load to search for a store to its place.
const LOOK_AHEAD: usize = 16;

pub(super) struct Client<'a> {
    module: &'a Module,
    objects: &'a dyn Objects,
    reached: EntitySet<FuncId>,
    /// The functions that own all their parameters.
    pinned: EntitySet<FuncId>,
}

fn number(value: Value) -> saxc_rc::Value {
    saxc_rc::Value(value.as_u32())
}

fn numbers(values: &[Value]) -> impl Iterator<Item = saxc_rc::Value> {
    values.iter().copied().map(number)
}

/// Whether the place that `load` reads seems to be written before anything is called, as when a queue is emptied.
fn is_replaced(load: &Inst, later: &[Inst]) -> bool {
    let near = later.iter().take(LOOK_AHEAD).take_while(|inst| inst.op.callee().is_none());
    near.filter(|inst| inst.args.first() == load.args.first()).any(|inst| match (&load.op, &inst.op) {
        (Op::Get(read), Op::Set(written)) => read == written,
        (Op::ArrayGet, Op::BufferSet) => load.args[1] == inst.args[1],
        _ => false,
    })
}

impl<'a> Client<'a> {
    pub(super) fn new(module: &'a Module, graph: &CallGraph, objects: &'a dyn Objects) -> Self {
        let mut client = Self { module, objects, reached: EntitySet::new(), pinned: EntitySet::new() };
        for id in graph.functions() {
            client.reached.insert(id);
            let function = &module.functions[id];
            // What a caller lends may be popped from under a function that pops below its own entry.
            if function.base().is_some() || (function.role == Role::Method && module.data.code_references) {
                client.pinned.insert(id);
            }
            // A caller cannot release what it has no tag for, so it must hand it over.
            if function.has_opaque_params() {
                client.pinned.extend(function.callees());
            }
        }
        client
    }

    fn function(&self, func: saxc_rc::Func) -> Option<&Function> {
        let id = FuncId::from_u32(func.0);
        self.reached.contains(id).then(|| &self.module.functions[id])
    }

    fn describe(&self, inst: &Inst, later: &[Inst], out: &mut BlockWriter<'_>) {
        let (args, results) = (numbers(&inst.args), numbers(&inst.results));
        let class = |ctor| SizeClass(self.objects.size_class(ctor));
        match inst.op {
            Op::Project(ctor) => out.project(number(inst.args[0]), class(ctor), results),
            Op::Open(ctor) => out.open(number(inst.args[0]), class(ctor), results),
            Op::Get(_) | Op::ArrayGet if !is_replaced(inst, later) => out.load(args, results),
            Op::Call(callee) => out.call(saxc_rc::Func(callee.as_u32()), args, results),
            Op::Construct(ctor, place) => {
                let reusable = place == Place::Heap && self.module.data.class_of(ctor).form != Form::Mutable;
                out.construct(reusable.then(|| class(ctor)), args, number(inst.results[0]));
            }
            _ => {
                let uses = (0..).map(|position| match inst.op.operand_use(position) {
                    Use::Read => saxc_rc::Use::Read,
                    Use::Consume => saxc_rc::Use::Consume,
                    Use::Store => saxc_rc::Use::Store,
                });
                out.plain(args.zip(uses), results);
            }
        }
    }
}

impl saxc_rc::Program for Client<'_> {
    fn function_count(&self) -> u32 {
        self.module.functions.len() as u32
    }

    fn is_pinned(&self, func: saxc_rc::Func) -> bool {
        self.pinned.contains(FuncId::from_u32(func.0))
    }

    fn value_count(&self, func: saxc_rc::Func) -> u32 {
        self.function(func).map_or(0, |function| function.value_count() as u32)
    }

    fn is_counted(&self, func: saxc_rc::Func, value: saxc_rc::Value) -> bool {
        let value = Value::from_u32(value.0);
        self.function(func).is_some_and(|function| {
            let ty = function.type_of(value);
            function.as_constant(value).is_none()
                && ty.tenure != Tenure::Held
                && self.module.data.is_counted(ty.rep)
        })
    }

    fn block_count(&self, func: saxc_rc::Func) -> u32 {
        self.function(func).map_or(1, |function| function.blocks.len() as u32)
    }

    fn describe_block(&self, func: saxc_rc::Func, block: saxc_rc::Block, out: &mut BlockWriter<'_>) {
        let Some(function) = self.function(func) else { return out.stop([]) };
        let block = &function.blocks[Block::from_u32(block.0)];
        out.params(numbers(&block.params));
        for (index, inst) in block.insts.iter().enumerate() {
            self.describe(inst, &block.insts[index + 1..], out);
        }
        let args = numbers(block.end.args());
        match &block.end {
            Terminator::Jump(target, _) => out.jump(saxc_rc::Block(target.as_u32()), args),
            Terminator::Switch(_, cases) => {
                out.branch(args, cases.iter().map(|case| saxc_rc::Block(case.1.as_u32())))
            }
            Terminator::Return(_) => out.ret(args),
            Terminator::TailCall(callee, _) => out.tail_call(saxc_rc::Func(callee.as_u32()), args),
            Terminator::Dispatch(..) => out.tail_call_indirect(args),
            Terminator::Unreachable => out.stop([]),
        }
    }
}
