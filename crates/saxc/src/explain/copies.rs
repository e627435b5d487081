//! Why the arrays of one function may not be unique. It does not look into other functions, and a second
//! reference on any path counts for all.

use cranelift_entity::{EntitySet, SecondaryMap};
use saxc_mir::{Function, Op, Terminator, Value};

use super::CopyReason;

/// For each value, the foremost reason why it may have another holder, if there is one.
pub(super) fn reasons(function: &Function) -> SecondaryMap<Value, Option<CopyReason>> {
    let mut flows: SecondaryMap<Value, Vec<Value>> = SecondaryMap::new();
    let mut seeds: Vec<_> = function.params().iter().map(|&param| (CopyReason::Parameter, param)).collect();
    // The first retain of what a mutable place has lent only gives it a reference of its own.
    let loads = function.insts().filter(|inst| inst.op.is_load());
    let mut loans = EntitySet::new();
    loans.extend(loads.flat_map(|inst| inst.results.iter().copied()).filter(|&it| function.is_lent(it)));
    for block in function.blocks.values() {
        for inst in &block.insts {
            let (reason, values) = match inst.op {
                Op::Cast | Op::ArrayTake => {
                    flows[inst.args[0]].push(inst.results[0]);
                    (CopyReason::Contained, &inst.results[1..])
                }
                Op::ArrayNew(..) => (CopyReason::UsedAgain, &inst.args[1..]),
                Op::Project(_) | Op::Open(_) | Op::Salvage(..) | Op::Get(_) | Op::ArrayGet => {
                    (CopyReason::Contained, &inst.results[..])
                }
                Op::Retain if loans.remove(inst.args[0]) => continue,
                Op::Retain => (CopyReason::UsedAgain, &inst.args[..]),
                Op::Call(_) => (CopyReason::Returned, &inst.results[..]),
                _ => continue,
            };
            seeds.extend(values.iter().map(|&value| (reason, value)));
        }
        if let Terminator::Jump(target, args) = &block.end {
            args.iter()
                .zip(&function.blocks[*target].params)
                .for_each(|(&arg, &param)| flows[arg].push(param));
        }
    }

    seeds.sort_unstable();
    let mut reasons = SecondaryMap::new();
    let mut work = Vec::new();
    for (reason, seed) in seeds {
        work.push(seed);
        while let Some(value) = work.pop() {
            if Option::get_or_insert(&mut reasons[value], reason) == &reason {
                work.append(&mut flows[value]);
            }
        }
    }
    reasons
}
