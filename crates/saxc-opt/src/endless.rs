//! Recognises functions that never return. Optimising one could only turn a program that stops, with
//! `stack exhausted` or `out of memory`, into one that hangs.

use cranelift_entity::EntityRef;
use saxc_mir::{FuncId, Function, Op, Terminator};

/// Whether every way out of the function `id` comes after a call of itself, or is one.
pub(crate) fn lacks_base_case(function: &Function, id: FuncId) -> bool {
    let mut seen = vec![false; function.blocks.len()];
    let mut work = vec![Function::ENTRY];
    while let Some(block) = work.pop() {
        let data = &function.blocks[block];
        if std::mem::replace(&mut seen[block.index()], true)
            || data.insts.iter().any(|inst| inst.op == Op::Call(id))
        {
            continue;
        }
        match data.end {
            Terminator::Jump(..) | Terminator::Switch(..) => work.extend(data.end.successors()),
            Terminator::TailCall(callee, _) if callee == id => {}
            _ => return false,
        }
    }
    true
}
