//! Which calls are worth inlining.

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};
use saxc_mir::{CallGraph, Cfg, FuncId, Function, Module, Op, Role, Terminator, Value};

use crate::Context;
use crate::splice::{CallSite, Choice, inline_calls, tags_agree};

/// A callee this small costs about as much as the call.
const TINY: usize = 8;
/// The largest callee to copy into a loop or recursion, or where an argument is known.
const SMALL: usize = 48;
/// The largest callee to move into its only caller, or to copy to close a cycle of tail calls.
const LARGE: usize = 300;
/// Past this size a caller takes only tiny callees: engines compile large functions slowly.
const FULL: usize = 800;

pub(crate) struct Inliner<'a> {
    graph: &'a CallGraph,
    /// For each function that there was at the start, how many places refer to it.
    references: Vec<u32>,
    /// Dispatchers are opaque until closures have been specialised, which looks for their calls.
    dispatchers: bool,
}

#[derive(Clone, Copy)]
struct Summary {
    size: usize,
    has_loop: bool,
    calls_itself: bool,
    has_tail_calls: bool,
}

impl Summary {
    fn of(callee: &Function, id: FuncId) -> Option<Self> {
        let small = callee.blocks.len() <= LARGE && callee.size() <= LARGE;
        let dispatches = || callee.blocks.values().any(|block| matches!(block.end, Terminator::Dispatch(..)));
        (small && !callee.promised && callee.role != Role::Printer && !dispatches()).then(|| Self {
            size: callee.size(),
            has_loop: callee.has_loop(),
            calls_itself: callee.callees().any(|next| next == id),
            has_tail_calls: callee.tail_callees().next().is_some(),
        })
    }
}

fn is_dispatcher(function: &Function) -> bool {
    matches!(function.role, Role::Dispatcher(_))
}

impl<'a> Inliner<'a> {
    pub(crate) fn new(module: &Module, graph: &'a CallGraph, dispatchers: bool) -> Self {
        let mut references = vec![0; module.functions.len()];
        module.roots().for_each(|root| references[root.index()] += 2);
        graph.functions().flat_map(|id| graph.callees(id)).for_each(|callee| references[callee.index()] += 1);
        Self { graph, references, dispatchers }
    }

    /// Inlines one layer of calls. Returns whether there were any to inline.
    ///
    /// A function on a cycle with this one comes in only once, in whatever layer first calls it, and
    /// `unfolded` remembers those that have.
    pub(crate) fn run(
        &self,
        function: &mut Function,
        context: &Context<'_>,
        unfolded: &mut FxHashSet<FuncId>,
    ) -> bool {
        if function.callees().next().is_none() || (is_dispatcher(function) && !self.dispatchers) {
            return false;
        }
        let constructs = function.insts().filter(|inst| matches!(inst.op, Op::Construct(..)));
        let made: FxHashSet<Value> = constructs.map(|inst| inst.results[0]).collect();
        let loops = if function.may_loop() { Cfg::new(function).loops() } else { Vec::new() };
        let repeats = function.role != Role::Proc || function.callees().any(|callee| callee == context.id);
        let mut size = function.size();
        let mut summaries = FxHashMap::default();
        let mut unfolding = FxHashSet::default();
        let changed = inline_calls(function, |function, call| {
            let callee = &context.functions[call.callee];
            let is_known = |arg: &Value| made.contains(arg) || function.as_constant(*arg).is_some();
            let known_closure = callee.role == Role::Method && is_known(&call.args[0]);
            let spent = unfolded.contains(&call.callee) && !known_closure;
            if call.callee == context.id || spent || (is_dispatcher(callee) && !self.dispatchers) {
                return None;
            }
            let summary =
                (*summaries.entry(call.callee).or_insert_with(|| Summary::of(callee, call.callee)))?;
            let on_cycle = self.on_cycle(context.id, call.callee);
            let hot = repeats || on_cycle || matches!(loops.get(call.block.index()), Some(Some(_)));
            // Tail calls round a cycle share one copy of their callee, and so become a loop.
            let shared = on_cycle && call.is_tail && summary.has_tail_calls && !known_closure;
            let limit = match () {
                () if size > FULL => {
                    if on_cycle {
                        0
                    } else {
                        TINY
                    }
                }
                () if shared && self.is_only_call(&call) => LARGE,
                () if shared => 2 * SMALL,
                // A loop keeps its registers best in a function of its own.
                () if summary.has_loop || summary.calls_itself => 0,
                () if hot && self.is_only_call(&call) => LARGE,
                () if known_closure => 2 * SMALL,
                () if hot || self.is_only_call(&call) || call.args.iter().any(is_known) => SMALL,
                () => TINY,
            };
            let is_copied = shared && unfolding.contains(&call.callee);
            if !(summary.size <= limit || is_copied) || !tags_agree(function, callee, &call) {
                return None;
            }
            size += if is_copied { 0 } else { summary.size };
            unfolding.extend(on_cycle.then_some(call.callee));
            Some(Choice { body: callee, shared })
        });
        unfolded.extend(unfolding);
        changed
    }

    /// A clone is newer than the graph, and is taken to be on no cycle and to have several callers.
    fn on_cycle(&self, a: FuncId, b: FuncId) -> bool {
        a.max(b).index() < self.references.len() && self.graph.same_group(a, b)
    }

    fn is_only_call(&self, call: &CallSite<'_>) -> bool {
        self.references.get(call.callee.index()) == Some(&1)
    }
}
