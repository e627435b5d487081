//! Finds shared values that need no counting because an older stack cell keeps them alive.
//!
//! A stack cell holds its fields, and all that they reach, until its region is popped. So a value that
//! is read out of one can be matched, and put in a younger stack cell, for nothing. That is all that an
//! iterator on the stack does with the list that it walks.

use cranelift_entity::{EntitySet, SecondaryMap};
use saxc_mir::{Cfg, Data, Form, Function, Op, Ownership, Place, Terminator, Value};

pub(super) fn held_by_stack(function: &Function, data: &Data) -> EntitySet<Value> {
    let mut held = EntitySet::new();
    let reads_stack =
        |op: &Op| matches!(*op, Op::Project(ctor) if data.class_of(ctor).ownership == Ownership::Stack);
    if !function.insts().any(|inst| reads_stack(&inst.op)) {
        return held;
    }
    // A period ends at each pop, and at each loop, which may have one.
    let cfg = Cfg::new(function);
    let mut period = 1;
    let mut born_in: SecondaryMap<Value, u32> = SecondaryMap::new();
    let mut needs_count = EntitySet::new();
    for &block in cfg.order() {
        period += u32::from(cfg.is_loop_header(block));
        let block = &function.blocks[block];
        for inst in &block.insts {
            period += u32::from(inst.op == Op::Pop);
            let is_free = match inst.op {
                Op::Construct(ctor, Place::Stack) => data.class_of(ctor).form != Form::Mutable,
                _ => matches!(inst.op, Op::Project(_)),
            };
            inst.args
                .iter()
                .filter(|&&arg| !is_free || born_in[arg] != period)
                .for_each(|&arg| _ = needs_count.insert(arg));
            inst.results.iter().for_each(|&result| born_in[result] = period);
        }
        let is_free = matches!(block.end, Terminator::Switch(..));
        block
            .end
            .args()
            .iter()
            .filter(|&&arg| !is_free || born_in[arg] != period)
            .for_each(|&arg| _ = needs_count.insert(arg));
    }
    for inst in cfg.order().iter().flat_map(|&block| &function.blocks[block].insts) {
        if reads_stack(&inst.op) || (matches!(inst.op, Op::Project(_)) && held.contains(inst.args[0])) {
            inst.results
                .iter()
                .filter(|&&field| !needs_count.contains(field))
                .for_each(|&field| _ = held.insert(field));
        }
    }
    held
}
