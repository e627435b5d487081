//! Removes repeated casts. Reading three fields of a struct would check its type three times; instead the first
//! cast keeps its result in a local of that type, for as long as control runs straight on.

use rustc_hash::FxHashMap;
use saxc_lir::{GcType, Local, Operand};

use crate::code::Code;

pub(crate) fn share_casts(code: &mut Vec<Code>) {
    // For each type, the local that was last cast to it, and where.
    let mut last_cast: FxHashMap<GcType, (Local, usize)> = FxHashMap::default();
    let mut last_set: FxHashMap<Local, usize> = FxHashMap::default();
    let mut last_merge = 0;
    let mut shared = Vec::with_capacity(code.len());
    for item in code.drain(..) {
        let here = shared.len();
        match (shared.last(), &item) {
            (Some(&Code::Push(Operand::Local(local))), &Code::Cast(ty)) => {
                let valid_from = last_set.get(&local).map_or(last_merge, |&set| last_merge.max(set));
                if let Some(&(cast, first)) = last_cast.get(&ty)
                    && cast == local
                    && first > valid_from
                {
                    shared[first] = Code::CastAndKeep(ty);
                    shared[here - 1] = Code::PushKept(ty);
                    continue;
                }
                last_cast.insert(ty, (local, here));
            }
            (_, &Code::Set(local)) => _ = last_set.insert(local, here),
            (_, Code::Open(_) | Code::Else | Code::End) => last_merge = here,
            _ => {}
        }
        shared.push(item);
    }
    *code = shared;
}
