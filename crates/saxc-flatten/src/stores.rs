//! Drops the stores that put back what was read.
//!
//! To change one component of a cell, Sax reads the cell, rebuilds its contents and stores them all. A component that
//! comes from the same field of the same cell need not be stored, unless something in between can have changed that
//! field. Its read is then dead too, and so touches no count.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use saxc_mir::{Block, Cfg, Field, FuncId, Function, Module, Op, Terminator, Value};

/// How many instructions and blocks to look back through from a store.
const HORIZON: usize = 400;

/// A set of fields, which may hold more than were put in.
type Fields = u128;

fn only(field: Field) -> Fields {
    1 << (field.ctor.as_u32().wrapping_mul(29).wrapping_add(field.index) % Fields::BITS)
}

/// The place of an instruction.
type Position = (Block, usize);

pub(crate) fn drop_idle_stores(module: &mut Module) {
    // Until its own idle stores have gone, every function that sets a cell seems to change all of it.
    let mut has_more = false;
    for function in module.functions.values_mut() {
        has_more |= drop_in(function, |_| Fields::MAX);
    }
    if has_more {
        let changes = changed_fields(module);
        for function in module.functions.values_mut() {
            drop_in(function, |callee| changes[callee]);
        }
    }
}

/// The fields that each function can change, itself or through its callees.
fn changed_fields(module: &Module) -> SecondaryMap<FuncId, Fields> {
    let mut changes: SecondaryMap<FuncId, Fields> = SecondaryMap::new();
    let mut callers: SecondaryMap<FuncId, Vec<FuncId>> = SecondaryMap::new();
    for (id, function) in &module.functions {
        for inst in function.insts() {
            changes[id] |= match inst.op {
                Op::Set(field) => only(field),
                // The host may call an export.
                Op::Import(_) => Fields::MAX,
                _ => 0,
            };
        }
        if function.blocks.values().any(|block| matches!(block.end, Terminator::Dispatch(..))) {
            changes[id] = Fields::MAX;
        }
        for callee in function.callees() {
            callers[callee].push(id);
        }
    }
    let mut pending: Vec<FuncId> = module.functions.keys().collect();
    while let Some(callee) = pending.pop() {
        for &caller in &callers[callee] {
            if changes[callee] & !changes[caller] != 0 {
                changes[caller] |= changes[callee];
                pending.push(caller);
            }
        }
    }
    changes
}

/// Returns whether a store that puts back what was read had to stay.
fn drop_in(function: &mut Function, changed_by: impl Fn(FuncId) -> Fields) -> bool {
    let mut reads: FxHashMap<Value, (Field, Value, Position)> = FxHashMap::default();
    let mut stores: Vec<(Field, &[Value], Position)> = Vec::new();
    for (block, data) in &function.blocks {
        for (index, inst) in data.insts.iter().enumerate() {
            match inst.op {
                Op::Get(field) => _ = reads.insert(inst.results[0], (field, inst.args[0], (block, index))),
                Op::Set(field) => stores.push((field, &inst.args, (block, index))),
                _ => {}
            }
        }
    }
    let (mut cfg, mut idle, mut has_more) = (None, FxHashSet::default(), false);
    for (field, args, store) in stores {
        let Some(&(.., read)) = reads.get(&args[1]).filter(|read| (read.0, read.1) == (field, args[0]))
        else {
            continue;
        };
        let changes = |position: Position| match function.blocks[position.0].insts[position.1].op {
            Op::Set(other) => other == field && !idle.contains(&position),
            Op::Call(callee) => changed_by(callee) & only(field) != 0,
            Op::Import(_) => true,
            _ => false,
        };
        if is_clear(function, cfg.get_or_insert_with(|| Cfg::new(function)), [read, store], changes) {
            idle.insert(store);
        } else {
            has_more = true;
        }
    }
    if !idle.is_empty() {
        for (block, data) in &mut function.blocks {
            let mut indices = 0..;
            data.insts.retain(|_| indices.next().is_some_and(|index| !idle.contains(&(block, index))));
        }
    }
    has_more
}

/// Whether nothing `changes` on any path from a read to a store that it dominates.
fn is_clear(
    function: &Function,
    cfg: &Cfg,
    [read, store]: [Position; 2],
    changes: impl Fn(Position) -> bool,
) -> bool {
    let (mut pending, mut seen, mut work) = (vec![store], FxHashSet::default(), 0);
    while let Some((block, end)) = pending.pop() {
        let start = if block == read.0 { read.1 } else { 0 };
        work += 1 + end - start;
        if work > HORIZON || (start..end).any(|index| changes((block, index))) {
            return false;
        }
        if block != read.0 {
            let earlier = cfg.predecessors(block).iter().filter(|&&earlier| seen.insert(earlier));
            pending.extend(earlier.map(|&earlier| (earlier, function.blocks[earlier].insts.len())));
        }
    }
    true
}
