//! Inlines a small recursive function into itself, since calls are dear in Wasm engines.

use saxc_mir::{BlockData, Function, Op, Role};

use crate::Context;
use crate::splice::{Choice, inline_calls, tags_agree};

/// A recursive function is inlined into itself while it stays within this size and depth.
const UNROLLED: usize = 80;
const UNROLL_DEPTH: usize = 5;
/// Code that touches cells grows when it is lowered, and more copies of it would only spill.
const UNROLL_DEPTH_WITH_CELLS: usize = 4;

/// Returns whether anything was inlined.
pub(crate) fn unroll(function: &mut Function, context: &Context<'_>) -> bool {
    let recursive_calls =
        |function: &Function| function.insts().filter(|i| i.op == Op::Call(context.id)).count();
    if function.role != Role::Proc || function.size() > UNROLLED / 2 || recursive_calls(function) == 0 {
        return false;
    }
    // Calls in several arms would multiply the code, and beside a call of another function one call less is
    // nothing.
    let calls = |block: &&BlockData| block.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
    if function.blocks.values().filter(calls).count() > 1 || function.callees().any(|id| id != context.id) {
        return false;
    }
    let body = function.clone();
    let mut changed = false;
    let is_arithmetic = body.insts().all(|inst| matches!(inst.op, Op::Prim(_) | Op::Call(_)));
    for _ in 0..if is_arithmetic { UNROLL_DEPTH } else { UNROLL_DEPTH_WITH_CELLS } {
        if function.size() + recursive_calls(function) * body.size() > UNROLLED {
            break;
        }
        changed |= inline_calls(function, context.settings.inlinings.as_deref(), |function, call| {
            let recursive = call.callee == context.id && !call.is_tail && tags_agree(function, &body, &call);
            recursive.then_some(Choice { body: &body, shared: false })
        });
    }
    changed
}
