//! Inlines the base cases of a function into its callers, since calls are dear in Wasm engines.
//!
//! Half the calls in a recursion over a tree only find a base case. So a *guard*, which tests for that and calls
//! only if it must, takes the place of each call that is likely to run often.

use cranelift_entity::EntityRef;
use saxc_mir::{BlockData, Cfg, Function, Op, Role, Terminator, Values};

use crate::Context;
use crate::schedule::CLEAN;
use crate::splice::{Choice, inline_calls};

/// The largest function to look for a guard in, and the largest guard.
const GUARDED: usize = 400;
const GUARD: usize = 16;
/// Past this size a caller takes no more guards.
const FULL: usize = 600;

/// The paths of a function that return without a call or a loop. All others call the function.
pub(crate) fn guard_of(function: &Function, context: &mut Context<'_>) -> Option<Function> {
    let eligible = function.role == Role::Proc
        && !function.is_cold
        && !context.is_isolated(function)
        && function.tags.is_empty();
    if !eligible || function.blocks.len() == 1 || function.size() > GUARDED || function.has_opaque_params() {
        return None;
    }
    let cfg = Cfg::new(function);
    let (mut may_return, mut may_give_up) =
        (vec![false; function.blocks.len()], vec![false; function.blocks.len()]);
    for &block in cfg.order().iter().rev() {
        let data = &function.blocks[block];
        let any = |flags: &[bool]| data.end.successors().any(|next| flags[next.index()]);
        let returns = matches!(data.end, Terminator::Return(_)) || any(&may_return);
        let can_start_again =
            data.insts.iter().all(|inst| matches!(inst.op, Op::Prim(_) | Op::Project(_) | Op::Length));
        let is_slow = data.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)))
            || data.end.successors().any(|next| cfg.is_back_edge(block, next));
        let gives_up = is_slow || !returns || (any(&may_give_up) && !can_start_again);
        (may_return[block.index()], may_give_up[block.index()]) = (!gives_up, gives_up || any(&may_give_up));
    }
    let entry = Function::ENTRY.index();
    if !may_return[entry] || !may_give_up[entry] {
        return None;
    }
    let give_up = Terminator::TailCall(context.id, function.params().clone());
    let mut guard = function.without_blocks();
    for (block, data) in &function.blocks {
        guard.blocks.push(match may_return[block.index()] {
            true => data.clone(),
            false => BlockData {
                params: data.params.clone(),
                end: give_up.clone(),
                site: data.site,
                insts: Vec::new(),
            },
        });
    }
    context.steps(&mut guard, CLEAN);
    if guard.size() > GUARD {
        return None;
    }
    // Each copy of the guard makes its call in one place.
    let calling = guard.new_block(&[]);
    for block in guard.blocks.values_mut().filter(|block| matches!(block.end, Terminator::TailCall(..))) {
        block.end = Terminator::Jump(calling, Values::new());
    }
    guard.blocks[calling].end = give_up;
    Some(guard)
}

/// Returns whether any call was replaced.
pub(crate) fn inline_guards(function: &mut Function, context: &Context<'_>) -> bool {
    let guards = &context.facts.guards;
    let mut size = function.size();
    if function.role == Role::Printer
        || size > FULL
        || function.callees().all(|callee| guards[callee].is_none())
    {
        return false;
    }
    let runs_once = !function.has_loop() && function.callees().all(|callee| callee != context.id);
    inline_calls(function, context.settings.inlinings.as_deref(), |_, call| {
        let guard = guards[call.callee].as_ref().filter(|_| !runs_once && !call.is_tail && size <= FULL)?;
        size += guard.size();
        Some(Choice { body: guard, shared: false })
    })
}
