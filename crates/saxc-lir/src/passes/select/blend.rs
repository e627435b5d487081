//! Makes one straight run of code out of the two sides of a branch.
//!
//! Each side is first run on symbols. Then each store, and each local that outlives the sides, chooses between
//! what the two would have given it.

use smallvec::SmallVec;

use super::Cost;
use super::terms::{Node, Term, Terms};
use crate::{Access, BinaryOp, Body, Inst, Local, Op, Operand, Type};

#[derive(Clone, Copy)]
struct Store {
    access: Access,
    address: Term,
    value: Term,
}

#[derive(Clone, Copy)]
struct Assignment {
    local: Local,
    value: Term,
}

/// What some code does, in order.
#[derive(Default)]
struct Effects {
    stores: SmallVec<[Store; 2]>,
    assignments: SmallVec<[Assignment; 8]>,
}

/// Code that does what the first side does if the condition holds, and otherwise what the second does.
pub(super) struct Blend {
    terms: Terms,
    effects: Effects,
    /// For each node of `terms`, whether the effects use it.
    needed: Vec<bool>,
}

impl Effects {
    fn of(insts: &[Inst], body: &Body, terms: &mut Terms) -> Self {
        let mut effects = Effects::default();
        for inst in insts {
            let arg = |position: usize| effects.value_of(inst.args()[position]);
            if let Op::Store(access) = inst.op {
                effects.stores.push(Store { access, address: arg(0), value: arg(1) });
                continue;
            }
            let local = inst.results()[0];
            let value = match inst.op {
                Op::Copy => arg(0),
                op => terms.add(Node {
                    op,
                    args: (0..inst.args().len()).map(arg).collect(),
                    ty: body.locals[local],
                }),
            };
            effects.assignments.push(Assignment { local, value });
        }
        effects
    }

    fn value_of(&self, operand: Operand) -> Term {
        let latest = self.assignments.iter().rfind(|assignment| operand == assignment.local.into());
        latest.map_or(Term::Given(operand), |assignment| assignment.value)
    }

    fn terms(&self) -> impl Iterator<Item = Term> {
        let stored = self.stores.iter().flat_map(|store| [store.address, store.value]);
        stored.chain(self.assignments.iter().map(|assignment| assignment.value))
    }
}

impl Store {
    /// The address that gives the same place with a smaller offset.
    fn address_for(self, offset: u32, terms: &mut Terms) -> Term {
        if offset == self.access.offset {
            return self.address;
        }
        let args = [self.address, Term::Given((self.access.offset - offset).into())][..].into();
        terms.add(Node { op: Op::Binary(BinaryOp::Add), args, ty: Type::I32 })
    }

    fn choose(yes: Store, no: Store, body: &Body, terms: &mut Terms) -> Option<Store> {
        if (yes.access.width, yes.access.region) != (no.access.width, no.access.region) {
            return None;
        }
        let offset = yes.access.offset.min(no.access.offset);
        let addresses = [yes, no].map(|store| store.address_for(offset, terms));
        Some(Store {
            access: Access { offset, ..yes.access },
            address: terms.choose(body, addresses[0], addresses[1]),
            value: terms.choose(body, yes.value, no.value),
        })
    }
}

impl Blend {
    /// There is none if the stores do not match, or if it would choose between the engine's references.
    pub(super) fn new(
        body: &Body,
        condition: Operand,
        sides: [&[Inst]; 2],
        is_temporary: impl Fn(Local) -> bool,
    ) -> Option<Self> {
        let mut terms = Terms::new(condition);
        let [yes, no] = sides.map(|side| Effects::of(side, body, &mut terms));
        if yes.stores.len() != no.stores.len() {
            return None;
        }
        let mut effects = Effects::default();
        for (&a, &b) in yes.stores.iter().zip(&no.stores) {
            effects.stores.push(Store::choose(a, b, body, &mut terms)?);
        }
        let assigned = yes.assignments.iter().chain(&no.assignments).map(|assignment| assignment.local);
        let mut lasting: SmallVec<[Local; 8]> = assigned.filter(|&local| !is_temporary(local)).collect();
        lasting.sort_unstable();
        lasting.dedup();
        for local in lasting {
            let value = terms.choose(body, yes.value_of(local.into()), no.value_of(local.into()));
            effects.assignments.push(Assignment { local, value });
        }
        let blend = Blend { needed: terms.needed_by(effects.terms()), terms, effects };
        let has_reference = blend.nodes().any(|node| node.ty.is_reference());
        (!has_reference).then_some(blend)
    }

    pub(super) fn cost(&self) -> Cost {
        let selects = self.nodes().filter(|node| self.terms.is_choice(node)).count();
        Cost { selects, operations: self.nodes().count() - selects }
    }

    pub(super) fn write(&self, body: &mut Body) -> Vec<Inst> {
        let mut insts = Vec::new();
        let mut results = vec![Operand::Null; self.needed.len()];
        for (index, node) in self.terms.nodes.iter().enumerate().filter(|&(index, _)| self.needed[index]) {
            let args: SmallVec<[Operand; 3]> = node.args.iter().map(|&arg| operand(arg, &results)).collect();
            let result = body.locals.push(node.ty);
            insts.push(Inst::new(node.op, &args, &[result]));
            results[index] = result.into();
        }
        for store in &self.effects.stores {
            let args = [store.address, store.value].map(|arg| operand(arg, &results));
            insts.push(Inst::new(Op::Store(store.access), &args, &[]));
        }
        // Every value is read before any local is assigned.
        let mut copies = Vec::new();
        for &Assignment { local, value } in &self.effects.assignments {
            let mut source = operand(value, &results);
            if let Term::Given(Operand::Local(given)) = value {
                let saved = body.locals.push(body.locals[given]);
                insts.push(Inst::copy(saved, given));
                source = saved.into();
            }
            copies.push(Inst::copy(local, source));
        }
        insts.extend(copies);
        insts
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.terms.nodes.iter().zip(&self.needed).filter_map(|(node, &is_needed)| is_needed.then_some(node))
    }
}

fn operand(term: Term, results: &[Operand]) -> Operand {
    match term {
        Term::Given(operand) => operand,
        Term::Computed(index) => results[index],
    }
}
