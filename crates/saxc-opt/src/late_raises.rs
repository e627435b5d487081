//! Leaves the test for an exception to the caller, where all that the test decides is what to return.
//!
//! After a call that may raise, one side builds a result and the other passes the exception on. Doing the first in
//! either case, and returning the exception beside it, is as good: with an exception, the caller only drops the other
//! results. The call then is a tail call, or stands under constructors or an operator, where it can become a loop.

use saxc_mir::{Block, Function, Inst, Op, Ownership, Terminator, Value};

use crate::Context;

pub(crate) fn delay_tests(function: &mut Function, context: &Context<'_>) -> bool {
    let mut changed = false;
    for block in function.blocks.keys().filter(|_| function.raises).collect::<Vec<_>>() {
        let Some((exception, normal)) = test_of_exception(function, context, block) else { continue };
        let mut normal = std::mem::take(&mut function.blocks[normal]);
        if let Some(last) = normal.end.args_mut().last_mut() {
            *last = exception;
        }
        let data = &mut function.blocks[block];
        data.insts.append(&mut normal.insts);
        (data.end, data.site, changed) = (normal.end, normal.site, true);
    }
    changed
}

/// The exception that the block's last call gives, and the block for when there is none.
fn test_of_exception(function: &Function, context: &Context<'_>, block: Block) -> Option<(Value, Block)> {
    let data = &function.blocks[block];
    let (Terminator::Switch(exception, cases), call) = (&data.end, data.insts.last()?) else { return None };
    let callee = call.op.callee().filter(|&callee| context.functions[callee].raises)?;
    let normal =
        data.end.target_for(0).filter(|_| cases.len() == 2 && call.results.last() == Some(exception))?;
    let raising = &function.blocks[cases.iter().find(|case| case.1 != normal)?.1];
    let (Terminator::Return(passed_on), Terminator::Return(values)) =
        (&raising.end, &function.blocks[normal].end)
    else {
        return None;
    };
    let work = &function.blocks[normal].insts;
    let is_harmless = |inst: &Inst| match inst.op {
        Op::Prim(prim) => !prim.is_division(),
        // Only a counted cell can be dropped.
        Op::Construct(ctor, _) => context.data.class_of(ctor).ownership != Ownership::Linear,
        _ => false,
    };
    let only_passes_on = raising.insts.is_empty() && passed_on.last() == Some(exception);
    let gains = match work.is_empty() {
        true => values.split_last()?.1 == call.results.split_last()?.1,
        false => callee == context.id && work.iter().all(is_harmless),
    };
    let returns_normally =
        values.last().is_some_and(|&last| last == *exception || function.as_bits(last) == Some(0));
    (only_passes_on && returns_normally && gains).then_some((*exception, normal))
}
