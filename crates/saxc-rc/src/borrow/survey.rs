//! Turns one function into facts and implications about ownership.

use super::Fact::{self, Kept, Lent, Owned, Passed, Sole, Unique};
use super::{Implications, Ownership, Returned};
use crate::body::{Body, Kind};
use crate::liveness::Liveness;
use crate::{Use, Value};

pub(super) struct Survey<'a> {
    body: &'a Body,
    ownership: &'a Ownership,
    liveness: &'a Liveness,
    graph: &'a mut Implications,
    /// The `Lent` facts, which wait until it is known what must be owned.
    lent: &'a mut Vec<usize>,
    roots: Vec<Value>,
    /// For each value, whether it was read from a place that still holds it.
    is_loaded: Vec<bool>,
    /// For each root, the last call that passes it or a descendant, and whether it passes several.
    passed_at: Vec<(usize, bool)>,
}

impl<'a> Survey<'a> {
    pub fn run(
        body: &'a Body,
        (bodies, returned): (&[Body], &Returned),
        ownership: &'a Ownership,
        liveness: &'a Liveness,
        reuse: bool,
        graph: &'a mut Implications,
        lent: &'a mut Vec<usize>,
    ) {
        let roots = (0..body.counted.len() as u32).map(Value).collect();
        let passed_at = vec![(usize::MAX, false); body.counted.len()];
        let mut is_loaded = vec![false; body.counted.len()];
        for result in body.loads.iter().flat_map(|&op| body.results(op)) {
            is_loaded[result.index()] = true;
        }
        let mut survey = Self { body, ownership, liveness, graph, lent, roots, is_loaded, passed_at };
        survey.values();
        if reuse {
            survey.reusable_cells();
        }
        for (block, data) in body.blocks.iter().enumerate() {
            for op in data.ops.range() {
                survey.results(op, |position| match body.ops[op].kind {
                    Kind::Call(callee) => returned.argument(&bodies[callee.0 as usize], position),
                    _ => true,
                });
                match body.ops[op].kind {
                    Kind::Jump => survey.jump(block, op),
                    _ if ownership.doomed[block] => {}
                    Kind::Call(callee) | Kind::TailCall(callee) => {
                        survey.call(op, &bodies[callee.0 as usize])
                    }
                    _ => body.operands(op).iter().for_each(|&(value, how)| survey.operand(op, value, how)),
                }
            }
        }
    }

    fn node(&self, value: Value, fact: Fact) -> usize {
        self.graph.node(self.body, value, fact)
    }

    fn state(&mut self, value: Value, fact: Fact) {
        self.graph.pending.push(self.node(value, fact));
    }

    fn imply(&mut self, premise: (Value, Fact), consequence: (Value, Fact)) {
        self.graph.imply(self.node(premise.0, premise.1), self.node(consequence.0, consequence.1));
    }

    /// Only a last use can take over the value's own reference. Any other needs a retain regardless.
    fn is_last_use(&self, op: usize, value: Value) -> bool {
        !self.liveness.has(self.liveness.after[op], value)
    }

    fn values(&mut self) {
        let forest = &self.ownership.forest;
        for &value in &forest.order {
            match forest.parent(value) {
                Some(parent) => {
                    self.roots[value.index()] = self.roots[parent.index()];
                    self.graph.imply_outward(self.node(value, Unique), self.node(parent, Unique));
                    self.inherit(parent, self.body, value);
                }
                None => self.imply((value, Unique), (value, Owned)),
            }
        }
        let body = self.body;
        if body.pinned {
            for param in body.only_counted(body.params(0)) {
                self.state(param, Owned);
                self.state(param, Sole);
            }
        }
        for value in (0..body.counted.len() as u32).map(Value).filter(|&value| !body.is_counted(value)) {
            self.state(value, Sole);
        }
    }

    /// The `heir`, a value of `receiver`, is the same as `value` or a part of it.
    fn inherit(&mut self, value: Value, receiver: &Body, heir: Value) {
        for fact in [Sole, Kept] {
            self.graph.imply(self.node(value, fact), self.graph.node(receiver, heir, fact));
        }
    }

    /// A cell could be reused if a construction of its class follows its projection.
    fn reusable_cells(&mut self) {
        let body = self.body;
        // Classes that share a bit are confused, which at worst makes a parameter owned.
        let mut classes = rustc_hash::FxHashMap::default();
        let mut ahead = vec![0u64; body.blocks.len()];
        for block in (0..ahead.len()).rev().filter(|&block| !self.ownership.doomed[block]) {
            let mut built = body.successors(block).fold(0, |built, target| built | ahead[target]);
            for op in body.blocks[block].ops.range().rev() {
                match body.ops[op].kind {
                    Kind::Construct(Some(class)) => {
                        let fresh = 1 << (classes.len() % 64);
                        built |= *classes.entry(class).or_insert(fresh);
                    }
                    Kind::Project(class) if classes.get(&class).is_some_and(|bit| built & bit != 0) => {
                        self.graph.wishes.push(self.node(body.cell(op), Unique));
                    }
                    _ => {}
                }
            }
            ahead[block] = built;
        }
    }

