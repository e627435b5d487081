//! Finds results that are only a parameter, taken apart and put together again.
//!
//! That is how linear code looks at a value and keeps it: a search returns the answer and the tree.
//! Such a function becomes a *worker* that only reads the parameter and does not return it, which
//! stores nothing and often turns its recursion into tail calls. The function itself shrinks to a
//! call of the worker, and is then inlined.
//!
//! The proof is by induction on the calls: assume it of each recursive call, and show it of each
//! return. It runs before recursion becomes loops, and knows nothing about what a loop carries.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use saxc_mir::{
    Block, Cfg, CtorId, Data, Form, FuncId, Function, Inst, Op, Rep, Role, Site, Tenure, Terminator, Value,
    Values,
};

use crate::{Context, Pass, endless};

/// The largest function to try, and the most pairs of a result and a parameter.
const LARGEST: usize = 1000;
const MOST_CLAIMS: usize = 12;

/// That a function's result is its parameter, by position.
#[derive(Clone, Copy)]
struct Claim {
    result: usize,
    param: usize,
}

/// If a result of the function is a parameter, makes it call a worker, and goes on with that in its place.
pub(crate) fn split_off_worker(function: &mut Function, context: &mut Context<'_>) -> bool {
    let worker = context.functions.next_key();
    let Some((claim, same)) = prove_a_claim(function, context) else { return false };
    let mut wrapper = function.signature();
    let args = wrapper.params().clone();
    let position = |tag| function.params().iter().position(|&param| param == tag);
    let tags = function.tags.iter().map(|&(var, tag)| Some((var, args[position(tag)?])));
    let Some(tags) = tags.collect() else { return false };
    wrapper.tags = tags;

    rewrite(function, &same, context.id, worker, claim);
    let params = function.blocks.values().flat_map(|block| block.params.clone());
    for param in params.filter(|param| same.contains_key(param)).collect::<Vec<_>>() {
        if context.data.is_linear(function.rep(param)) {
            function.set_tenure(param, Tenure::Lent);
        }
    }
    let mut values = wrapper.push(Function::ENTRY, Op::Call(worker), &args, &function.results, Site::NONE);
    values.insert(claim.result, args[claim.param]);
    wrapper.blocks[Function::ENTRY].end = Terminator::Return(values);
    context.functions.push(function.signature());
    context.record(&wrapper, Pass::Identity);
    context.functions[context.id] = wrapper;
    if context.facts.under_promise.contains(context.id) {
        context.facts.under_promise.insert(worker);
    }
    context.id = worker;
    true
}

/// A claim that holds, with the parameter, its parts and their copies, each with what it is a copy of.
fn prove_a_claim(function: &Function, context: &Context<'_>) -> Option<(Claim, FxHashMap<Value, Value>)> {
    let (data, id) = (&*context.data, context.id);
    if function.role != Role::Proc || context.is_isolated(function) || function.blocks.len() > LARGEST {
        return None;
    }
    let params = function.reps(function.params());
    let is_sum = |rep| matches!(rep, Rep::Ptr(class) if data.classes[class].form == Form::Sum);
    // The last result of a function that raises has to stay its last.
    let results = &function.results[..function.results.len() - usize::from(function.raises)];
    let results = results.iter().enumerate().filter(|&(_, &rep)| is_sum(rep));
    let claims = results.flat_map(|(result, rep)| {
        params
            .iter()
            .enumerate()
            .filter(move |param| param.1 == rep)
            .map(move |(param, _)| Claim { result, param })
    });
    // What is on the stack may be equal to a result that is first class, but cannot stand in for it.
    let claims = claims.filter(|claim| !function.type_of(function.params()[claim.param]).second_class);
    let claims: Vec<Claim> = claims.take(MOST_CLAIMS).collect();
    let reads = || function.insts().any(|inst| matches!(inst.op, Op::Open(_) | Op::Project(_)));
    let only_own_tail_calls = || function.tail_callees().all(|callee| callee == id);
    if claims.is_empty()
        || function.results.contains(&Rep::Opaque)
        || function.size() > LARGEST
        || !only_own_tail_calls()
    {
        return None;
    }
    if !reads() && function.callees().all(|callee| callee != id) {
        return None;
    }
    if endless::is_endless(function, context) {
        return None;
    }
    let cfg = Cfg::new(function);
    claims.into_iter().find_map(|claim| Some((claim, Proof::attempt(function, context, &cfg, claim)?)))
}

