//! Counts allocations, their bytes, reuses and count operations by place.
//!
//! A row is those four as 64-bit counters, and then three words: the address and length of its place as text, and the
//! address of the row before it, or 0.

use saxc_lir::{Local, Operand};
use saxc_mir::Op;

use super::words;
use crate::emitter::Emitter;
use crate::objects::{Objects, Scalar};
use crate::runtime::Runtime;

/// The export that gives the address of the profile's last row.
pub const PROFILE_EXPORT: &str = "saxc_profile";

const COUNTER_BYTES: usize = 4 * 8;

/// An instruction that may allocate, and the counters from before it.
pub(crate) struct Measurement {
    row: Operand,
    before: Vec<Local>,
}

/// The row of the current place. All copies of inlined code share one, and so does a function's code with no place.
fn row(e: &mut Emitter<'_, '_>) -> Option<Operand> {
    let func = e.code.func();
    let (tracer, saxc_lir::Module { memory, funcs, .. }) = (e.linker.tracer.as_mut()?, e.code.module());
    let text = match e.place {
        Some(place) => tracer.origins.places[place].to_string(),
        None => format!("in {}", funcs[func].name.escape_debug()),
    };
    let row = tracer.rows.entry(text).or_insert_with_key(|text| {
        let tail = words([memory.add_data(text.as_bytes(), 1), text.len() as u32, tracer.last_row]);
        tracer.last_row = memory.add_data(&[&[0; COUNTER_BYTES], &tail[..]].concat(), 8);
        tracer.last_row
    });
    Some((*row).into())
}

/// Comes before the code of each instruction. What it returns must be finished after that.
pub(crate) fn profiled(e: &mut Emitter<'_, '_>, op: &Op) -> Option<Measurement> {
    if !e.is_program || !e.linker.tracer.as_ref()?.origins.profile {
        return None;
    }
    let allocates = match op {
        Op::Retain | Op::Release | Op::Unpack(_) => {
            let row = row(e)?;
            e.call(Runtime::ProfileCount, &[row]);
            // This may copy the cell, or set it aside to be built in.
            matches!(op, Op::Unpack(unpack) if unpack.token.is_some())
        }
        Op::Construct(..) | Op::ArrayNew(..) | Op::ArraySet(_) => true,
        Op::Routine(routine) => routine.signature().allocates,
        _ => false,
    };
    let row = allocates.then(|| row(e))??;
    Some(Measurement { row, before: e.call(Runtime::CellCounters, &[]) })
}

impl Measurement {
    /// `made` is what the instruction made or unpacked.
    pub(crate) fn finish(self, e: &mut Emitter<'_, '_>, objects: &mut dyn Objects, op: &Op, made: Scalar) {
        let ctor = match op {
            Op::Construct(ctor, _) => Some(*ctor),
            Op::Unpack(unpack) => Some(unpack.ctor),
            _ => None,
        };
        let bytes = objects.bytes_of(e, made, ctor);
        let counters = self.before.into_iter().map(Operand::from);
        e.call(
            Runtime::ProfileCells,
            &[self.row].into_iter().chain(counters).chain([bytes]).collect::<Vec<_>>(),
        );
    }
}
