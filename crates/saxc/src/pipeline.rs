//! The stages from a checked program to its output.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use saxc_core::{Interface, ProcId, Program};
use saxc_layout::{Layout, Outside};
use saxc_lir::Backend;
use saxc_memory::{CheckedRc, Copying, Discipline, Lowering, MemoryModel, Origins, Rc, WasmGc};
use saxc_mir::{CallGraph, Data, Ownership};
use saxc_opt::Promises;
use saxc_poly::{ClosurePlan, Specialised, StackPlan};

use crate::{Error, Memory, Options, Output, Pass, Sources, Spills, Stage, Target, loader, places};

/// Why the pipeline stopped before its end.
enum Stop {
    Listing(String),
    Error(Error),
}

/// What a run of the pipeline is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    Code,
    Listing(Stage),
    ListingAfter(Pass),
    /// Counted MIR that leads back to the commands of the source.
    Survey(Promises),
}

struct Pipeline<'a> {
    options: &'a Options,
    goal: Goal,
    /// Present if the code is to have places in them.
    sources: Option<&'a Sources>,
}

/// A program as far as its counted MIR.
pub(crate) struct Planned {
    /// The specialised program, whose commands are the sites of `mir`. It has no commands left if it
    /// was planned only to be lowered.
    pub program: Program,
    /// The proc of the source that each of its procs is an instance of.
    pub sources: PrimaryMap<ProcId, ProcId>,
    pub interface: Interface,
    pub mir: saxc_mir::Module,
    pub graph: CallGraph,
}

