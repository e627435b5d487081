//! Nothing is used after its region has been popped, here or by a callee that is given a mark.

use cranelift_entity::EntityRef;
use saxc_graph::{Liveness, Loops, Set, Sets};

use super::{Fault, at, require_of};
use crate::{Block, Cfg, Function, Regions, Rep, Scope, Value};

pub(super) fn check(scope: Scope<'_>, function: &Function, cfg: &Cfg) -> Result<(), Fault> {
    let Some(regions) = Regions::new(scope.data, function, cfg) else { return Ok(()) };
    // Numbered by height, the highest value that is live is the last of its set.
    let mut by_height: Vec<Value> =
        (0..function.value_count()).map(Value::new).filter(|&value| regions.height(value) > 0).collect();
    by_height.sort_by_key(|&value| regions.height(value));
    let mut numbers = vec![None; function.value_count()];
    for (number, value) in by_height.iter().enumerate() {
        numbers[value.index()] = Some(number);
    }
    let numbered =
        |values: &[Value]| -> Vec<usize> { values.iter().filter_map(|it| numbers[it.index()]).collect() };

    let mut fault = None;
    let transfer = |sets: &mut Sets, block: Block, live: Set| {
        let data = &function.blocks[block];
        let mut live = sets.with_all(live, &numbered(data.end.args()));
        for (index, inst) in data.insts.iter().enumerate().rev() {
            live = sets.without_all(live, &numbered(&inst.results));
            let mark = inst.args.iter().find(|&&arg| function.rep(arg) == Rep::Mark && inst.op.may_pop());
            if let (Some(&mark), Some(highest)) = (mark, sets.last(live)) {
                let survives = regions.height(by_height[highest]) <= regions.height(mark);
                let checked =
                    require_of(by_height[highest], survives, "is used after its region may have been popped");
                fault = fault.take().or(checked.map_err(at(block, index)).err());
            }
            live = sets.with_all(live, &numbered(&inst.args));
        }
        sets.without_all(live, &numbered(&data.params))
    };
    Liveness::of_ssa(cfg, &Loops::new(cfg), &mut Sets::new(), transfer);
    fault.map_or(Ok(()), Err)
}
