//! Gives LIR the places of MIR's sites, and has the program keep the trace of a failure or an exception.
//!
//! All that it adds is on the paths that fail or raise. `runtime/traces.lir` has the routines.

mod profile;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_lir::{Builder, Error, Memory, Module, Operand, Place, Type};
use saxc_mir::Site;

pub use self::profile::PROFILE_EXPORT;
pub(crate) use self::profile::profiled;
use crate::emitter::{Emitter, Linker};
use crate::runtime::Runtime;

/// The export that says where the last call failed: the address and length of some lines of text, and how many frames
/// of the engine's backtrace they stand for, among those with places. The address is 0 if it did not fail.
pub const TRACE_EXPORT: &str = "saxc_trace";

/// Where a module's code came from.
#[derive(Clone, Debug, Default)]
pub struct Origins {
    /// The places.
    pub places: saxc_lir::Places,
    /// The place of each site that has one.
    pub of_site: FxHashMap<Site, Place>,
    /// Whether to count allocations, reuses and count operations by place. It needs [`Options::stats`](crate::Options).
    pub profile: bool,
}

/// The state of lowering a module that has places.
#[derive(Default)]
pub(crate) struct Tracer {
    origins: Origins,
    /// The address of each line of text.
    lines: FxHashMap<String, u32>,
    records: SecondaryMap<Place, u32>,
    /// The address of the profile's row for each line of text, and of the last to be made.
    rows: FxHashMap<String, u32>,
    last_row: u32,
}

fn words(words: [u32; 3]) -> Vec<u8> {
    words.map(u32::to_le_bytes).concat()
}

impl Tracer {
    pub(crate) fn new(origins: Origins) -> Self {
        Self { origins, ..Self::default() }
    }

    fn record(&mut self, memory: &mut Memory, place: Place) -> u32 {
        let chain = std::iter::successors(Some(place), |&inner| self.origins.places[inner].caller);
        let missing: Vec<Place> = chain.take_while(|&place| self.records[place] == 0).collect();
        for place in missing.into_iter().rev() {
            let data = &self.origins.places[place];
            let line = format!("  {data}\n");
            let length = line.len() as u32;
            let text = *self.lines.entry(line).or_insert_with_key(|line| memory.add_data(line.as_bytes(), 1));
            let caller = data.caller.map_or(0, |caller| self.records[caller]);
            self.records[place] = memory.add_data(&words([text, length, caller]), 4);
        }
        self.records[place]
    }
}

impl Emitter<'_, '_> {
    /// Says where the code that follows came from.
    pub(crate) fn move_to(&mut self, site: Site) {
        if let Some(tracer) = &self.linker.tracer {
            self.place = tracer.origins.of_site.get(&site).copied();
            self.code.set_place(self.place);
        }
    }

    /// Notes the current place in the trace, with one of the routines that take a record.
    pub(crate) fn note_place(&mut self, routine: Runtime) {
        let Some(tracer) = &mut self.linker.tracer else { return };
        let record = self.place.map(|place| tracer.record(&mut self.code.module().memory, place));
        // A raise with no place must still end the trace before it.
        if let Some(record) = record.or((routine == Runtime::NoteRaise).then_some(0)) {
            self.call(routine, &[Operand::from(record)]);
        }
    }
}

pub(crate) fn install(linker: &mut Linker<'_>) -> Result<(), Error> {
    linker.library.define_const("TRACES", linker.tracer.is_some());
    match linker.tracer {
        Some(_) => linker.library.add_source("traces.lir", include_str!("../runtime/traces.lir")),
        None => Ok(()),
    }
}

/// Adds the places, and the exports that tell of them.
pub(crate) fn finish(linker: &mut Linker<'_>, lir: &mut Module) -> Result<(), Error> {
    let Some(tracer) = linker.tracer.take() else { return Ok(()) };
    let last_trace = linker.library.func(lir, Runtime::LastTrace.name())?;
    lir.export_func(TRACE_EXPORT, last_trace);
    if tracer.origins.profile {
        let func = lir.declare_func(PROFILE_EXPORT, &[], &[Type::I32]);
        let mut code = Builder::new(lir, func);
        code.ret([tracer.last_row]);
        code.finish();
        lir.export_func(PROFILE_EXPORT, func);
    }
    lir.places = tracer.origins.places;
    Ok(())
}