struct Proof<'a> {
    function: &'a Function,
    data: &'a Data,
    functions: &'a PrimaryMap<FuncId, Function>,
    cfg: &'a Cfg,
    /// For each value that is equal to an earlier one, the earliest.
    origins: FxHashMap<Value, Value>,
    /// For each of those values, the ones that this rests on.
    grounds: FxHashMap<Value, Values>,
    /// The blocks under which an earliest value is a known number or immediate.
    cases: FxHashMap<Value, Vec<(Block, u32)>>,
    reads: FxHashMap<CtorId, Vec<(Block, &'a Inst)>>,
}

impl<'a> Proof<'a> {
    fn attempt(
        function: &'a Function,
        context: &'a Context<'_>,
        cfg: &'a Cfg,
        claim: Claim,
    ) -> Option<FxHashMap<Value, Value>> {
        let (origins, grounds, cases, reads) = Default::default();
        let (id, data, functions) = (context.id, &*context.data, &*context.functions);
        let mut proof = Proof { function, data, functions, cfg, origins, grounds, cases, reads };
        let param = function.params()[claim.param];
        let mut work = vec![param];
        for &block in cfg.order() {
            proof.block(block, id, claim);
            let returned = match &function.blocks[block].end {
                Terminator::Return(values) => values[claim.result],
                Terminator::TailCall(_, args) => args[claim.param],
                _ => continue,
            };
            proof.is_same(returned, param, block).then(|| work.push(returned))?;
        }
        let mut same = FxHashMap::default();
        while let Some(value) = work.pop() {
            if function.as_constant(value).is_none() && same.insert(value, proof.origin(value)).is_none() {
                work.extend(proof.grounds.get(&value).into_iter().flatten());
            }
        }
        proof.is_only_lent(&mut same, id, claim).then_some(same)
    }

    fn origin(&self, value: Value) -> Value {
        self.origins.get(&value).copied().unwrap_or(value)
    }

    fn is_same(&self, value: Value, origin: Value, block: Block) -> bool {
        let Some(bits) = self.function.as_bits(value) else { return self.origin(value) == origin };
        let mut cases = self.cases.get(&origin).into_iter().flatten();
        cases.any(|&(case, known)| u64::from(known) == bits && self.cfg.dominates(case, block))
    }

    fn equate(&mut self, value: Value, origin: Value, grounds: Values) {
        self.origins.insert(value, origin);
        self.grounds.insert(value, grounds);
    }

    fn block(&mut self, block: Block, id: FuncId, claim: Claim) {
        let (function, from) = (self.function, self.cfg.predecessors(block));
        let data = &function.blocks[block];
        for (position, &param) in data.params.iter().enumerate().filter(|_| !self.cfg.is_loop_header(block)) {
            let passed: Values =
                from.iter().map(|&from| function.blocks[from].end.args()[position]).collect();
            if let Some(origin) =
                passed.iter().find(|&&arg| function.as_constant(arg).is_none()).map(|&a| self.origin(a))
                && passed.iter().zip(from).all(|(&arg, &from)| self.is_same(arg, origin, from))
            {
                self.equate(param, origin, passed);
            }
        }
        for inst in &data.insts {
            match inst.op {
                // What is built from a linear cell that lives on is a second cell, and must stay one.
                Op::Project(_) if self.is_linear(inst.args[0]) => {}
                Op::Open(ctor) | Op::Project(ctor) => self.reads.entry(ctor).or_default().push((block, inst)),
                Op::Call(callee) if callee == id => {
                    let arg = inst.args[claim.param];
                    self.equate(inst.results[claim.result], self.origin(arg), [arg][..].into());
                }
                // A cell on the stack cannot stand in for one on the heap.
                Op::Construct(ctor, _)
                    if self.data.class_of(ctor).form == Form::Sum && !self.data.class_of(ctor).on_stack =>
                {
                    let rebuilds = |&&(home, read): &&(Block, &Inst)| {
                        self.cfg.dominates(home, block)
                            && inst
                                .args
                                .iter()
                                .zip(&read.results)
                                .all(|(&arg, &field)| self.is_same(arg, field, block))
                    };
                    if let Some((_, read)) =
                        self.reads.get(&ctor).and_then(|reads| reads.iter().rev().find(rebuilds))
                    {
                        let grounds = inst.args.iter().chain(&read.args).copied().collect();
                        self.equate(inst.results[0], self.origin(read.args[0]), grounds);
                    }
                }
                _ => {}
            }
        }
        if let Terminator::Switch(value, cases) = &data.end {
            let known = cases.iter().filter_map(|&(case, target)| Some((target, case.number()?)));
            self.cases.entry(self.origin(*value)).or_default().extend(known);
        }
    }

