//! Specialises higher-order functions for the closures that they are known to be given.
//!
//! A closure that is only applied, or passed on to be applied, need not exist. The functions that
//! it would reach are cloned to take its captures in its place, and to call its code directly.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{
    Block, CallGraph, Constant, CtorId, Form, FuncId, Function, Inst, Module, Op, Ownership, Rep, Role, Site,
    Static, Terminator, Value, Values,
};
use smallvec::smallvec;

use crate::schedule::{AFTER_CLONING, ROUNDS, SETTLED};
use crate::{Context, Driver, Pass};

/// The most code that is cloned for one closure.
const MOST_PER_CLOSURE: usize = 1500;
/// What the whole module may grow by, beyond its own size.
const ALLOWANCE: usize = 5000;

/// A parameter of a function.
type Param = (FuncId, usize);

/// A closure's constructor, and the representations of its captures where it is made.
type Closure = (CtorId, Vec<Rep>);

/// What a function calls, and the code of the closures that it makes.
pub(crate) fn callees_and_methods(module: &Module, function: &Function) -> Vec<FuncId> {
    let dispatched = |value: Value| match (function.role, function.rep(value)) {
        (Role::Dispatcher(_), _) | (_, Rep::I32 | Rep::I64 | Rep::F64) => None,
        (_, rep) => module.data.ctor_of(rep, function.as_constant(value)?),
    };
    let immediates = function.blocks.values().flat_map(|block| block.uses()).filter_map(dispatched);
    let cells = function.insts().filter_map(|inst| match inst.op {
        Op::Construct(ctor, _) => Some(ctor),
        _ => None,
    });
    let methods =
        immediates.chain(cells).flat_map(|ctor| module.data.ctors[ctor].methods.iter().flatten().copied());
    match function.role {
        Role::Dispatcher(_) => Vec::new(),
        _ => function.callees().chain(methods).collect(),
    }
}

/// Whether knowing which closures are made could simplify a function.
pub(crate) fn handles_closures(function: &Function, context: &Context<'_>) -> bool {
    let is_closure = |value: Value| matches!(function.rep(value), Rep::Ptr(id) if context.data.classes[id].form == Form::Closure);
    function
        .blocks
        .values()
        .any(|block| matches!(block.end, Terminator::Switch(value, _) if is_closure(value)))
        || function.callees().any(|callee| matches!(context.functions[callee].role, Role::Dispatcher(_)))
}

pub(crate) fn specialise(driver: &mut Driver<'_>) {
    let module = &*driver.module;
    let graph = CallGraph::with_edges(module, |function| callees_and_methods(module, function));
    let mut work: Vec<FuncId> = graph.functions().collect();
    let budget = ALLOWANCE + work.iter().map(|&id| module.functions[id].size()).sum::<usize>();
    let mut specialiser =
        Specialiser { driver, clones: FxHashMap::default(), budget, is_under_promise: false };
    while let Some(id) = work.pop() {
        specialiser.is_under_promise = specialiser.driver.facts.under_promise.contains(id);
        for _ in 0..ROUNDS {
            let first_clone = specialiser.driver.module.functions.len();
            if !specialiser.redirect_calls(id) {
                break;
            }
            let clones = (first_clone..specialiser.driver.module.functions.len()).rev().map(FuncId::new);
            work.extend(clones.clone());
            for changed in clones.chain([id]) {
                specialiser.driver.edit(changed, |function, context| {
                    context.record(function, Pass::Closures);
                    context.steps(function, AFTER_CLONING);
                });
            }
            if specialiser.driver.module.functions[id].size() > SETTLED {
                break;
            }
        }
    }
}

struct Specialiser<'a, 'b> {
    driver: &'a mut Driver<'b>,
    clones: FxHashMap<(Param, Closure), Option<FuncId>>,
    budget: usize,
    /// Whether the function being worked on is. What it needs is then cloned whatever the others have spent.
    is_under_promise: bool,
}

