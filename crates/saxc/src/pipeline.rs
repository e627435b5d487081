//! The stages from a checked program to its output.

use std::ops::ControlFlow::{self, Break, Continue};

use cranelift_entity::PrimaryMap;
use saxc_core::{Interface, ProcId, Program};
use saxc_layout::Layout;
use saxc_lir::Backend;
use saxc_memory::{CheckedRc, Copying, Counts, Discipline, MemoryModel, Rc, WasmGc};
use saxc_mir::{Data, Ownership};
use saxc_poly::{ClosurePlan, Specialised, StackPlan};

use crate::{Error, Memory, Options, Output, Spills, Stage, Target, loader};

/// Why the pipeline stopped before its end.
enum Stop {
    Listing(String),
    Error(Error),
}

/// One run of the pipeline, which may be asked to stop and show a stage.
struct Pipeline<'a> {
    options: &'a Options,
    until: Option<Stage>,
    /// Whether the plan must lead back to the commands of the source.
    keeps_commands: bool,
}

/// A program that is ready to be lowered.
pub(crate) struct Planned {
    /// The specialised program, whose commands are the sites of `mir`. It has no commands left if it
    /// was planned only to be lowered.
    pub program: Program,
    /// The proc of the source that each of its procs is an instance of.
    pub sources: PrimaryMap<ProcId, ProcId>,
    pub interface: Interface,
    pub mir: saxc_mir::Module,
    pub counts: Counts,
    pub discipline: Discipline,
    /// The model that the options name.
    own_model: Box<dyn MemoryModel>,
}

impl Pipeline<'_> {
    fn plan(
        &self,
        program: Program,
        model: Option<&mut (dyn MemoryModel + '_)>,
    ) -> ControlFlow<Stop, Planned> {
        self.show(Stage::Core, || program.to_string())?;

        let (Specialised { mut program, sources, .. }, entries) = self.specialise(program)?;
        let interface = Interface::of(&mut program);
        self.show(Stage::Instances, || program.to_string())?;

        let closures = saxc_poly::closures(&program);
        self.show(Stage::Closures, || closures.display(&program).to_string())?;

        let (mut layout, mut data) = self.lay_out(&mut program, &closures, entries.as_deref(), false);
        let mut own_model = self.model_for(&data);
        let model = model.unwrap_or(&mut *own_model);
        let discipline = model.discipline();
        let code_references = discipline == Discipline::Engine;
        if code_references {
            (layout, data) = self.lay_out(&mut program, &closures, entries.as_deref(), true);
        }
        self.show(Stage::Layout, || data.to_string())?;

        let stack = self.plan_stack(&program, &closures, model);
        let input = saxc_flatten::Input {
            program: &program,
            entries: entries.as_deref(),
            interface: &interface,
            layout: &layout,
            closures: &closures,
            stack: &stack,
            code_references,
            print_values: self.options.print_values,
        };
        let mut mir = saxc_flatten::flatten(input, data);
        self.verified(Stage::Mir, &mir)?;
        // Memory that is used again need not be faulted in.
        drop((layout, closures, stack));
        if !self.keeps_commands {
            program.cmds = PrimaryMap::new();
        }

        if self.options.optimise {
            saxc_opt::optimise(&mut mir);
        }
        self.verified(Stage::Opt, &mir)?;

        let counts = internal(saxc_memory::plan_counts(&mir, model, &self.lowering_options()))?;
        self.show(Stage::Counts, || counts.listing(&mir))?;
        Continue(Planned { program, sources, interface, mir, counts, discipline, own_model })
    }

    fn run(
        &self,
        program: Program,
        mut model: Option<&mut dyn MemoryModel>,
    ) -> ControlFlow<Stop, (saxc_lir::Module, Planned)> {
        let mut planned = self.plan(program, model.as_deref_mut())?;
        let (mir, counts, options) = (&planned.mir, &planned.counts, &self.lowering_options());
        let mut lir = match model.map(|model| saxc_memory::lower(mir, counts, model, options)) {
            None => internal(saxc_memory::lower(mir, counts, &mut *planned.own_model, options))?,
            Some(Ok(lir)) => lir,
            Some(Err(error)) => return Break(Stop::Error(Error::Extension(error))),
        };
        let pages = self.options.max_memory.map(|bytes| bytes / u64::from(saxc_lir::PAGE_BYTES));
        lir.memory.maximum_pages =
            pages.and_then(|pages| pages.try_into().ok()).filter(|&pages| pages < 1 << 16);
        lir.remove_unused();
        self.show(Stage::Lir, || lir.to_string())?;
        Continue((lir, planned))
    }

    fn show(&self, stage: Stage, listing: impl FnOnce() -> String) -> ControlFlow<Stop> {
        if self.until == Some(stage) { Break(Stop::Listing(listing())) } else { Continue(()) }
    }

    fn verified(&self, stage: Stage, mir: &saxc_mir::Module) -> ControlFlow<Stop> {
        self.show(stage, || mir.to_string())?;
        if cfg!(debug_assertions) { internal(saxc_mir::verify(mir)) } else { Continue(()) }
    }

    /// Also returns the procs to print, unless the program is only a library.
    fn specialise(&self, program: Program) -> ControlFlow<Stop, (Specialised, Option<Vec<ProcId>>)> {
        let is_library = program.procs.values().any(|proc| proc.export.is_some()) && program.main().is_none();
        let entries =
            (!is_library || self.options.all_entry_points).then(|| self.options.entry_points(&program));
        let mut roots = entries.clone().unwrap_or_default();
        let printed = entries.map(|entries| entries.len());
        roots.extend(program.procs.iter().filter(|(_, proc)| proc.export.is_some()).map(|(id, _)| id));
        let budget = match self.options.optimise && self.options.specialise {
            true => saxc_poly::Options::default(),
            false => saxc_poly::Options::with_budget(0),
        };
        match saxc_poly::specialise(program, &roots, budget) {
            Ok(done) => {
                let entries = printed.map(|count| done.roots[..count].to_vec());
                Continue((done, entries))
            }
            Err(diagnostic) => Break(Stop::Error(Error::Rejected(vec![diagnostic]))),
        }
    }

    fn lay_out(
        &self,
        program: &mut Program,
        closures: &ClosurePlan,
        entries: Option<&[ProcId]>,
        engine_objects: bool,
    ) -> (Layout, Data) {
        let options = saxc_layout::Options { unbox_sums: self.options.optimise, engine_objects };
        saxc_layout::lay_out(program, closures, entries.unwrap_or_default(), options)
    }

    /// A program with no shared cells carries no collector, whichever model was asked for.
    fn model_for(&self, data: &Data) -> Box<dyn MemoryModel> {
        let shares = data.classes.values().any(|class| class.ownership == Ownership::Shared);
        match self.options.memory {
            Memory::Copying if shares => Box::new(Copying::new(self.options.gc_stress)),
            Memory::WasmGc if shares => Box::new(WasmGc::default()),
            _ if self.options.check_heap => Box::new(CheckedRc::default()),
            _ => Box::new(Rc::default()),
        }
    }

    /// A tracing model keeps second-class values in its heap, where it can find what they hold.
    fn plan_stack(&self, program: &Program, closures: &ClosurePlan, model: &dyn MemoryModel) -> StackPlan {
        match model.discipline() {
            Discipline::Counted => {
                saxc_poly::stack_plan(program, closures, self.options.optimise && self.options.infer_stack)
            }
            _ => StackPlan::default(),
        }
    }

    fn lowering_options(&self) -> saxc_memory::Options {
        let Options { optimise, borrow, reuse, stats, .. } = *self.options;
        let mut lowering = saxc_memory::Options::default();
        (lowering.counts.borrow, lowering.counts.reuse) = (optimise && borrow, optimise && reuse);
        (lowering.optimise, lowering.stats) = (optimise, stats);
        lowering.backend_catches_overflow = self.options.target == Target::C;
        lowering.pass_heap_pointer = !self.options.global_heap_pointer;
        let level = |choice| Spills::ALL.iter().position(|&other| other == choice);
        let has = |choice| level(self.options.spills) >= level(choice);
        let spills = &mut lowering.spills;
        (spills.static_nodes, spills.only_collecting_calls) = (has(Spills::Static), has(Spills::Collecting));
        (spills.spill_once, spills.lazy_restore) = (has(Spills::Once), has(Spills::Lazy));
        lowering
    }
}

