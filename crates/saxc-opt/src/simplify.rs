//! One walk down the dominator tree that folds what is known: constants, constructors, closures,
//! the outcome of earlier branches, and repeated computations.
//!
//! It ensures that a block with one predecessor has no parameters. An `Open` of a
//! known constructor stays, with dead results, because it still frees the cell if another path
//! keeps the allocation alive.

mod bounds;
mod branches;
mod cells;

use std::collections::hash_map::Entry;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_mir::{
    Block, Cfg, Constant, CtorId, Form, FuncId, Function, Inst, Op, Prim, Rep, Role, Static, Terminator,
    Value, Values,
};
use smallvec::{SmallVec, smallvec};

pub(crate) use self::bounds::Orders;
use self::bounds::{Bounds, Learnt, Range};
use self::branches::Found;
use crate::Context;
use crate::contents::Contents;
use crate::fold::fold;

/// What a block's scope takes back when the walk leaves it.
enum Undo {
    Alias(Value),
    Ctor(Value),
    Computed((Op, Values)),
    Bound(Learnt),
}

#[derive(Clone, Copy, Default)]
struct Known {
    alias: Option<Value>,
    /// The block and index of the instruction that defines it, once that has been kept.
    definition: Option<(Block, u32)>,
    ctor: Option<CtorId>,
}

struct Simplifier<'a, 'b> {
    function: &'a mut Function,
    context: &'a mut Context<'b>,
    known: Vec<Known>,
    computed: FxHashMap<(Op, Values), Values>,
    undo: Vec<Undo>,
    contents: Contents,
    /// For each block, whether a live forward edge goes to it.
    is_reached: Vec<bool>,
    /// For each target of a live switch, what the switch found.
    found: Vec<Option<Found>>,
    bounds: Bounds,
    replaces_params: bool,
}

pub(crate) fn simplify(function: &mut Function, context: &mut Context<'_>) {
    let cfg = Cfg::new(function);
    let mut simplifier = Simplifier {
        known: vec![Known::default(); function.value_count()],
        computed: FxHashMap::with_capacity_and_hasher(14, Default::default()),
        undo: Vec::with_capacity(16),
        contents: Contents::default(),
        is_reached: vec![false; function.blocks.len()],
        found: vec![None; function.blocks.len()],
        bounds: Bounds::default(),
        replaces_params: false,
        function,
        context,
    };
    let mut scopes: SmallVec<[(Block, usize); 16]> = SmallVec::new();
    let mut order = cfg.preorder();
    order.retain(|&block| {
        if block != Function::ENTRY && !simplifier.is_reached[block.index()] {
            // What a dead latch passes back must not keep a header's parameter alive.
            simplifier.function.blocks[block].end = Terminator::Unreachable;
            return false;
        }
        while let Some(&(_, height)) = scopes.last().filter(|&&(above, _)| !cfg.dominates(above, block)) {
            simplifier.leave(height);
            scopes.pop();
        }
        scopes.push((block, simplifier.undo.len()));
        simplifier.enter(block, &cfg);
        simplifier.block(block);
        true
    });
    simplifier.drop_replaced_params(&order);
    context.order = Some(order);
}

impl Simplifier<'_, '_> {
    fn known(&self, value: Value) -> Known {
        self.known.get(value.index()).copied().unwrap_or_default()
    }

    fn learn(&mut self, value: Value) -> &mut Known {
        if value.index() >= self.known.len() {
            self.known.resize(value.index() + 1, Known::default());
        }
        &mut self.known[value.index()]
    }

    fn resolve(&self, mut value: Value) -> Value {
        while let Some(alias) = self.known(value).alias {
            value = alias;
        }
        value
    }

    fn definition(&self, value: Value) -> Option<&Inst> {
        self.known(value).definition.map(|(block, index)| &self.function.blocks[block].insts[index as usize])
    }

    fn ctor_of(&self, value: Value) -> Option<CtorId> {
        let rep = self.function.rep(value);
        match self.function.as_constant(value) {
            Some(constant) => self.context.data.ctor_of(rep, constant),
            None => self.known(value).ctor.or_else(|| self.context.facts.live.only(rep)),
        }
    }

