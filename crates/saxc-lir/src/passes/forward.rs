//! Removes loads and stores that the alias regions show to be redundant.
//!
//! Two accesses are known apart if their regions differ, or if they share a base and their ranges do not overlap. A
//! call may touch anything. Only a few recent facts are kept, so the pass is linear.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use crate::analysis::Cfg;
use crate::{Access, Body, Inst, Local, Op, Operand, Width};

const MAX_FACTS: usize = 12;

/// Returns whether there was anything to look at.
pub(super) fn forward_body(body: &mut Body) -> bool {
    if body.insts().filter(|inst| matches!(inst.op, Op::Load(_) | Op::Store(_))).nth(1).is_none() {
        return false;
    }
    forward_values(body);
    for data in body.blocks.values_mut() {
        remove_overwritten_stores(&mut data.insts);
    }
    true
}

#[derive(Clone, Copy, PartialEq)]
struct Place {
    /// `None` for an absolute address.
    base: Option<Local>,
    access: Access,
}

impl Place {
    fn new(address: Operand, mut access: Access) -> Self {
        if let Operand::I32(absolute) = address {
            access.offset = access.offset.wrapping_add(absolute as u32);
        }
        Place { base: address.as_local(), access }
    }

    fn may_overlap(self, other: Place) -> bool {
        let (a, b) = (self.access, other.access);
        let starts_in = |a: Access, b: Access| a.offset.wrapping_sub(b.offset) < b.width.bytes();
        a.region == b.region && (self.base != other.base || starts_in(a, b) || starts_in(b, a))
    }
}

fn touches_any_memory(op: Op) -> bool {
    op.is_call() || matches!(op, Op::MemoryCopy | Op::MemoryFill)
}

fn remember<A: smallvec::Array>(facts: &mut SmallVec<A>, fact: A::Item) {
    if facts.len() == MAX_FACTS {
        facts.remove(0);
    }
    facts.push(fact);
}

/// What some places are known to hold.
type Facts = SmallVec<[(Place, Operand); 2]>;

fn forward_values(body: &mut Body) {
    let cfg = Cfg::new(body);
    let mut at_end: Vec<Facts> = body.blocks.keys().map(|_| Facts::new()).collect();
    for &block in cfg.order() {
        let mut facts = Facts::new();
        // A back edge comes from a block without facts yet, so nothing is known at the top of a loop.
        if let [first, others @ ..] = cfg.predecessors(block) {
            let is_common = |fact: &&_| others.iter().all(|&other| at_end[other.index()].contains(fact));
            facts.extend(at_end[first.index()].iter().filter(is_common).copied());
        }
        // A forwarded load is a copy, and what follows must see through it.
        let mut copies: SmallVec<[(Operand, Operand); MAX_FACTS]> = SmallVec::new();
        body.blocks[block].insts.retain_mut(|inst| {
            for arg in &mut inst.args {
                *arg = copies.iter().find(|copy| copy.0 == *arg).map_or(*arg, |copy| copy.1);
            }
            let was_load = matches!(inst.op, Op::Load(_));
            let stays = forward_through(inst, &mut facts);
            for result in inst.results.iter().map(Operand::from) {
                copies.retain(|&mut (to, from)| to != result && from != result);
            }
            if was_load && inst.op == Op::Copy {
                remember(&mut copies, (inst.results[0].into(), inst.args[0]));
            }
            stays
        });
        at_end[block.index()] = facts;
    }
}

/// Returns whether the instruction stays.
fn forward_through(inst: &mut Inst, facts: &mut Facts) -> bool {
    let mut learnt = None;
    match inst.op {
        Op::Load(access) => {
            let (place, result) = (Place::new(inst.args[0], access), inst.results[0]);
            match facts.iter().find(|fact| fact.0 == place) {
                Some(&(_, value)) => *inst = Inst::copy(result, value),
                None => learnt = (place.base != Some(result)).then_some((place, result.into())),
            }
        }
        Op::Store(access) => {
            let fact = (Place::new(inst.args[0], access), inst.args[1]);
            if facts.contains(&fact) {
                return false;
            }
            facts.retain(|old| !old.0.may_overlap(fact.0));
            // A byte does not read back as the value that was stored.
            learnt = (access.width != Width::I8).then_some(fact);
        }
        op if touches_any_memory(op) => facts.clear(),
        _ => {}
    }
    for &result in &inst.results {
        facts.retain(|&mut (place, value)| place.base != Some(result) && value != result.into());
    }
    if let Some(fact) = learnt {
        remember(facts, fact);
    }
    true
}

fn remove_overwritten_stores(insts: &mut Vec<Inst>) {
    if insts.iter().filter(|inst| matches!(inst.op, Op::Store(_))).count() < 2 {
        return;
    }
    let mut overwritten: SmallVec<[Place; 2]> = SmallVec::new();
    insts.reverse();
    insts.retain(|inst| {
        overwritten.retain(|place| !place.base.is_some_and(|base| inst.results.contains(&base)));
        match inst.op {
            Op::Store(access) if overwritten.contains(&Place::new(inst.args[0], access)) => return false,
            Op::Store(access) => remember(&mut overwritten, Place::new(inst.args[0], access)),
            Op::Load(access) => {
                overwritten.retain(|place| !place.may_overlap(Place::new(inst.args[0], access)))
            }
            op if touches_any_memory(op) => overwritten.clear(),
            _ => {}
        }
        true
    });
    insts.reverse();
}
