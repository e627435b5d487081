//! Lowers MIR to LIR under a [`MemoryModel`], and links the run-time routines that it needs.
//!
//! 1. [`Counts`] plans retains, releases and reuse, by way of `saxc-rc`.
//! 2. Each function is lowered. Control flow and arithmetic are the same for every model; what
//!    touches a cell goes through the representation of objects that the model's [`Discipline`] picks.
//! 3. Under a tracing model, `saxc-shadow-stack` says which references to spill.
//!
//! The routines are in `runtime/`, as LIR text. Only those that the program reaches are linked.

#![forbid(unsafe_code)]

mod arithmetic;
mod counts;
mod emitter;
mod engine;
mod entry;
mod function;
mod held;
mod host;
mod linear;
mod model;
mod models;
mod objects;
mod shadow;

use cranelift_entity::SecondaryMap;
use saxc_lir::{Error, Library, runtime};
use saxc_mir::{CallGraph, Module};

pub use crate::counts::Counts;
use crate::emitter::Linker;
use crate::engine::EngineObjects;
pub use crate::entry::{FAILURE_EXPORT, RESET_EXPORT};
use crate::linear::LinearMemory;
pub use crate::linear::used_statics;
pub use crate::model::{Discipline, MemoryModel};
pub use crate::models::{CheckedRc, Copying, Rc, WasmGc};
use crate::objects::Objects;

/// The export of a command that writes out what it has printed so far. A host calls it after a trap.
pub const FLUSH_EXPORT: &str = "_flush";

/// How to lower.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to borrow parameters and reuse cells.
    pub counts: saxc_rc::Options,
    /// Which references to leave out of the shadow stack.
    pub spills: saxc_shadow_stack::Options,
    /// Whether fast paths are inline, where the function is not huge.
    pub inline_fast_paths: bool,
    /// Whether the program counts its allocations and reports them.
    pub stats: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { counts: Default::default(), spills: Default::default(), inline_fast_paths: true, stats: false }
    }
}

fn objects_for<'a>(module: &Module, model: &'a mut dyn MemoryModel) -> Box<dyn Objects + 'a> {
    match model.discipline() {
        Discipline::Counted | Discipline::Traced => Box::new(LinearMemory::new(&module.data, model)),
        Discipline::Engine => Box::new(EngineObjects::new(&module.data)),
    }
}

/// Plans the counting of a module.
///
/// # Errors
///
/// The module is malformed.
pub fn plan_counts(module: &Module, model: &mut dyn MemoryModel, options: &Options) -> Result<Counts, Error> {
    Counts::plan(module, &*objects_for(module, model), options.counts)
}

/// Lowers a module, with the counts that were planned for the same model.
///
/// # Errors
///
/// The module is malformed, or the model lacks a routine.
pub fn lower(
    module: &Module,
    counts: &Counts,
    model: &mut dyn MemoryModel,
    options: &Options,
) -> Result<saxc_lir::Module, Error> {
    let discipline = model.discipline();
    let mut objects = objects_for(module, model);
    let graph = CallGraph::new(module);
    let mut lir = saxc_lir::Module::new();
    let mut library = Library::new();
    library.define_const("STATS", options.stats);
    library.define_const("COUNTED", discipline == Discipline::Counted);
    library.add_source("output.lir", runtime::OUTPUT)?;
    library.add_source("numbers.lir", runtime::NUMBERS)?;
    library.add_source("blocks.lir", runtime::BLOCKS)?;
    library.add_source("stats.lir", include_str!("../runtime/stats.lir"))?;

    let mut funcs = SecondaryMap::new();
    for id in graph.functions() {
        let function = &module.functions[id];
        let params = objects.types(&function.reps(function.params()));
        funcs[id] = Some(lir.declare_func(&function.name, &params, &objects.types(&function.results)));
    }
    let mut linker = Linker::new(module, library, funcs, *options);
    objects.prepare(&mut linker, &mut lir, &graph)?;
    host::install(&mut linker.library, module, &graph, discipline)?;
    let mut lowered = Vec::new();
    for id in graph.functions() {
        lowered.push(function::lower(&mut linker, &mut lir, &mut *objects, id, counts)?);
    }
    entry::define(&mut linker, &mut lir)?;
    if module.start.is_some() && linker.library.is_linked("flush") {
        let flush = linker.library.func(&mut lir, "flush")?;
        lir.export_func(FLUSH_EXPORT, flush);
    }
    if discipline == Discipline::Traced {
        shadow::spill_roots(&mut linker, &mut lir, &mut lowered)?;
    }
    lowered.into_iter().for_each(|function| function.bitmaps.define(&mut lir, function.func));
    Ok(lir)
}
