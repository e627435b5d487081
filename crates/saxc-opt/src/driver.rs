//! Carries out the schedule, and verifies what each pass leaves.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;
use saxc_mir::{
    Block, CallGraph, Cfg, Data, FuncId, Function, Import, ImportId, Module, Role, Scope, Writes,
};

use crate::inline::Census;
use crate::live_ctors::LiveCtors;
use crate::schedule::{Calls, Phase, ROUNDS, SETTLED, Step};
use crate::{Broken, Pass, Promises, Report, Settings, closures, endless, guards, orphans, promises, tidy};

/// What is known of the whole module.
#[derive(Default)]
pub(crate) struct Facts {
    pub census: Census,
    pub live: LiveCtors,
    /// Only from the last analysis on.
    pub writes: Writes,
    /// The functions that neither return nor stop the program.
    pub endless: EntitySet<FuncId>,
    /// The functions that make a promise, and all that they reach.
    pub under_promise: EntitySet<FuncId>,
    pub guards: SecondaryMap<FuncId, Option<Function>>,
}

/// What a pass over one function may consult.
pub(crate) struct Context<'a> {
    /// The function being worked on, of which `functions` holds only the signature.
    pub id: FuncId,
    pub data: &'a mut Data,
    pub functions: &'a mut PrimaryMap<FuncId, Function>,
    pub facts: &'a mut Facts,
    /// The reachable blocks, each before its successors unless the edge closes a loop, if a pass has left them.
    pub order: Option<Vec<Block>>,
    /// The functions on a cycle with this one that have been inlined into it.
    pub unfolded: FxHashSet<FuncId>,
    imports: &'a PrimaryMap<ImportId, Import>,
    log: &'a mut Log,
    pub settings: &'a Settings,
}

#[derive(Default)]
struct Log {
    report: Report,
    /// Once there is one, no pass runs.
    fault: Option<Broken>,
}

pub(crate) struct Driver<'a> {
    pub module: &'a mut Module,
    pub facts: Facts,
    settings: &'a Settings,
    log: Log,
    order: Vec<FuncId>,
}

impl<'a> Driver<'a> {
    pub(crate) fn new(module: &'a mut Module, settings: &'a Settings) -> Self {
        let under_promise = promises::prepare(module, settings.promises);
        let facts = Facts { under_promise, endless: endless::find(module), ..Facts::default() };
        Self { module, facts, settings, log: Log::default(), order: Vec::new() }
    }

    pub(crate) fn finish(self) -> Result<Report, Broken> {
        self.log.fault.map_or(Ok(self.log.report), Err)
    }

    /// Whether the function must stay one of its own, so that its promise can be judged.
    pub(crate) fn is_isolated(&self, id: FuncId) -> bool {
        self.settings.promises == Promises::Judged && self.module.functions[id].promised
    }

    pub(crate) fn phase(&mut self, phase: &Phase) {
        match *phase {
            _ if self.log.fault.is_some() => {}
            Phase::Analyse(calls) => self.analyse(calls),
            Phase::EachFunction(steps) => self.each_function(steps),
            Phase::Whole(pass) if self.settings.skipped.contains(&pass) => {}
            Phase::Whole(Pass::Closures) => closures::specialise(self),
            Phase::Whole(pass) => {
                self.facts.live = LiveCtors::of(self.module);
                self.each_function_after(pass);
            }
            Phase::IfClosures(phases) => {
                if self.module.functions.values().any(|it| matches!(it.role, Role::Dispatcher(_))) {
                    phases.iter().for_each(|phase| self.phase(phase));
                }
            }
        }
    }

    /// Runs one pass over everything, with the analyses that it needs.
    pub(crate) fn alone(&mut self, pass: Pass) {
        self.analyse(match pass {
            Pass::Closures => Calls::ClosuresWhereMade,
            Pass::Inline => Calls::ThroughDispatchers,
            _ => Calls::Final,
        });
        match pass {
            Pass::Closures | Pass::LiveClosures => self.phase(&Phase::Whole(pass)),
            Pass::Guards => self.each_function(&[Step::FindGuard, Step::Run(pass)]),
            _ => self.each_function(&[Step::Run(pass)]),
        }
    }

    fn analyse(&mut self, calls: Calls) {
        let module = &mut *self.module;
        let graph = match calls {
            Calls::ClosuresWhereMade => {
                CallGraph::with_edges(module, |it| closures::callees_and_methods(module, it))
            }
            Calls::ThroughDispatchers | Calls::Final => CallGraph::new(module),
        };
        if calls == Calls::Final {
            module.infer_effects();
            self.facts.writes = Writes::new(module, &graph);
        }
        self.order.clear();
        for group in graph.groups() {
            let first = self.order.len();
            self.order.extend(group);
            if calls == Calls::ThroughDispatchers {
                self.order[first..]
                    .sort_by_key(|&id| !matches!(module.functions[id].role, Role::Dispatcher(_)));
            }
        }
        self.facts.census = Census::new(module, graph, calls, &self.facts.under_promise);
    }