    /// Records, for the current scope, that a value has these bits.
    fn assume(&mut self, value: Value, bits: u32) {
        if self.function.as_constant(value).is_none() {
            self.learn_outcome(value, bits != 0);
            let constant = self.function.bits(self.function.rep(value), bits.into());
            self.learn(value).alias = Some(constant);
            self.undo.push(Undo::Alias(value));
        }
    }

    fn leave(&mut self, height: usize) {
        while self.undo.len() > height
            && let Some(undo) = self.undo.pop()
        {
            match undo {
                Undo::Alias(value) => self.known[value.index()].alias = None,
                Undo::Ctor(value) => self.known[value.index()].ctor = None,
                Undo::Bound(learnt) => self.bounds.forget(learnt),
                Undo::Computed(key) => drop(self.computed.remove(&key)),
            }
        }
    }

    /// Learns what the edges into a block imply.
    fn enter(&mut self, block: Block, cfg: &Cfg) {
        if let Some(found) = self.found[block.index()] {
            self.enter_case(found);
        }
        for position in 0..self.function.blocks[block].params.len() {
            let param = self.function.blocks[block].params[position];
            let mut passed = (cfg.predecessors(block).iter())
                .filter_map(|&from| match &self.function.blocks[from].end {
                    Terminator::Jump(_, args) => Some(args[position]),
                    _ => None,
                })
                .filter(|&arg| arg != param);
            if let Some(first) = passed.next()
                && passed.all(|arg| arg == first)
            {
                self.learn(param).alias = Some(first);
                self.replaces_params = true;
            }
        }
    }

    /// A linear value that stands in for a parameter must not be given away for that parameter too.
    fn drop_replaced_params(&mut self, order: &[Block]) {
        if !self.replaces_params {
            return;
        }
        self.leave(0);
        let is_kept = |param: &Value| self.known.get(param.index()).is_none_or(|known| known.alias.is_none());
        let blocks = &mut self.function.blocks;
        for &block in order {
            if let Terminator::Jump(target, args) = &blocks[block].end
                && !blocks[*target].params.iter().all(is_kept)
            {
                let kept = args.iter().zip(&blocks[*target].params).filter(|(_, param)| is_kept(param));
                blocks[block].end = Terminator::Jump(*target, kept.map(|(&arg, _)| arg).collect());
            }
        }
        for &block in &order[1..] {
            blocks[block].params.retain(|param| is_kept(param));
        }
    }

    fn block(&mut self, block: Block) {
        self.contents.forget();
        let insts = &mut self.function.blocks[block].insts;
        let insts = std::mem::replace(insts, Vec::with_capacity(insts.len()));
        let mut end = std::mem::take(&mut self.function.blocks[block].end);
        for mut inst in insts {
            inst.args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
            let stops = matches!(inst.op, Op::FailIf(_)) && self.function.as_bits(inst.args[0]) == Some(1);
            self.inst(block, inst);
            if stops {
                end = Terminator::Unreachable;
                break;
            }
        }
        if block == Function::ENTRY {
            for index in 0..self.function.tags.len() {
                self.function.tags[index].1 = self.resolve(self.function.tags[index].1);
            }
        }
        end.args_mut().iter_mut().for_each(|arg| *arg = self.resolve(*arg));
        self.terminator(block, &mut end);
        for successor in end.successors() {
            self.is_reached[successor.index()] = true;
        }
        self.function.blocks[block].end = end;
    }

    fn terminator(&mut self, block: Block, end: &mut Terminator) {
        match end {
            Terminator::Switch(value, cases) => *end = self.switch(block, *value, std::mem::take(cases)),
            Terminator::TailCall(callee, args) => *callee = self.direct_callee(*callee, args),
            _ => {}
        }
    }

