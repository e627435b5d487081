//! Packs the locals that stack code still needs into few Wasm locals, by linear scan.
//!
//! A local holds its slot from the first point of the code where it is live to the last. The slot freed last is
//! taken first, so the two sides of a copy share one if the source dies there, and the copy disappears.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_lir::analysis::Liveness;
use saxc_lir::{Body, Local, Operand, Type};

use crate::code::Code;

pub(crate) struct Slots {
    of_local: Vec<u32>,
    /// The types of the slots after the parameters, with equal types together.
    pub declared: Vec<Type>,
}

impl Slots {
    pub fn new(body: &Body, params: usize, liveness: &Liveness, code: &[Code]) -> Self {
        let mut types: Vec<Type> = body.locals.values().take(params).copied().collect();
        let mut of_local = vec![0; body.locals.len()];
        let mut free: FxHashMap<Type, Vec<u32>> = FxHashMap::default();
        for (_, is_end, local) in boundaries(body, params, liveness, code) {
            let ty = body.locals[local];
            let free = free.entry(ty).or_default();
            if is_end {
                free.push(of_local[local.index()]);
            } else if local.index() < params {
                of_local[local.index()] = local.as_u32();
            } else {
                of_local[local.index()] = free.pop().unwrap_or_else(|| {
                    types.push(ty);
                    types.len() as u32 - 1
                });
            }
        }

        // Locals are declared in runs of one type.
        let mut sorted: Vec<usize> = (0..types.len()).collect();
        sorted[params..].sort_by_key(|&slot| types[slot]);
        let mut renumbered = vec![0; types.len().max(1)];
        sorted.iter().enumerate().for_each(|(new, &old)| renumbered[old] = new as u32);
        of_local.iter_mut().for_each(|slot| *slot = renumbered[*slot as usize]);
        Slots { of_local, declared: sorted[params..].iter().map(|&slot| types[slot]).collect() }
    }

    pub fn of(&self, local: Local) -> u32 {
        self.of_local[local.index()]
    }
}

/// Where the range of each local starts and where it ends, in order. At one point, starts come first.
fn boundaries(body: &Body, params: usize, liveness: &Liveness, code: &[Code]) -> Vec<(u32, bool, Local)> {
    let mut ranges: Vec<Option<(u32, u32)>> = vec![None; body.locals.len()];
    ranges[..params].fill(Some((0, 0)));
    for (point, item) in (1..).zip(code) {
        let mut cover = |local: Local| ranges[local.index()].get_or_insert((point, point)).1 = point;
        match *item {
            Code::Enter(block) => liveness.live_in(block).iter().copied().for_each(cover),
            Code::Leave(block) => liveness.live_out(body, block).for_each(cover),
            Code::Push(Operand::Local(local)) | Code::Set(local) => cover(local),
            _ => {}
        }
    }
    let ranges = body.locals.keys().zip(ranges).filter_map(|(local, range)| Some((local, range?)));
    let mut boundaries: Vec<_> =
        ranges.flat_map(|(local, (start, end))| [(start, false, local), (end, true, local)]).collect();
    boundaries.sort_unstable_by_key(|&(point, is_end, local)| {
        u64::from(point) << 33 | u64::from(is_end) << 32 | u64::from(local.as_u32())
    });
    boundaries
}