    fn is_linear(&self, value: Value) -> bool {
        self.data.is_linear(self.function.rep(value))
    }

    /// Adds to `same` the linear parts of what it has. Returns whether each linear value among them is
    /// only read, or goes to make another.
    fn is_only_lent(&self, same: &mut FxHashMap<Value, Value>, id: FuncId, claim: Claim) -> bool {
        for &block in self.cfg.order() {
            let data = &self.function.blocks[block];
            for inst in &data.insts {
                if matches!(inst.op, Op::Open(_)) && same.contains_key(&inst.args[0]) {
                    same.extend(inst.results.iter().map(|&field| (field, field)));
                }
                let may_use = |position: usize| match inst.op {
                    Op::Open(_) | Op::Project(_) => true,
                    Op::Construct(..) => {
                        self.origins.contains_key(&inst.results[0]) && same.contains_key(&inst.results[0])
                    }
                    Op::Call(callee) if callee == id && position == claim.param => {
                        same.contains_key(&inst.results[claim.result])
                    }
                    Op::Call(callee) => {
                        self.functions[callee].is_lent(self.functions[callee].params()[position])
                    }
                    _ => false,
                };
                if !self.all_allowed(&inst.args, same, may_use) {
                    return false;
                }
            }
            let may_use = |position: usize| match data.end {
                Terminator::Jump(target, _) => {
                    same.contains_key(&self.function.blocks[target].params[position])
                }
                Terminator::Return(_) => position == claim.result,
                Terminator::TailCall(..) => position == claim.param,
                _ => true,
            };
            if !self.all_allowed(data.end.args(), same, may_use) {
                return false;
            }
        }
        true
    }

    fn all_allowed(
        &self,
        args: &[Value],
        same: &FxHashMap<Value, Value>,
        may_use: impl Fn(usize) -> bool,
    ) -> bool {
        (0..args.len()).all(|at| !self.is_linear(args[at]) || !same.contains_key(&args[at]) || may_use(at))
    }
}

/// Makes the function read the values of `same`, and drops the claimed result.
fn rewrite(
    function: &mut Function,
    same: &FxHashMap<Value, Value>,
    id: FuncId,
    worker: FuncId,
    claim: Claim,
) {
    function.results.remove(claim.result);
    function.promised = false;
    let mut lent: FxHashMap<Value, Value> = FxHashMap::default();
    for block in Cfg::order_of(function) {
        let data = &mut function.blocks[block];
        data.insts.retain(|inst| {
            !matches!(inst.op, Op::Construct(..))
                || same.get(&inst.results[0]).is_none_or(|&origin| origin == inst.results[0])
        });
        for inst in &mut data.insts {
            match inst.op {
                Op::Open(ctor) if same.contains_key(&inst.args[0]) => {
                    inst.op = Op::Project(ctor);
                    inst.args.truncate(1);
                }
                Op::Call(callee) if callee == id => {
                    inst.op = Op::Call(worker);
                    let arg = inst.args[claim.param];
                    lent.insert(inst.results.remove(claim.result), lent.get(&arg).copied().unwrap_or(arg));
                }
                _ => {}
            }
        }
        match &mut data.end {
            Terminator::Return(values) => _ = values.remove(claim.result),
            Terminator::TailCall(callee, _) => *callee = worker,
            _ => {}
        }
        data.map_uses(|value| {
            let value = lent.get(&value).copied().unwrap_or(value);
            same.get(&value).copied().unwrap_or(value)
        });
    }
}
