//! Reads a mutable field, or an element of a buffer, only once for as long as nothing can have written it.
//!
//! What a call may write is known from the whole program, by field and by class of buffer. So a field that is only
//! ever initialised is as good as immutable, and a test of an index is not made again after an unrelated store.

use cranelift_entity::SecondaryMap;
use saxc_mir::{Block, Cfg, Field, Form, Function, Inst, Op, Slots, Value, Values, Writes};
use smallvec::smallvec;

use crate::Context;

/// How many loads are remembered at once.
const CAPACITY: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Address {
    Field(Value, Field),
    Element { buffer: Value, index: Value },
}

#[derive(Clone, PartialEq)]
struct Fact {
    address: Address,
    place: Slots,
    holds: Values,
}

pub(crate) fn forward_loads(function: &mut Function, context: &Context<'_>) -> bool {
    if !function.insts().any(|inst| inst.op.is_load()) {
        return false;
    }
    let (cfg, writes) = (Cfg::new(function), &context.facts.writes);
    let in_loops = writes.in_loops(function, &cfg);
    let mut entries: SecondaryMap<Block, Option<Vec<Fact>>> = SecondaryMap::new();
    let mut same: SecondaryMap<Value, Option<Value>> = SecondaryMap::new();
    let mut changed = false;
    for &block in cfg.order() {
        let mut facts = entries[block].take().unwrap_or_default();
        facts.retain(|fact| !cfg.is_loop_header(block) || !fact.place.overlaps(in_loops[block]));
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            for arg in &mut inst.args {
                *arg = same[*arg].unwrap_or(*arg);
            }
            let Some(earlier) = step(function, context, writes, &mut facts, &inst) else {
                function.blocks[block].insts.push(inst);
                continue;
            };
            for (&result, earlier) in inst.results.iter().zip(earlier) {
                same[result] = Some(earlier);
                let copy = Inst {
                    op: Op::Cast,
                    args: smallvec![earlier],
                    results: smallvec![result],
                    site: inst.site,
                };
                function.blocks[block].insts.push(copy);
            }
            changed = true;
        }
        for next in function.blocks[block].end.successors().filter(|&next| !cfg.is_back_edge(block, next)) {
            entries[next].get_or_insert_with(|| facts.clone()).retain(|fact| facts.contains(fact));
        }
    }
    changed
}

/// Updates the facts for one instruction. If it is a load whose results are known, returns those.
fn step(
    function: &Function,
    context: &Context<'_>,
    writes: &Writes,
    facts: &mut Vec<Fact>,
    inst: &Inst,
) -> Option<Values> {
    let written = writes.written_by(function, inst);
    // A value that is read again after a pop must not be taken for the one that was read before it.
    facts.retain(|fact| !fact.place.overlaps(written) && inst.op != Op::Pop);
    let element = || Address::Element { buffer: inst.args[0], index: inst.args[1] };
    let (address, holds) = match inst.op {
        Op::Get(field) => (Address::Field(inst.args[0], field), &inst.results[..]),
        Op::Set(field) => (Address::Field(inst.args[0], field), &inst.args[1..]),
        Op::ArrayGet if writes.place_of(function, inst) != Slots::default() => (element(), &inst.results[..]),
        Op::BufferSet => (element(), &inst.args[2..]),
        Op::Construct(ctor, _) if context.data.class_of(ctor).form == Form::Mutable => {
            for (&value, index) in inst.args.iter().zip(0..).take(CAPACITY) {
                let field = Field { ctor, index };
                remember(
                    facts,
                    Fact {
                        address: Address::Field(inst.results[0], field),
                        place: writes.place_of_field(field),
                        holds: smallvec![value],
                    },
                );
            }
            return None;
        }
        _ => return None,
    };
    let earlier = facts.iter().find(|fact| fact.address == address && !inst.results.is_empty());
    if let Some(earlier) = earlier.filter(|fact| function.reps(&fact.holds) == function.reps(holds)) {
        return Some(earlier.holds.clone());
    }
    remember(facts, Fact { address, place: writes.place_of(function, inst), holds: holds.into() });
    None
}

fn remember(facts: &mut Vec<Fact>, fact: Fact) {
    if facts.len() == CAPACITY {
        facts.remove(0);
    }
    facts.push(fact);
}
