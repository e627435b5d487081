//! Finds results that are only a parameter, taken apart and put together again.
//!
//! That is how linear code looks at a value and keeps it: a search returns the answer and the tree.
//! Such a function becomes a *worker* that only reads the parameter and does not return it, which
//! stores nothing and often turns its recursion into tail calls. The function itself shrinks to a
//! call of the worker, and is then inlined.
//!
//! The proof is by induction on the calls: assume it of each recursive call, and show it of each
//! return. It runs before recursion becomes loops, and knows nothing about what a loop carries.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_mir::{
    Block, Cfg, CtorId, Data, Form, FuncId, Function, Inst, Op, Ownership, Rep, Role, Site, Tenure,
    Terminator, Value, Values,
};

use crate::endless::lacks_base_case;

/// The largest function to try, and the most pairs of a result and a parameter.
const LARGEST: usize = 1000;
const MOST_CLAIMS: usize = 12;

/// That a function's result is its parameter, by position.
#[derive(Clone, Copy)]
struct Claim {
    result: usize,
    param: usize,
}

/// If a result of the function `id` is a parameter, makes it call a worker with the id `worker`, and
/// returns that.
pub(crate) fn split_off_worker(
    function: &mut Function,
    data: &Data,
    id: FuncId,
    worker: FuncId,
) -> Option<Function> {
    if function.role != Role::Proc || function.promised || function.blocks.len() > LARGEST {
        return None;
    }
    let params = function.reps(function.params());
    let is_sum = |rep| matches!(rep, Rep::Ptr(class) if data.classes[class].form == Form::Sum);
    let results = function.results.iter().enumerate().filter(|&(_, &rep)| is_sum(rep));
    let claims = results.flat_map(|(result, rep)| {
        params
            .iter()
            .enumerate()
            .filter(move |param| param.1 == rep)
            .map(move |(param, _)| Claim { result, param })
    });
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
    if lacks_base_case(function, id) {
        return None;
    }
    let cfg = Cfg::new(function);
    let (claim, same) = claims
        .into_iter()
        .find_map(|claim| Some((claim, Proof::attempt(function, data, &cfg, id, claim)?)))?;
    let mut reader = function.clone();
    rewrite(&mut reader, &same, id, worker, claim);

    let mut wrapper = Function::new(function.name.clone(), Role::Proc, &params, function.results.clone());
    let args = wrapper.params().clone();
    let position = |tag| function.params().iter().position(|&param| param == tag);
    wrapper.tags =
        function.tags.iter().map(|&(var, tag)| Some((var, args[position(tag)?]))).collect::<Option<_>>()?;
    wrapper.raises = function.raises;
    let mut values = wrapper.push(Function::ENTRY, Op::Call(worker), &args, &reader.results, Site::NONE);
    values.insert(claim.result, args[claim.param]);
    wrapper.blocks[Function::ENTRY].end = Terminator::Return(values);
    *function = wrapper;
    Some(reader)
}

struct Proof<'a> {
    function: &'a Function,
    data: &'a Data,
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
    /// If the claim holds, the parameter, its parts and their copies, each with what it is a copy of.
    fn attempt(
        function: &'a Function,
        data: &'a Data,
        cfg: &'a Cfg,
        id: FuncId,
        claim: Claim,
    ) -> Option<FxHashMap<Value, Value>> {
        let (origins, grounds, cases, reads) = Default::default();
        let mut proof = Proof { function, data, cfg, origins, grounds, cases, reads };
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
        matches!(self.function.rep(value), Rep::Ptr(class) if self.data.classes[class].ownership == Ownership::Linear)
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
                    // The result still needs this part of the parameter, so the callee only borrows it.
                    Op::Call(_) => self.origin(inst.args[position]) == inst.args[position],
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
    function.set_tenure(function.params()[claim.param], Tenure::Lent);
    let mut lent: FxHashMap<Value, Value> = FxHashMap::default();
    for block in Cfg::order_of(function) {
        let data = &mut function.blocks[block];
        data.insts.retain(|inst| {
            !matches!(inst.op, Op::Construct(..))
                || same.get(&inst.results[0]).is_none_or(|&origin| origin == inst.results[0])
        });
        for inst in &mut data.insts {
            match inst.op {
                Op::Open(ctor) if same.contains_key(&inst.args[0]) => inst.op = Op::Project(ctor),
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

/// Empties a function without results that only walks down a parameter, as `drop` does once its type
/// is shared. Immutable cells form no cycles, so the walk would end.
pub(crate) fn skip_idle_walk(function: &mut Function, id: FuncId) {
    let is_idle = |inst: &Inst| matches!(inst.op, Op::Project(_) | Op::Prim(_)) || inst.op == Op::Call(id);
    if !function.results.is_empty() || function.blocks.len() == 1 || !function.insts().all(is_idle) {
        return;
    }
    let cfg = Cfg::new(function);
    let descends = |position: usize| {
        let param = function.params()[position];
        let mut parts = FxHashSet::default();
        cfg.order().iter().map(|&block| &function.blocks[block]).all(|block| {
            block.insts.iter().all(|inst| {
                if matches!(inst.op, Op::Project(_))
                    && (inst.args[0] == param || parts.contains(&inst.args[0]))
                {
                    parts.extend(inst.results.iter().copied());
                }
                inst.op != Op::Call(id) || parts.contains(&inst.args[position])
            }) && match &block.end {
                Terminator::TailCall(callee, args) => *callee == id && parts.contains(&args[position]),
                Terminator::Dispatch(..) | Terminator::Unreachable => false,
                _ => true,
            }
        })
    };
    let opaque = function.has_opaque_params();
    let tags_stay = function.tags.iter().all(|tag| function.params().contains(&tag.1));
    if !cfg.has_loop() && !opaque && tags_stay && (0..function.params().len().min(MOST_CLAIMS)).any(descends)
    {
        let entry = &mut function.blocks[Function::ENTRY];
        (entry.insts, entry.end) = (Vec::new(), Terminator::Return(Values::new()));
        let entry = std::mem::take(entry);
        function.blocks.clear();
        function.blocks.push(entry);
    }
}