impl Specialiser<'_, '_> {
    /// Sends each call that passes a known closure to a clone. Returns whether there was one.
    fn redirect_calls(&mut self, id: FuncId) -> bool {
        let mut changed = false;
        // From the end of each block, so that what is inserted moves no call that is still to come.
        for (block, index, param, closure) in self.calls_with_closures(id).into_iter().rev() {
            let Some(clone) = self.clone_for(param, &closure) else { continue };
            let (ctor, reps) = closure;
            let linear = self.driver.module.data.class_of(ctor).ownership == Ownership::Linear;
            let function = &mut self.driver.module.functions[id];
            let captures = function.new_values(&reps);
            let data = &mut function.blocks[block];
            let Some((callee, args)) = call_at(&mut data.insts, &mut data.end, index) else { continue };
            *callee = clone;
            let closure = args.remove(param.1);
            args.insert_from_slice(param.1, &captures);
            if !self.driver.module.data.is_immediate(ctor) {
                let op = if linear { Op::Open(ctor) } else { Op::Project(ctor) };
                data.insts.insert(
                    index,
                    Inst { op, args: smallvec![closure], results: captures, site: Site::NONE },
                );
            }
            changed = true;
        }
        changed
    }

    /// For each call, the first argument that is a known closure and has not been given up on.
    fn calls_with_closures(&self, id: FuncId) -> Vec<(Block, usize, Param, Closure)> {
        let (function, data) = (&self.driver.module.functions[id], &self.driver.module.data);
        let mut made: FxHashMap<Value, Closure> = FxHashMap::default();
        for inst in function.insts() {
            if let Op::Construct(ctor, _) = inst.op
                && data.class_of(ctor).form == Form::Closure
                && inst.args.iter().all(|&arg| {
                    !matches!(function.rep(arg), Rep::Any(_))
                        && function.as_constant(arg) != Some(Constant::Undefined)
                })
            {
                made.insert(inst.results[0], (ctor, function.reps(&inst.args)));
            }
        }
        let known = |value: Value| {
            let Some(constant) = function.as_constant(value) else { return made.get(&value).cloned() };
            let ctor = data
                .ctor_of(function.rep(value), constant)
                .filter(|&c| data.class_of(c).form == Form::Closure)?;
            Some(match constant {
                Constant::Static(id) => match &data.statics()[id] {
                    Static::Cell(_, fields) => (ctor, fields.iter().map(|field| field.0).collect()),
                    Static::Bytes(..) => return None,
                },
                _ => (ctor, Vec::new()),
            })
        };
        let mut found = Vec::new();
        for block in function.blocks.keys() {
            for (index, callee, args) in calls_in(function, block) {
                let candidate = args.iter().enumerate().find_map(|(position, &arg)| {
                    let key = ((callee, position), known(arg)?);
                    (self.clones.get(&key) != Some(&None)).then_some(key)
                });
                found.extend(candidate.map(|(param, closure)| (block, index, param, closure)));
            }
        }
        found
    }

    fn clone_for(&mut self, param: Param, closure: &Closure) -> Option<FuncId> {
        if let Some(&known) = self.clones.get(&(param, closure.clone())) {
            return known;
        }
        let Some((reached, size)) = self.reach(param, closure) else {
            self.clones.insert((param, closure.clone()), None);
            return None;
        };
        self.budget = self.budget.saturating_sub(size);
        let first = self.driver.module.functions.next_key();
        for (offset, &param) in reached.iter().enumerate() {
            self.clones.insert((param, closure.clone()), Some(FuncId::new(first.index() + offset)));
        }
        for param in reached {
            let clone = self.without_closure(param, closure);
            let clone = self.driver.module.functions.push(clone);
            if self.driver.facts.under_promise.contains(param.0) {
                self.driver.facts.under_promise.insert(clone);
            }
        }
        Some(first)
    }

    /// The parameter that a closure arrives at when it is passed at `position`.
    fn destination(&self, callee: FuncId, position: usize, ctor: CtorId) -> Option<Param> {
        match self.driver.module.functions[callee].role {
            Role::Dispatcher(method) if position == 0 => {
                Some((self.driver.module.data.ctors[ctor].methods[method as usize]?, 0))
            }
            Role::Dispatcher(_) | Role::Printer => None,
            Role::Proc | Role::Method => Some((callee, position)),
        }
    }