    fn each_function(&mut self, steps: &[Step]) {
        let mut references = orphans::References::count(self.module);
        for id in std::mem::take(&mut self.order) {
            if references.is_called(id) {
                let before = self.module.functions[id].callees().collect();
                self.edit(id, |function, context| context.steps(function, steps));
                references.update(self.module, id, before);
            }
        }
    }

    fn each_function_after(&mut self, pass: Pass) {
        if self.settings.watched == Some(pass) {
            for id in CallGraph::new(self.module).functions() {
                self.edit(id, |function, context| context.record(function, pass));
            }
        }
    }

    /// Runs `action` on one function, with the rest of the module at hand.
    pub(crate) fn edit(&mut self, id: FuncId, action: impl FnOnce(&mut Function, &mut Context<'_>)) {
        let Module { data, functions, imports, .. } = &mut *self.module;
        let mut function = orphans::take_body(&mut functions[id]);
        let (facts, log, settings) = (&mut self.facts, &mut self.log, self.settings);
        let mut context = Context {
            id,
            data,
            functions,
            facts,
            order: None,
            unfolded: FxHashSet::default(),
            imports,
            log,
            settings,
        };
        action(&mut function, &mut context);
        let id = context.id;
        functions[id] = function;
    }
}

impl Context<'_> {
    /// Whether the function must stay one of its own, so that its promise can be judged.
    pub(crate) fn is_isolated(&self, function: &Function) -> bool {
        self.settings.promises == Promises::Judged && function.promised
    }

    pub(crate) fn take_order(&mut self, function: &Function) -> Vec<Block> {
        self.order.take().unwrap_or_else(|| Cfg::order_of(function))
    }

    pub(crate) fn steps(&mut self, function: &mut Function, steps: &[Step]) {
        for step in steps {
            match *step {
                Step::Run(pass) => drop(self.run(function, pass)),
                Step::All(steps) => self.steps(function, steps),
                Step::IfAny(passes, steps) => {
                    if passes.iter().filter(|&&pass| self.run(function, pass)).count() > 0 {
                        self.steps(function, steps);
                    }
                }
                Step::Repeat(pass, steps) => self.repeat(function, pass, steps),
                Step::IfHandlesClosures(steps) if closures::handles_closures(function, self) => {
                    self.steps(function, steps)
                }
                // A guard starts again with the parameters, which a loop's header owns until it is simplified away.
                Step::FindGuard
                    if ![Pass::Guards, Pass::Simplify]
                        .iter()
                        .any(|it| self.settings.skipped.contains(it)) =>
                {
                    self.facts.guards[self.id] = guards::guard_of(function, self);
                }
                Step::IfHandlesClosures(_) | Step::FindGuard => {}
            }
        }
    }

    fn repeat(&mut self, function: &mut Function, pass: Pass, steps: &[Step]) {
        for _ in 0..ROUNDS {
            if !self.run(function, pass) {
                break;
            }
            self.steps(function, steps);
            if pass == Pass::Inline && function.size() > SETTLED {
                break;
            }
        }
    }

    fn run(&mut self, function: &mut Function, pass: Pass) -> bool {
        if self.log.fault.is_some() {
            return false;
        }
        // Only the passes that tidy up hand the order on.
        let tidies = matches!(pass, Pass::Simplify | Pass::DeadCode | Pass::Tidy);
        if !tidies {
            self.order = None;
        }
        if self.settings.skipped.contains(&pass) {
            if pass == Pass::Tidy {
                self.order = None;
                tidy::drop_unreachable(function);
            }
            return false;
        }
        let changed = pass.run_on(function, self);
        if changed || tidies {
            self.record(function, pass);
        }
        changed
    }

    /// Verifies a function that a pass has just left, and notes it.
    pub(crate) fn record(&mut self, function: &Function, pass: Pass) {
        if !self.log.report.fired.contains(&pass) {
            self.log.report.fired.push(pass);
        }
        if self.settings.watched == Some(pass) {
            self.log.report.snapshots.push((self.id, function.clone()));
        }
        if self.settings.verify && self.log.fault.is_none() {
            let scope = Scope { data: self.data, functions: self.functions, imports: self.imports };
            self.log.fault =
                saxc_mir::verify_function(scope, function).err().map(|error| Broken { pass, error });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pass_that_breaks_a_function_is_named_and_the_rest_do_not_run() {
        let text = "class list sum linear { cons(i32) }\nstart f\nfn f() -> () allocates {\nb0:\nc: list = new list.cons(1)
                    h: i32 = open list.cons(c)\nreturn ()\n}";
        let (mut module, settings) =
            (saxc_mir::text::parse(text).unwrap(), Settings { verify: true, ..Settings::default() });
        let mut driver = Driver::new(&mut module, &settings);
        driver.edit(FuncId::from_u32(0), |function, context| {
            function.blocks[Function::ENTRY].insts.pop();
            context.record(function, Pass::Sink);
            context.steps(function, crate::schedule::CLEAN);
        });
        let message = driver.finish().unwrap_err().to_string();
        assert!(message.starts_with("the pass `sink` broke a rule of MIR in `f`, v0 leaks"), "{message}");
    }
}