fn internal<T>(result: Result<T, impl std::fmt::Display>) -> ControlFlow<Stop, T> {
    match result {
        Ok(value) => Continue(value),
        Err(error) => Break(Stop::Error(Error::Internal(error.to_string()))),
    }
}

fn completed<T>(run: ControlFlow<Stop, T>) -> Result<T, Error> {
    match run {
        Continue(value) => Ok(value),
        Break(Stop::Error(error)) => Err(error),
        Break(Stop::Listing(_)) => unreachable!("no stage was asked for"),
    }
}

/// Runs the pipeline as far as the plan of counts.
pub(crate) fn plan(program: Program, options: &Options) -> Result<Planned, Error> {
    completed(Pipeline { options, until: None, keeps_commands: true }.plan(program, None))
}

/// Runs the pipeline as far as LIR, with the model that the options name unless one is given.
pub(crate) fn lower(
    program: Program,
    options: &Options,
    model: Option<&mut dyn MemoryModel>,
) -> Result<(saxc_lir::Module, Planned), Error> {
    completed(Pipeline { options, until: None, keeps_commands: false }.run(program, model))
}

pub(crate) fn compile(program: Program, options: &Options) -> Result<Output, Error> {
    let (lir, planned) = lower(program, options, None)?;
    let has_host = !planned.interface.procs.is_empty();
    let loader = options.loader.then(|| loader::write(&planned, &lir, options));
    drop(planned);
    let output = match options.target {
        Target::Wasm => {
            let mut backend = saxc_wasm::WasmBackend::default();
            backend.prepared = options.optimise;
            backend.emit(lir).map(|bytes| Output { bytes, header: None, loader })
        }
        Target::C => {
            let exported = |name: &str| lir.exports.iter().any(|export| export.name == name);
            let mut backend = saxc_c::CBackend::default();
            let reports = [saxc_memory::OVERFLOW_EXPORT, saxc_memory::FLUSH_EXPORT];
            backend.flush_export = reports.into_iter().find(|name| exported(name)).map(str::to_owned);
            backend.prefix = options.c_prefix.clone().unwrap_or(backend.prefix);
            backend.emit(lir).map(|c| Output {
                bytes: c.source.into_bytes(),
                header: has_host.then_some(c.header),
                ..Output::default()
            })
        }
    };
    output.map_err(|error| Error::Internal(error.to_string()))
}

/// `stage` comes after [`Stage::Ast`].
pub(crate) fn emit(program: Program, options: &Options, stage: Stage) -> Result<String, Error> {
    if stage == Stage::Wat {
        return saxc_wasm::to_wat(&compile(program, options)?.bytes)
            .map_err(|error| Error::Internal(error.to_string()));
    }
    match (Pipeline { options, until: Some(stage), keeps_commands: false }).run(program, None) {
        Break(Stop::Listing(listing)) => Ok(listing),
        Break(Stop::Error(error)) => Err(error),
        Continue(_) => Err(Error::Internal(format!("no stage is called `{stage}`"))),
    }
}
