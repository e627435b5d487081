//! Lowers MIR to LIR under a [`MemoryModel`], and links the run-time routines that it needs.
//!
//! 1. [`Lowering::count`] puts retains, releases and reuse into MIR, by way of `saxc-rc`.
//! 2. Each function is lowered. Control flow and arithmetic are the same for every model; what
//!    touches a cell goes through the representation of objects that the model's [`Discipline`] picks.
//! 3. Under a tracing model, `saxc-shadow-stack` says which references to spill.
//! 4. The LIR is optimised.
//!
//! The routines are in `runtime/`, as LIR text. Only those that the program reaches are linked.

#![forbid(unsafe_code)]

mod arithmetic;
mod cases;
mod counts;
mod emitter;
mod engine;
mod entry;
mod function;
mod host;
mod linear;
mod model;
mod models;
mod objects;
mod overflow;
mod places;
mod routines;
mod runtime;
mod shadow;

use cranelift_entity::{EntitySet, SecondaryMap};
use saxc_lir::{Error, Library, passes};
use saxc_mir::{CallGraph, Data, Module};

use crate::emitter::Linker;
use crate::engine::EngineObjects;
pub use crate::entry::{FAILURE_EXPORT, RESET_EXPORT};
use crate::linear::LinearMemory;
pub use crate::linear::used_statics;
pub use crate::model::{Discipline, MemoryModel, Write};
pub use crate::models::{CheckedRc, Copying, Rc, WasmGc};
use crate::objects::Objects;
pub use crate::overflow::{FLUSH_EXPORT, OVERFLOW_EXPORT};
pub use crate::places::{Origins, PROFILE_EXPORT, TRACE_EXPORT};

/// How to lower.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to borrow parameters and reuse cells.
    pub counts: saxc_rc::Options,
    /// Which references to leave out of the shadow stack.
    pub spills: saxc_shadow_stack::Options,
    /// Whether to optimise the LIR, and put fast paths inline where the function is not huge.
    pub optimise: bool,
    /// Whether to call routines in place of the fast paths, in optimised code too.
    pub favour_size: bool,
    /// The passes that optimise the LIR.
    pub schedule: passes::Schedule,
    /// Whether optimised code passes the model's [heap pointer](MemoryModel::heap_pointer) in and out of calls.
    pub pass_heap_pointer: bool,
    /// Whether the program counts its allocations.
    pub stats: bool,
    /// Whether it then reports the counts as it ends.
    pub reports_stats: bool,
    /// Whether the back end notices that the stack has run out, and then calls [`OVERFLOW_EXPORT`] or [`FLUSH_EXPORT`].
    pub backend_catches_overflow: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            counts: Default::default(),
            spills: Default::default(),
            optimise: true,
            favour_size: false,
            schedule: Default::default(),
            pass_heap_pointer: true,
            stats: false,
            reports_stats: true,
            backend_catches_overflow: false,
        }
    }
}

/// Takes one module from MIR to LIR: first [`Lowering::count`], and then [`Lowering::lower`].
pub struct Lowering<'a> {
    objects: Box<dyn Objects + 'a>,
    discipline: Discipline,
    heap_pointer: Option<&'static str>,
    options: Options,
    /// Where the code came from, if the module is to have places.
    pub origins: Option<Origins>,
}

impl<'a> Lowering<'a> {
    /// Works out where everything is in the cells of `data`.
    pub fn new(data: &Data, model: &'a mut dyn MemoryModel, options: Options) -> Self {
        let (discipline, heap_pointer) = (model.discipline(), model.heap_pointer());
        let objects: Box<dyn Objects> = match discipline {
            Discipline::Counted | Discipline::Traced => Box::new(LinearMemory::new(data, model)),
            Discipline::Engine => Box::new(EngineObjects::new(data)),
        };
        Self { objects, discipline, heap_pointer, options, origins: None }
    }