impl Pipeline<'_> {
    /// Gives LIR too, unless the goal is a survey.
    fn run(
        &self,
        program: Program,
        model: Option<&mut dyn MemoryModel>,
    ) -> ControlFlow<Stop, (Planned, Option<saxc_lir::Module>)> {
        self.show(Stage::Core, || program.to_string())?;

        let (Specialised { mut program, sources, .. }, entries) = self.specialise(program)?;
        let interface = Interface::of(&mut program);
        self.show(Stage::Instances, || program.to_string())?;

        let closures = saxc_poly::closures(&program);
        self.show(Stage::Closures, || closures.display(&program).to_string())?;

        let wants_engine = match &model {
            Some(model) => model.discipline() == Discipline::Engine,
            None => self.options.memory == Memory::WasmGc,
        };
        let outside = Outside { entries: entries.as_deref().unwrap_or_default(), interface: &interface };
        let (mut layout, mut data) = self.lay_out(&mut program, &closures, outside, wants_engine);
        let (mut own_model, is_extended) = (self.model_for(&data), model.is_some());
        let model: &mut dyn MemoryModel = match model {
            Some(model) => model,
            None => &mut *own_model,
        };
        let code_references = model.discipline() == Discipline::Engine;
        if wants_engine && !code_references {
            (layout, data) = self.lay_out(&mut program, &closures, outside, false);
        }
        // A tracing model keeps second-class values in its heap, where it can find what they hold.
        let stack = match model.discipline() {
            Discipline::Counted => self.plan_stack(&program, &closures, outside, &layout, &mut data),
            _ => StackPlan::default(),
        };
        self.show(Stage::Layout, || data.to_string())?;

        let input = saxc_flatten::Input {
            program: &program,
            entries: entries.as_deref(),
            interface: &interface,
            layout: &layout,
            closures: &closures,
            stack: &stack,
            code_references,
            print_values: self.options.print_values,
            traces: self.sources.is_some(),
        };
        let mut mir = saxc_flatten::flatten(input, data);
        mir.infer_effects();
        self.show(Stage::Mir, || mir.to_string())?;
        verified("flatten", &mir)?;
        // Memory that is used again need not be faulted in.
        drop((layout, closures, stack));
        if !matches!(self.goal, Goal::Survey(_)) && self.sources.is_none() {
            program.cmds = PrimaryMap::new();
        }

        let inlinings = self.sources.map(|_| Arc::default());
        self.optimise(&mut mir, inlinings.clone())?;
        self.show(Stage::Opt, || mir.to_string())?;

        let graph = CallGraph::new(&mir);
        let mut lowering = Lowering::new(&mir.data, model, self.lowering_options());
        internal(lowering.count(&mut mir, &graph))?;
        verified("counts", &mir)?;
        // Whether a class is ever duplicated depends on the whole program, so no promise may rest on it.
        if self.options.optimise
            && self.options.infer_uniqueness
            && self.goal != Goal::Survey(Promises::Judged)
        {
            lowering.infer_uniqueness(&mut mir, &graph);
            verified("uniqueness", &mir)?;
        }
        self.show(Stage::Counts, || mir.to_string())?;

        lowering.origins = self.sources.zip(inlinings).map(|(sources, inlinings)| Origins {
            profile: self.options.profile,
            ..places::find(&program, sources, &mir, &graph, &inlinings)
        });
        let lir = match self.goal {
            Goal::Survey(_) => None,
            _ => Some(match lowering.lower(&mir, &graph) {
                Err(error) if is_extended => return Break(Stop::Error(Error::Extension(error))),
                lowered => self.finished(internal(lowered)?, &mir)?,
            }),
        };
        Continue((Planned { program, sources, interface, mir, graph }, lir))
    }

    fn optimise(
        &self,
        mir: &mut saxc_mir::Module,
        inlinings: Option<Arc<saxc_mir::Inlinings>>,
    ) -> ControlFlow<Stop> {
        // Code that is merged has one place, where it had two.
        let loses_places = self.sources.map(|_| saxc_opt::Pass::Merge);
        let settings = saxc_opt::Settings {
            skipped: self
                .options
                .passes_left_out()
                .filter_map(|pass| pass.over_mir())
                .chain(loses_places)
                .collect(),
            favour_size: self.options.shrinks(),
            inlinings,
            watched: if let Goal::ListingAfter(pass) = self.goal { pass.over_mir() } else { None },
            verify: cfg!(debug_assertions),
            promises: if let Goal::Survey(promises) = self.goal { promises } else { Promises::Trusted },
        };
        let report = match self.options.optimise {
            true => internal(saxc_opt::optimise(mir, &settings))?,
            false => saxc_opt::Report::default(),
        };
        if settings.watched.is_none() {
            return Continue(());
        }
        let mut functions = mir.listing(report.snapshots.iter().map(|(id, function)| (*id, function)));
        functions.dedup();
        Break(Stop::Listing([vec![mir.data.to_string()], functions].concat().join("\n")))
    }

    fn finished(
        &self,
        mut lir: saxc_lir::Module,
        mir: &saxc_mir::Module,
    ) -> ControlFlow<Stop, saxc_lir::Module> {
        let pages = self.options.max_memory.map(|bytes| bytes / u64::from(saxc_lir::PAGE_BYTES));
        lir.memory.maximum_pages =
            pages.and_then(|pages| pages.try_into().ok()).filter(|&pages| pages < 1 << 16);
        lir.remove_unused();
        if self.runs_on_module(Pass::SHARE) && self.options.shrinks() {
            saxc_lir::passes::share_functions(&mut lir);
        }
        if self.runs_on_module(Pass::RESUME) && self.options.target == Target::Wasm {
            // The loops of printers and run-time routines are short, and would only make the smallest modules larger.
            let own = mir.functions.values().filter(|function| function.role != saxc_mir::Role::Printer);
            let names: rustc_hash::FxHashSet<&str> = own.map(|function| &*function.name).collect();
            saxc_lir::passes::resume_loops(&mut lir, |function| names.contains(&*function.name));
        }
        match self.goal {
            Goal::Listing(Stage::Lir) | Goal::ListingAfter(_) => Break(Stop::Listing(lir.to_string())),
            _ => Continue(lir),
        }
    }

    /// Such a pass changes which frames there are, so a module with places goes without.
    fn runs_on_module(&self, pass: Pass) -> bool {
        let is_too_late = matches!(self.goal, Goal::ListingAfter(watched) if watched != pass);
        let is_left_out = self.options.passes_left_out().any(|other| other == pass);
        self.options.optimise && self.sources.is_none() && !is_too_late && !is_left_out
    }

    fn show(&self, stage: Stage, listing: impl FnOnce() -> String) -> ControlFlow<Stop> {
        if self.goal == Goal::Listing(stage) { Break(Stop::Listing(listing())) } else { Continue(()) }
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
        outside: Outside<'_>,
        engine_objects: bool,
    ) -> (Layout, Data) {
        let options = saxc_layout::Options { unbox_sums: self.options.optimise, engine_objects };
        saxc_layout::lay_out(program, closures, outside, options)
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

    fn plan_stack(
        &self,
        program: &Program,
        closures: &ClosurePlan,
        outside: Outside<'_>,
        layout: &Layout,
        data: &mut Data,
    ) -> StackPlan {
        let infers = self.options.optimise && self.options.infer_stack;
        // Whether a class can move depends on the whole program, so no promise may rest on it.
        if !infers || self.goal == Goal::Survey(Promises::Judged) {
            return saxc_poly::stack_plan(program, closures, infers);
        }
        saxc_poly::promoted_stack_plan(program, closures, &layout.promote(program, closures, outside, data))
    }

    fn lowering_options(&self) -> saxc_memory::Options {
        let Options { optimise, borrow, reuse, stats, .. } = *self.options;
        let mut lowering = saxc_memory::Options::default();
        (lowering.counts.borrow, lowering.counts.reuse) = (optimise && borrow, optimise && reuse);
        (lowering.optimise, lowering.stats, lowering.reports_stats) =
            (optimise, stats || self.options.profile, stats);
        lowering.favour_size = self.options.shrinks();
        lowering.backend_catches_overflow = self.options.target == Target::C;
        lowering.pass_heap_pointer = !self.options.global_heap_pointer;
        for pass in self.options.passes_left_out().filter_map(|pass| pass.over_lir()) {
            lowering.schedule = lowering.schedule.without(pass);
        }
        if let Goal::ListingAfter(pass) = self.goal
            && let Some(pass) = pass.over_lir()
        {
            lowering.schedule = lowering.schedule.stopping_after(pass);
        }
        let level = |choice| Spills::ALL.iter().position(|&other| other == choice);
        let has = |choice| level(self.options.spills) >= level(choice);
        let spills = &mut lowering.spills;
        (spills.static_nodes, spills.only_collecting_calls) = (has(Spills::Static), has(Spills::Collecting));
        (spills.spill_once, spills.lazy_restore) = (has(Spills::Once), has(Spills::Lazy));
        lowering
    }
}