    /// The method that a dispatcher would choose, where that is known.
    fn direct_callee(&self, callee: FuncId, args: &[Value]) -> FuncId {
        let Role::Dispatcher(method) = self.context.functions[callee].role else { return callee };
        let ctor = self.ctor_of(args[0]);
        ctor.and_then(|ctor| self.context.data.ctors[ctor].methods[method as usize]).unwrap_or(callee)
    }

    fn keep(&mut self, block: Block, inst: Inst) {
        let index = self.function.blocks[block].insts.len() as u32;
        inst.results.iter().for_each(|&result| self.learn(result).definition = Some((block, index)));
        self.function.blocks[block].insts.push(inst);
    }

    fn inst(&mut self, block: Block, mut inst: Inst) {
        let same = match inst.op {
            Op::Prim(prim) => self.arithmetic(prim, &mut inst),
            Op::Cast => self.cast(&mut inst),
            Op::Fill(..) if self.function.as_bits(inst.args[0]) == Some(0) => {
                (inst.op, inst.args) = (Op::Cast, smallvec![inst.args[2]]);
                self.cast(&mut inst)
            }
            Op::Length => self.length(&mut inst),
            Op::Construct(ctor, _) => self.reclose(block, &inst).or_else(|| self.construct(ctor, &inst)),
            Op::FailIf(_) if self.function.as_bits(inst.args[0]) == Some(0) => return,
            Op::FailIf(_) => {
                self.assume(inst.args[0], 0);
                None
            }
            Op::Project(ctor) | Op::Open(ctor) => {
                if let Some(fields) = self.fields(inst.args[0], ctor) {
                    return self.forward_fields(block, inst, &fields);
                }
                None
            }
            Op::Get(field) => self.contents.get(field, inst.args[0], inst.results[0], self.function),
            Op::Set(field) if !self.contents.set(field, inst.args[0], inst.args[1]) => return,
            Op::Import(_) => {
                self.contents.forget();
                None
            }
            Op::Call(callee) => {
                self.contents.forget();
                inst.op = Op::Call(self.direct_callee(callee, &inst.args));
                None
            }
            _ => None,
        };
        if let Some(same) = same {
            self.learn(inst.results[0]).alias = Some(same);
        } else if !self.reuse_earlier(&inst) {
            self.keep(block, inst);
        }
    }

    /// Replaces a pure instruction by an equal one in scope, or records it as the first.
    fn reuse_earlier(&mut self, inst: &Inst) -> bool {
        let is_pure = match inst.op {
            Op::Prim(_) | Op::Project(_) | Op::Length => true,
            // Holding on to a cell from the array could stop it from being updated in place.
            Op::ArrayGet => {
                let is_number =
                    |&value: &Value| matches!(self.function.rep(value), Rep::I32 | Rep::I64 | Rep::F64);
                let Rep::Ptr(class) = self.function.rep(inst.args[0]) else { return false };
                let is_buffer =
                    matches!(self.context.data.classes[class].form, Form::Array { mutable: true, .. });
                !is_buffer && inst.results.iter().all(is_number)
            }
            _ => false,
        };
        if !is_pure {
            return false;
        }
        let key = || (inst.op.clone(), Values::from_slice(&inst.args));
        let earlier = match self.computed.entry(key()) {
            Entry::Occupied(entry) => Values::from_slice(entry.get()),
            Entry::Vacant(entry) => {
                entry.insert(Values::from_slice(&inst.results));
                self.undo.push(Undo::Computed(key()));
                return false;
            }
        };
        let pairs = || inst.results.iter().zip(&earlier);
        let agree = pairs().all(|(&new, &old)| self.function.rep(new) == self.function.rep(old));
        if agree {
            pairs().for_each(|(&new, &old)| self.learn(new).alias = Some(old));
        }
        agree
    }