    /// Puts retains, releases and reuse into the functions of `graph`.
    ///
    /// # Errors
    ///
    /// The module is malformed.
    pub fn count(&mut self, module: &mut Module, graph: &CallGraph) -> Result<(), Error> {
        counts::insert(module, graph, &*self.objects, self.options.counts)
    }

    /// After [`Lowering::count`], gives the linear layout to the shared classes that are never duplicated, and
    /// marks the cells that are known to be unique.
    pub fn infer_uniqueness(&mut self, module: &mut Module, graph: &CallGraph) {
        counts::infer_uniqueness(module, graph, &mut *self.objects);
    }

    /// Lowers the functions of `graph`, and links the routines that they need.
    ///
    /// # Errors
    ///
    /// The module is malformed, or the model lacks a routine.
    pub fn lower(self, module: &Module, graph: &CallGraph) -> Result<saxc_lir::Module, Error> {
        lower(self, module, graph)
    }
}

fn lower(lowering: Lowering<'_>, module: &Module, graph: &CallGraph) -> Result<saxc_lir::Module, Error> {
    let Lowering { mut objects, discipline, heap_pointer, ref options, origins } = lowering;
    let mut lir = saxc_lir::Module::new();
    let mut library = Library::new();
    library.define_const("STATS", options.stats);
    library.define_const("REPORTS_STATS", options.stats && options.reports_stats);
    library.define_const("COUNTED", discipline == Discipline::Counted);
    library.add_source("output.lir", saxc_lir::runtime::OUTPUT)?;
    library.add_source("numbers.lir", saxc_lir::runtime::NUMBERS)?;
    library.add_source("blocks.lir", saxc_lir::runtime::BLOCKS)?;
    library.add_source("stats.lir", include_str!("../runtime/stats.lir"))?;
    routines::install(&mut library, module, graph)?;

    let mut funcs = SecondaryMap::new();
    for id in graph.functions() {
        let function = &module.functions[id];
        let params = objects.types(&function.reps(function.params()));
        funcs[id] = Some(lir.declare_func(&function.name, &params, &objects.types(&function.results)));
    }
    let mut linker = Linker::new(module, library, funcs, *options);
    linker.tracer = origins.map(places::Tracer::new);
    places::install(&mut linker)?;
    objects.prepare(&mut linker, &mut lir, graph)?;
    host::install(&mut linker.library, module, discipline)?;
    // Without a collector a function is final once it is lowered, and is optimised while it is in the cache.
    let (mut unfinished, mut finished) = (Vec::new(), EntitySet::new());
    for id in graph.functions() {
        let function = function::lower(&mut linker, &mut lir, &mut *objects, id)?;
        if discipline == Discipline::Traced {
            unfinished.push(function);
            continue;
        }
        function.bitmaps.define(&mut lir, function.func);
        if options.optimise {
            options.schedule.run(&mut lir, function.func)?;
            finished.insert(function.func);
        }
    }
    objects.finish(&mut linker, &mut lir)?;
    entry::define(&mut linker, &mut lir)?;
    places::finish(&mut linker, &mut lir)?;
    overflow::keep_output(&mut linker, &mut lir)?;
    if discipline == Discipline::Traced {
        shadow::spill_roots(&mut linker, &mut lir, &mut unfinished)?;
        unfinished.into_iter().for_each(|function| function.bitmaps.define(&mut lir, function.func));
        lir.remove_unused();
        // A heap pointer that is passed along is lost at a trap, which an export must survive.
        let is_passed = options.optimise && options.pass_heap_pointer && module.exports.is_empty();
        let global = lir.globals.iter().find(|(_, global)| Some(&*global.name) == heap_pointer);
        if let Some((global, _)) = global.filter(|_| is_passed) {
            passes::pin_global(&mut lir, global)?;
        }
    }
    for func in lir.funcs.keys().filter(|&func| options.optimise && !finished.contains(func)) {
        options.schedule.run(&mut lir, func)?;
    }
    Ok(lir)
}
