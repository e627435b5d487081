//! Which calls are worth inlining.

use cranelift_entity::{EntityRef, EntitySet};
use rustc_hash::{FxHashMap, FxHashSet};
use saxc_mir::{CallGraph, Cfg, Effects, FuncId, Function, Module, Op, Role, Terminator, Value};

use crate::Context;
use crate::schedule::Calls;
use crate::splice::{Choice, inline_calls, tags_agree};

/// A callee this small costs about as much as the call.
const TINY: usize = 8;
/// The largest callee to copy into a loop or recursion, or where an argument is known.
const SMALL: usize = 48;
/// The largest callee to move into its only caller, or to copy to close a cycle of tail calls.
const LARGE: usize = 300;
/// Past this size a caller takes only tiny callees: engines compile large functions slowly.
const FULL: usize = 800;

/// Who calls whom, as it was when a phase began.
#[derive(Default)]
pub(crate) struct Census {
    graph: CallGraph,
    /// For each function that there was, how many places refer to it.
    references: Vec<References>,
    /// Dispatchers are opaque until closures have been specialised, which looks for their calls.
    opens_dispatchers: bool,
}

#[derive(Clone, Copy, Default)]
struct References {
    all: u32,
    under_promise: u32,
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
        (small && !callee.is_cold && callee.role != Role::Printer && !dispatches()).then(|| Self {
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

impl Census {
    pub(crate) fn new(
        module: &Module,
        graph: CallGraph,
        calls: Calls,
        under_promise: &EntitySet<FuncId>,
    ) -> Self {
        let mut references = vec![References::default(); module.functions.len()];
        for root in module.roots() {
            references[root.index()].all += 2;
        }
        for caller in graph.functions() {
            for callee in graph.callees(caller) {
                references[callee.index()].all += 1;
                references[callee.index()].under_promise += u32::from(under_promise.contains(caller));
            }
        }
        Self { graph, references, opens_dispatchers: calls != Calls::ClosuresWhereMade }
    }

    /// A clone is newer than the graph, and is taken to be on no cycle and to have several callers.
    fn on_cycle(&self, a: FuncId, b: FuncId) -> bool {
        a.max(b).index() < self.references.len() && self.graph.same_group(a, b)
    }
}

/// What decides how large a callee may be.
struct Circumstances {
    is_hot: bool,
    is_on_cycle: bool,
    /// Whether the callee has no other use, or is treated so for the sake of a promise.
    is_only_call: bool,
    /// Whether tail calls round a cycle share one copy of the callee, and so become a loop.
    is_shared: bool,
    has_known_closure: bool,
    has_known_argument: bool,
}

impl Circumstances {
    fn limit(&self, caller_size: usize, callee: Summary) -> usize {
        match () {
            () if caller_size > FULL && self.is_on_cycle => 0,
            () if caller_size > FULL => TINY,
            () if self.is_shared && self.is_only_call => LARGE,
            () if self.is_shared => 2 * SMALL,
            // A loop keeps its registers best in a function of its own.
            () if callee.has_loop || callee.calls_itself => 0,
            () if self.is_hot && self.is_only_call => LARGE,
            () if self.has_known_closure => 2 * SMALL,
            () if self.is_hot || self.is_only_call || self.has_known_argument => SMALL,
            () => TINY,
        }
    }

    /// The same, where code should not grow.
    fn limit_for_size(&self, caller_size: usize, callee: Summary, args: usize) -> usize {
        match () {
            () if callee.calls_itself => 0,
            () if self.is_only_call && caller_size <= FULL => LARGE,
            () if self.has_known_closure => SMALL,
            // About the size of the call.
            () => 2 + args / 2,
        }
    }
}

/// Inlines one layer of calls. A function on a cycle with this one comes in only once, in whatever layer first
/// calls it.
pub(crate) fn inline(function: &mut Function, context: &mut Context<'_>) -> bool {
    let census = &context.facts.census;
    let is_opaque = |function: &Function| is_dispatcher(function) && !census.opens_dispatchers;
    if function.role == Role::Printer || function.callees().next().is_none() || is_opaque(function) {
        return false;
    }
    let constructs = function.insts().filter(|inst| matches!(inst.op, Op::Construct(..)));
    let made: FxHashSet<Value> = constructs.map(|inst| inst.results[0]).collect();
    let loops = if function.may_loop() { Cfg::new(function).loops() } else { Vec::new() };
    let repeats = function.role != Role::Proc || function.callees().any(|callee| callee == context.id);
    let is_under_promise = context.facts.under_promise.contains(context.id);
    let mut size = function.size();
    let mut summaries = FxHashMap::default();
    let mut unfolding = FxHashSet::default();
    let changed = inline_calls(function, context.settings.inlinings.as_deref(), |function, call| {
        let callee = &context.functions[call.callee];
        let is_known = |arg: &Value| made.contains(arg) || function.as_constant(*arg).is_some();
        let has_known_closure = callee.role == Role::Method && is_known(&call.args[0]);
        let is_spent = context.unfolded.contains(&call.callee) && !has_known_closure;
        if call.callee == context.id || is_spent || is_opaque(callee) || context.is_isolated(callee) {
            return None;
        }
        let summary = (*summaries.entry(call.callee).or_insert_with(|| Summary::of(callee, call.callee)))?;
        let is_on_cycle = census.on_cycle(context.id, call.callee);
        let references = census.references.get(call.callee.index());
        let bears_on_promise = is_on_cycle
            || callee.effects != Effects::default()
            || call.args.iter().any(|arg| made.contains(arg))
            || references.is_some_and(|it| it.under_promise == 1);
        let circumstances = Circumstances {
            is_hot: repeats || is_on_cycle || matches!(loops.get(call.block.index()), Some(Some(_))),
            is_on_cycle,
            is_only_call: if is_under_promise {
                bears_on_promise
            } else {
                references.is_some_and(|it| it.all == 1)
            },
            is_shared: is_on_cycle && call.is_tail && summary.has_tail_calls && !has_known_closure,
            has_known_closure,
            has_known_argument: call.args.iter().any(is_known),
        };
        let is_copied = circumstances.is_shared && unfolding.contains(&call.callee);
        let limit = match context.settings.favour_size && !is_under_promise {
            true => circumstances.limit_for_size(size, summary, call.args.len()),
            false => circumstances.limit(size, summary),
        };
        if !(summary.size <= limit || is_copied) || !tags_agree(function, callee, &call) {
            return None;
        }
        size += if is_copied { 0 } else { summary.size };
        unfolding.extend(is_on_cycle.then_some(call.callee));
        Some(Choice { body: callee, shared: circumstances.is_shared })
    });
    context.unfolded.extend(unfolding);
    changed
}