fn verified(pass: &str, mir: &saxc_mir::Module) -> ControlFlow<Stop> {
    let verdict = if cfg!(debug_assertions) { saxc_mir::verify(mir) } else { Ok(()) };
    internal(verdict.map_err(|error| format!("the pass `{pass}` broke a rule of MIR {error}")))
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

/// Runs the pipeline as far as counted MIR.
pub(crate) fn plan(program: Program, options: &Options, promises: Promises) -> Result<Planned, Error> {
    completed(Pipeline { options, goal: Goal::Survey(promises), sources: None }.run(program, None))
        .map(|(planned, _)| planned)
}

/// Runs the pipeline as far as LIR, with the model that the options name unless one is given.
pub(crate) fn lower(
    program: Program,
    options: &Options,
    model: Option<&mut dyn MemoryModel>,
    sources: Option<&Sources>,
) -> Result<(saxc_lir::Module, Planned), Error> {
    let (planned, lir) = completed(Pipeline { options, goal: Goal::Code, sources }.run(program, model))?;
    Ok((lir.expect("only a survey stops before LIR"), planned))
}

pub(crate) fn compile(
    program: Program,
    options: &Options,
    sources: Option<&Sources>,
) -> Result<Output, Error> {
    let (lir, planned) = lower(program, options, None, sources)?;
    let has_host = !planned.interface.procs.is_empty();
    let loader = options.loader.then(|| loader::write(&planned, &lir, options));
    drop(planned);
    let output = match options.target {
        Target::Wasm => {
            let mut backend = saxc_wasm::WasmBackend::default();
            backend.prepared = options.optimise;
            backend.favour_size = options.shrinks();
            backend.names = !options.shrinks() || sources.is_some();
            let output = Output { loader, ..Output::default() };
            if sources.is_some() {
                let url =
                    loader::relative_url(options.module_file.as_deref().unwrap_or("module.wasm")) + ".map";
                let mapped = backend.emit_with_source_map(lir, &url);
                mapped.map(|it| Output { bytes: it.bytes, source_map: Some(it.source_map), ..output })
            } else {
                backend.emit(lir).map(|bytes| Output { bytes, ..output })
            }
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
        return saxc_wasm::to_wat(&compile(program, options, None)?.bytes)
            .map_err(|error| Error::Internal(error.to_string()));
    }
    listing(program, options, Goal::Listing(stage))
}

pub(crate) fn emit_after(program: Program, options: &Options, pass: Pass) -> Result<String, Error> {
    listing(program, options, Goal::ListingAfter(pass))
}

fn listing(program: Program, options: &Options, goal: Goal) -> Result<String, Error> {
    match (Pipeline { options, goal, sources: None }).run(program, None) {
        Break(Stop::Listing(listing)) => Ok(listing),
        Break(Stop::Error(error)) => Err(error),
        Continue(_) => Err(Error::Internal("the pipeline has no such stage".into())),
    }
}