    fn arithmetic(&mut self, mut prim: Prim, inst: &mut Inst) -> Option<Value> {
        let rep = self.function.rep(inst.args[0]);
        if let (Rep::I32 | Rep::I64, [x, y]) = (rep, &mut inst.args[..]) {
            if (prim.is_associative() || prim == Prim::Eq) && self.function.as_bits(*x).is_some() {
                std::mem::swap(x, y);
            }
            if let (Prim::Sub, Some(bits)) = (prim, self.function.as_bits(*y)) {
                (prim, *y) = (Prim::Add, self.function.bits(rep, bits.wrapping_neg()));
                inst.op = Op::Prim(prim);
            }
            if prim.is_associative()
                && self.function.as_bits(*y).is_some()
                && let Some(Inst { op, args, .. }) = self.definition(*x)
                && *op == inst.op
                && let [inner, constant] = args[..]
                && self.function.as_bits(constant).is_some()
            {
                (*x, *y) = (self.resolve(inner), fold(self.function, prim, &[constant, *y], rep)?);
            }
        }
        let folded = fold(self.function, prim, &inst.args, self.function.rep(inst.results[0]));
        match inst.args[..] {
            [x, y] if folded.is_none() && self.is_integer(x) => self.bounded(prim, x, y),
            [x] if folded.is_none() && prim == Prim::Convert => self.converted_back(x, inst.results[0]),
            _ => folded,
        }
    }

    /// What an operation on integers comes to, given their bounds.
    fn bounded(&mut self, prim: Prim, x: Value, y: Value) -> Option<Value> {
        if prim.is_comparison() {
            return self.decide(prim, x, y).map(|outcome| self.function.int(outcome.into()));
        }
        // Shifting left and back wraps a number to fewer bits, which does nothing to one that fits.
        let shifted = self
            .definition(x)
            .filter(|it| prim == Prim::Shr && it.op == Op::Prim(Prim::Shl) && it.args[1] == y)?;
        let width: u64 = if self.function.rep(x) == Rep::I64 { 64 } else { 32 };
        let kept = width - self.function.as_bits(y)? % width;
        Some(self.resolve(shifted.args[0]))
            .filter(|&number| self.range(number).is_within(Range::of_bits(kept as u32)))
    }

    /// The integer that `converted` came from, if converting it back to `result` gives that again.
    fn converted_back(&self, converted: Value, result: Value) -> Option<Value> {
        let inst = self
            .definition(converted)
            .filter(|it| it.op == Op::Prim(Prim::Convert) && self.is_integer(converted))?;
        let number = self.resolve(inst.args[0]);
        let is_same_width = self.is_integer(number) && self.function.rep(number) == self.function.rep(result);
        (is_same_width && self.range(number).is_within(Range::of_bits(32))).then_some(number)
    }

    fn cast(&mut self, inst: &mut Inst) -> Option<Value> {
        if let Some(Inst { op: Op::Cast, args, .. }) = self.definition(inst.args[0])
            && [args[0], inst.args[0]]
                .iter()
                .all(|&v| !matches!(self.function.rep(v), Rep::Opaque | Rep::Weak))
        {
            inst.args[0] = self.resolve(args[0]);
        }
        (self.function.rep(inst.args[0]) == self.function.rep(inst.results[0])).then_some(inst.args[0])
    }

    /// Looks through updates, so that asking for a length never keeps an old array alive.
    fn length(&mut self, inst: &mut Inst) -> Option<Value> {
        if let Some(Constant::Static(id)) = self.function.as_constant(inst.args[0])
            && let Static::Bytes(_, bytes) = &self.context.data.statics()[id]
        {
            return Some(self.function.int(bytes.len() as u32));
        }
        let Inst { op, args, .. } = self.definition(inst.args[0])?;
        let length = match op {
            Op::ArrayNew(..) => args[0],
            Op::ArraySet(_) => {
                let array = args[0];
                let length = match self.definition(array) {
                    Some(Inst { op: Op::ArrayNew(..), args, .. }) => args[0],
                    _ => self.computed.get(&(Op::Length, smallvec![array]))?[0],
                };
                let key = (Op::Length, inst.args.clone());
                if self.computed.insert(key.clone(), smallvec![length]).is_none() {
                    self.undo.push(Undo::Computed(key));
                }
                length
            }
            _ => return None,
        };
        Some(self.resolve(length))
    }
}
