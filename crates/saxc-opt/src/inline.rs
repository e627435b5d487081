//! Which calls are worth inlining, a function into itself included.

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};
use saxc_mir::{CallGraph, Cfg, FuncId, Function, Module, Op, Rep, Role, Terminator, Value};

use crate::Context;
use crate::splice::{CallSite, inline_calls};

/// A callee this small costs about as much as the call.
const TINY: usize = 8;
/// The largest callee to copy into a loop or recursion, or where an argument is known.
const SMALL: usize = 48;
/// The largest callee to move into its only caller, or to copy to close a cycle of tail calls.
const LARGE: usize = 400;
/// Past this size a caller takes only tiny callees: engines compile large functions slowly.
const FULL: usize = 1200;
/// A recursive function is inlined into itself while it stays within this size and depth.
const UNROLLED: usize = 130;
const UNROLL_DEPTH: usize = 5;

pub(crate) struct Inliner {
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
    calls_back: bool,
    tail_calls_back: bool,
}

impl Summary {
    fn of(callee: &Function, id: FuncId, caller: FuncId) -> Option<Self> {
        let small = callee.blocks.len() <= LARGE && callee.size() <= LARGE;
        let dispatches = || callee.blocks.values().any(|block| matches!(block.end, Terminator::Dispatch(..)));
        (small && !callee.promised && callee.role != Role::Printer && !dispatches()).then(|| Self {
            size: callee.size(),
            has_loop: callee.blocks.len() > 1 && Cfg::new(callee).has_loop(),
            calls_itself: callee.callees().any(|next| next == id),
            calls_back: callee.callees().any(|next| next == caller),
            tail_calls_back: callee.tail_callees().any(|next| next == caller),
        })
    }
}

impl Inliner {
    pub(crate) fn new(module: &Module, graph: &CallGraph, dispatchers: bool) -> Self {
        let mut references = vec![0; module.functions.len()];
        module.roots().for_each(|root| references[root.index()] += 2);
        graph.functions().flat_map(|id| graph.callees(id)).for_each(|callee| references[callee.index()] += 1);
        Self { references, dispatchers }
    }

    /// Inlines one layer of calls. Returns whether there were any to inline.
    pub(crate) fn run(&self, function: &mut Function, context: &Context<'_>) -> bool {
        let is_dispatcher = |role| matches!(role, Role::Dispatcher(_));
        if function.callees().next().is_none() || (is_dispatcher(function.role) && !self.dispatchers) {
            return false;
        }
        let made: FxHashSet<Value> = function
            .insts()
            .filter(|inst| matches!(inst.op, Op::Construct(..)))
            .map(|inst| inst.results[0])
            .collect();
        let loops = Cfg::new(function).loops();
        let repeats = function.role != Role::Proc || function.callees().any(|callee| callee == context.id);
        let mut size = function.size();
        let mut summaries = FxHashMap::default();
        inline_calls(function, |function, call| {
            let callee = &context.functions[call.callee];
            if call.callee == context.id || (is_dispatcher(callee.role) && !self.dispatchers) {
                return None;
            }
            let summary = (*summaries
                .entry(call.callee)
                .or_insert_with(|| Summary::of(callee, call.callee, context.id)))?;
            let is_known = |arg: &Value| made.contains(arg) || function.as_constant(*arg).is_some();
            let hot = repeats || summary.calls_back || loops[call.block.index()].is_some();
            // A clone is made for one call, though later calls may come to share it.
            let references = self.references.get(call.callee.index()).copied().unwrap_or(2);
            let limit = match summary {
                _ if size > FULL => TINY,
                Summary { tail_calls_back: true, .. } if call.is_tail && references == 1 => LARGE,
                Summary { tail_calls_back: true, .. } if call.is_tail => 2 * SMALL,
                // A loop keeps its registers best in a function of its own.
                Summary { has_loop: true, .. } => 0,
                _ if references == 1 && hot => LARGE,
                _ if callee.role == Role::Method && is_known(&call.args[0]) => 2 * SMALL,
                _ if hot || references == 1 || call.args.iter().any(is_known) => SMALL,
                _ => TINY,
            };
            let worthwhile =
                summary.size <= limit && !summary.calls_itself && tags_agree(function, callee, &call);
            size += if worthwhile { summary.size } else { 0 };
            worthwhile.then_some(callee)
        })
    }
}

/// A polymorphic body can move only to where its type variables have the same tags.
fn tags_agree(caller: &Function, callee: &Function, call: &CallSite<'_>) -> bool {
    callee.tags.iter().all(|&(var, tag)| {
        let position = callee.params().iter().position(|&param| param == tag);
        position.is_some_and(|position| caller.tags.contains(&(var, call.args[position])))
    })
}

/// Inlines a small recursive function into itself, since calls are dear in Wasm engines.
pub(crate) fn unroll(function: &mut Function, context: &Context<'_>) -> bool {
    let recursive_calls =
        |function: &Function| function.insts().filter(|i| i.op == Op::Call(context.id)).count();
    let opaque = function.params().iter().any(|&param| function.rep(param) == Rep::Opaque);
    if function.role == Role::Printer
        || opaque
        || function.size() > UNROLLED / 2
        || recursive_calls(function) == 0
    {
        return false;
    }
    let body = function.clone();
    let mut changed = false;
    for _ in 0..UNROLL_DEPTH {
        if function.size() + recursive_calls(function) * body.size() > UNROLLED {
            break;
        }
        changed |= inline_calls(function, |function, call| {
            (call.callee == context.id && !call.is_tail && tags_agree(function, &body, &call))
                .then_some(&body)
        });
    }
    changed
}