    /// A result may contain the operands that `flow` to it, or be part of them, so it is unique only if
    /// they are.
    fn results(&mut self, op: usize, flows: impl Fn(usize) -> bool) {
        let body = self.body;
        for result in body.only_counted(body.results(op)) {
            self.state(result, Owned);
            if self.ownership.forest.parent(result).is_none() {
                self.state(result, if self.is_loaded[result.index()] { Kept } else { Sole });
            }
        }
        let hub = match body.ops[op].kind {
            Kind::Project(_) => return,
            Kind::Construct(_) => {
                let cell = body.results(op)[0];
                return body.operands(op).iter().for_each(|&(v, _)| self.imply((cell, Unique), (v, Unique)));
            }
            _ => body.only_counted(body.results(op)).next(),
        };
        if let Some(hub) = hub {
            body.only_counted(body.results(op)).skip(1).for_each(|v| self.imply((v, Unique), (hub, Unique)));
            for (position, &(value, _)) in body.operands(op).iter().enumerate() {
                if body.is_counted(value) && flows(position) {
                    self.imply((hub, Unique), (value, Unique));
                }
            }
        }
    }

    fn operand(&mut self, op: usize, value: Value, how: Use) {
        // An uncounted value may be a linear cell that holds counted ones.
        if how != Use::Read && (!self.body.is_counted(value) || self.is_last_use(op, value)) {
            self.state(value, if how == Use::Consume { Unique } else { Owned });
        }
    }

    fn jump(&mut self, block: usize, op: usize) {
        let body = self.body;
        let is_doomed = self.ownership.doomed[block];
        for (&param, &(value, _)) in body.params(body.jump_target(block)).iter().zip(body.operands(op)) {
            self.imply((param, Unique), (value, Unique));
            if !body.is_counted(value) {
                continue;
            }
            self.inherit(value, body, param);
            if !body.is_counted(param) {
                self.operand(op, value, Use::Store);
            } else if self.ownership.forest.parent(param).is_none() {
                self.hand_over(value, body, param);
                if !is_doomed && self.is_last_use(op, value) {
                    self.imply((param, Owned), (value, Owned));
                }
            }
        }
    }

    fn call(&mut self, op: usize, callee: &Body) {
        let body = self.body;
        for (value, _) in body.counted_operands(op) {
            let passed = &mut self.passed_at[self.roots[value.index()].index()];
            *passed = (op, passed.0 == op);
        }
        for (position, &(value, _)) in body.operands(op).iter().enumerate() {
            if !body.is_counted(value) {
                self.operand(op, value, Use::Consume);
                continue;
            }
            let Some(param) = callee.counted_param(position) else {
                self.operand(op, value, Use::Store);
                continue;
            };
            let [owned, unique, lent, passed] =
                [Owned, Unique, Lent, Passed].map(|fact| self.graph.node(callee, param, fact));
            if callee.func != body.func {
                self.graph.pending.push(passed);
            }
            if self.is_last_use(op, value) {
                self.graph.imply(owned, self.node(value, Owned));
                self.graph.imply(unique, self.node(value, Unique));
            }
            let root = self.roots[value.index()];
            let is_kept =
                self.ownership.forest.lineage(value).chain([root]).any(|v| !self.is_last_use(op, v));
            if is_kept {
                self.graph.pending.push(self.graph.node(callee, param, Kept));
            } else {
                self.inherit(value, callee, param);
            }
            if body.ops[op].kind.is_terminator() {
                self.hand_over(value, callee, param);
            } else if is_kept || self.is_loaded[root.index()] {
                self.lent.push(lent);
            } else {
                self.graph.imply(self.node(root, Lent), lent);
                // Lending one argument would keep the callee from updating another that overlaps it.
                if self.passed_at[root.index()].1 {
                    self.graph.imply(self.node(root, Unique), owned);
                }
            }
        }
    }

    /// Control does not come back from a jump or a tail call, so only the caller's values can be lent.
    fn hand_over(&mut self, value: Value, receiver: &Body, param: Value) {
        let root = self.roots[value.index()];
        let [owned, lent] = [Owned, Lent].map(|fact| self.graph.node(receiver, param, fact));
        self.graph.imply(self.node(root, Owned), owned);
        self.graph.imply(self.node(root, Lent), lent);
        self.graph.imply(lent, self.node(root, Lent));
    }
}
