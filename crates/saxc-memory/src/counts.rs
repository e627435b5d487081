//! MIR as a client of `saxc-rc`.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use saxc_lir::Error;
use saxc_mir::{Block, CallGraph, Form, FuncId, Function, Inst, Module, Op, Place, Role, Terminator, Value};
use saxc_rc::{BlockWriter, Edit, FunctionPlan, SizeClass, Use};

use crate::held::held_by_stack;
use crate::objects::Objects;

/// Where a module retains, releases and reuses.
pub struct Counts {
    plan: saxc_rc::Plan,
    pub(crate) held: SecondaryMap<FuncId, EntitySet<Value>>,
}

impl Counts {
    pub(crate) fn plan(
        module: &Module,
        objects: &dyn Objects,
        options: saxc_rc::Options,
    ) -> Result<Self, Error> {
        let mut client = Client {
            module,
            objects,
            reached: EntitySet::new(),
            pinned: EntitySet::new(),
            held: SecondaryMap::new(),
        };
        for id in CallGraph::new(module).functions() {
            client.reached.insert(id);
            // A caller cannot release what it has no tag for, so it must hand it over.
            let function = &module.functions[id];
            if objects.has_value_stack() {
                client.held[id] = held_by_stack(function, &module.data);
            }
            if function.has_opaque_params() {
                function.callees().for_each(|callee| _ = client.pinned.insert(callee));
            }
        }
        let invalid = |error: saxc_rc::Error| Error::Invalid(format!("counts: {error}"));
        let plan = saxc_rc::plan(&client, options).map_err(invalid)?;
        if cfg!(debug_assertions) {
            saxc_rc::check(&client, &plan).map_err(invalid)?;
        }
        Ok(Self { plan, held: client.held })
    }

    /// The plan of one function. Its blocks and values have the numbers that they have in MIR.
    pub fn of(&self, function: FuncId) -> &FunctionPlan {
        self.plan.function(saxc_rc::Func(function.as_u32()))
    }

    /// The module's text, with the plan written in.
    pub fn listing(&self, module: &Module) -> String {
        let mut text = module.data.to_string();
        for id in CallGraph::new(module).functions() {
            let plan = self.of(id);
            text.push('\n');
            text += &module.annotated(id, |block, index| {
                let params = module.functions[id].blocks[block].params.iter().filter(|_| index == 0);
                let borrowed =
                    params.filter(|&&param| plan.is_borrowed(number(param))).map(|p| format!("borrow {p}"));
                let site = site(block, index);
                let token = plan.token(site).map(|token| format!("with t{}:", token.0));
                borrowed.chain(plan.edits_before(site).iter().map(describe_edit)).chain(token).collect()
            });
        }
        text
    }
}

fn describe_edit(edit: &Edit) -> String {
    match edit {
        Edit::Retain(value) => format!("retain v{}", value.0),
        Edit::Release(value) => format!("release v{}", value.0),
        Edit::FreeToken(token) => format!("free t{}", token.0),
        Edit::Unpack { cell, keep, token, .. } => {
            let kept: Vec<usize> = (0..keep.len()).filter(|&field| keep[field]).collect();
            let token = token.map_or(String::new(), |token| format!(" into t{}", token.0));
            format!("unpack v{} keeping {kept:?}{token}", cell.0)
        }
    }
}

pub(crate) fn site(block: Block, index: usize) -> saxc_rc::Site {
    saxc_rc::Site { block: saxc_rc::Block(block.as_u32()), index: index as u32 }
}

fn number(value: Value) -> saxc_rc::Value {
    saxc_rc::Value(value.as_u32())
}

fn numbers(values: &[Value]) -> impl Iterator<Item = saxc_rc::Value> {
    values.iter().copied().map(number)
}

struct Client<'a> {
    module: &'a Module,
    objects: &'a dyn Objects,
    reached: EntitySet<FuncId>,
    pinned: EntitySet<FuncId>,
    held: SecondaryMap<FuncId, EntitySet<Value>>,
}

impl Client<'_> {
    fn function(&self, func: saxc_rc::Func) -> Option<&Function> {
        let id = FuncId::from_u32(func.0);
        self.reached.contains(id).then(|| &self.module.functions[id])
    }

    fn describe(&self, inst: &Inst, out: &mut BlockWriter<'_>) {
        let (args, results) = (numbers(&inst.args), numbers(&inst.results));
        let class = |ctor| SizeClass(self.objects.size_class(ctor));
        let (first, rest) = match inst.op {
            Op::Project(ctor) => return out.project(number(inst.args[0]), class(ctor), results),
            Op::Open(ctor) => return out.open(number(inst.args[0]), class(ctor), results),
            Op::Call(callee) => return out.call(saxc_rc::Func(callee.as_u32()), args, results),
            Op::Construct(ctor, place) => {
                let reusable = place == Place::Heap && self.module.data.class_of(ctor).form != Form::Mutable;
                return out.construct(reusable.then(|| class(ctor)), args, number(inst.results[0]));
            }
            Op::Cast | Op::ArrayTake | Op::ArraySet(_) => (Use::Consume, Use::Store),
            Op::Set(_) | Op::BufferSet | Op::Fill(..) => (Use::Read, Use::Store),
            Op::Routine(routine) if routine.signature().consumes => (Use::Consume, Use::Read),
            _ => (Use::Read, Use::Read),
        };
        out.plain(args.zip(std::iter::once(first).chain(std::iter::repeat(rest))), results);
    }
}

impl saxc_rc::Program for Client<'_> {
    fn function_count(&self) -> u32 {
        self.module.functions.len() as u32
    }

    fn is_pinned(&self, func: saxc_rc::Func) -> bool {
        self.pinned.contains(FuncId::from_u32(func.0))
            || self.function(func).is_some_and(|function| {
                // What a caller lends may be popped from under a function that pops below its own entry.
                function.base().is_some()
                    || (function.role == Role::Method && self.module.data.code_references)
            })
    }

    fn value_count(&self, func: saxc_rc::Func) -> u32 {
        self.function(func).map_or(0, |function| function.value_count() as u32)
    }

    fn is_counted(&self, func: saxc_rc::Func, value: saxc_rc::Value) -> bool {
        let value = Value::from_u32(value.0);
        !self.held[FuncId::from_u32(func.0)].contains(value)
            && self
                .function(func)
                .is_some_and(|f| f.as_constant(value).is_none() && self.objects.is_counted(f.rep(value)))
    }

    fn block_count(&self, func: saxc_rc::Func) -> u32 {
        self.function(func).map_or(1, |function| function.blocks.len() as u32)
    }

    fn describe_block(&self, func: saxc_rc::Func, block: saxc_rc::Block, out: &mut BlockWriter<'_>) {
        let Some(function) = self.function(func) else { return out.stop([]) };
        let block = &function.blocks[Block::new(block.0 as usize)];
        out.params(numbers(&block.params));
        block.insts.iter().for_each(|inst| self.describe(inst, out));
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