    /// The parameters without a clone that the closure reaches from `start`, and the size of their
    /// functions, unless it escapes on the way or they are too large.
    fn reach(&self, start: Param, closure: &Closure) -> Option<(Vec<Param>, usize)> {
        let class = Rep::Ptr(self.driver.module.data.ctors[closure.0].class);
        let mut reached =
            vec![self.destination(start.0, start.1, closure.0).filter(|&param| param == start)?];
        let (mut next, mut size) = (0, 0);
        while let Some(&(id, position)) = reached.get(next) {
            next += 1;
            let function = &self.driver.module.functions[id];
            let param = function.params()[position];
            size += if function.blocks.len() > MOST_PER_CLOSURE { usize::MAX / 2 } else { function.size() };
            let limit =
                if self.is_under_promise { MOST_PER_CLOSURE } else { MOST_PER_CLOSURE.min(self.budget) };
            if size > limit || self.driver.is_isolated(id) || function.rep(param) != class {
                return None;
            }
            let reads = |inst: &&Inst| {
                matches!(inst.op, Op::Project(ctor) | Op::Open(ctor) if ctor == closure.0)
                    && inst.args[0] == param
            };
            let mut harmless = function.insts().filter(reads).count();
            for (_, callee, args) in function.blocks.keys().flat_map(|block| calls_in(function, block)) {
                let Some(position) = args.iter().position(|&arg| arg == param) else { continue };
                let destination = self.destination(callee, position, closure.0)?;
                let cloned = self.clones.get(&(destination, closure.clone())).copied();
                if cloned != Some(None) {
                    harmless += 1;
                }
                if cloned.is_none() && !reached.contains(&destination) {
                    reached.push(destination);
                }
            }
            let uses =
                function.blocks.values().flat_map(|block| block.uses()).filter(|&value| value == param);
            if uses.count() > harmless {
                return None;
            }
        }
        Some((reached, size))
    }

    /// A copy of a function that takes the captures of `closure` in place of one parameter.
    fn without_closure(&self, (id, position): Param, closure: &Closure) -> Function {
        let mut clone = self.driver.module.functions[id].clone();
        (clone.role, clone.promised) = (Role::Proc, false);
        let captures = clone.new_values(&closure.1);
        let params = &mut clone.blocks[Function::ENTRY].params;
        let param = params.remove(position);
        params.insert_from_slice(position, &captures);
        for block in clone.blocks.values_mut() {
            for index in 0..=block.insts.len() {
                if let Some((callee, args)) = call_at(&mut block.insts, &mut block.end, index)
                    && let Some(position) = args.iter().position(|&arg| arg == param)
                    && let Some(destination) = self.destination(*callee, position, closure.0)
                    && let Some(&Some(clone)) = self.clones.get(&(destination, closure.clone()))
                {
                    *callee = clone;
                    args.remove(position);
                    args.insert_from_slice(position, &captures);
                }
            }
            for inst in std::mem::take(&mut block.insts) {
                if inst.args.contains(&param) {
                    block.insts.extend(captures.iter().zip(&inst.results).map(|(&capture, &field)| Inst {
                        op: Op::Cast,
                        args: smallvec![capture],
                        results: smallvec![field],
                        site: inst.site,
                    }));
                } else {
                    block.insts.push(inst);
                }
            }
        }
        clone
    }
}

/// The calls of a block with their indices, where a tail call comes after the last instruction.
fn calls_in(function: &Function, block: Block) -> impl Iterator<Item = (usize, FuncId, &Values)> {
    let data = &function.blocks[block];
    let calls = data.insts.iter().enumerate().filter_map(|(index, inst)| match inst.op {
        Op::Call(callee) => Some((index, callee, &inst.args)),
        _ => None,
    });
    calls.chain(match &data.end {
        Terminator::TailCall(callee, args) => Some((data.insts.len(), *callee, args)),
        _ => None,
    })
}

fn call_at<'a>(
    insts: &'a mut [Inst],
    end: &'a mut Terminator,
    index: usize,
) -> Option<(&'a mut FuncId, &'a mut Values)> {
    match (insts.get_mut(index), end) {
        (Some(Inst { op: Op::Call(callee), args, .. }), _) | (None, Terminator::TailCall(callee, args)) => {
            Some((callee, args))
        }
        _ => None,
    }
}
