//! The optimiser: inlining, known constructors and closures, and recursion as loops.
//!
//! It assumes a module that passes [`saxc_mir::verify`], and keeps it so. It never reorders or
//! drops an effect, and never makes a tail call on a cycle into an ordinary one. Every pass is
//! linear in the function that it works on, and runs a bounded number of times.

#![forbid(unsafe_code)]

mod closures;
mod contents;
mod dead_code;
mod endless;
mod fold;
mod identity;
mod inline;
mod late_calls;
mod lengths;
mod live_ctors;
mod orphans;
mod recursion;
mod regions;
mod simplify;
mod sink;
mod splice;
mod take;
mod thread;
mod three_way;
mod tidy;
mod unroll;

use cranelift_entity::PrimaryMap;
use saxc_mir::{CallGraph, Data, FuncId, Function, Module, Role};

use crate::inline::Inliner;
use crate::live_ctors::LiveCtors;

/// How often a function goes round a pair of passes that feed each other.
const ROUNDS: usize = 4;

/// A function that has grown past this size gets no further round of inlining or cloning. Each round goes over
/// all of it, and a recursive closure would unfold for as long as it was let.
const SETTLED: usize = 200;

/// What a pass over one function may consult.
struct Context<'a> {
    /// The function being worked on, of which `functions` holds only the signature.
    id: FuncId,
    data: &'a mut Data,
    functions: &'a PrimaryMap<FuncId, Function>,
    live: &'a LiveCtors,
}

/// Optimises every function that the module's roots reach.
pub fn optimise(module: &mut Module) {
    let mut live = LiveCtors::all();
    // A closure's code is finished before the function that makes it, which may then inline it.
    let graph = CallGraph::with_edges(module, |function| closures::callees_and_methods(module, function));
    let inliner = Inliner::new(module, &graph, false);
    orphans::change_each(module, graph.functions(), |module, id| {
        edit(module, id, &live, |function, context| {
            clean(function, context);
            inline_calls(function, context, &inliner);
        });
        let reader = stop_rebuilding(module, id, &live);
        edit(module, reader, &live, |function, context| {
            identity::skip_idle_walk(function, context.id);
            close_loops(function, context);
        });
    });

    let has_closures = module.functions.values().any(|f| matches!(f.role, Role::Dispatcher(_)));
    if has_closures {
        closures::specialise(module, &live, &inliner);
        live = LiveCtors::of(module);
        let graph = CallGraph::new(module);
        let inliner = Inliner::new(module, &graph, true);
        // A dispatcher takes in its methods before they can take in it.
        let mut order: Vec<(usize, FuncId)> = Vec::new();
        graph
            .groups()
            .iter()
            .enumerate()
            .for_each(|(n, group)| order.extend(group.iter().map(|&id| (n, id))));
        order.sort_by_key(|&(group, id)| (group, !matches!(module.functions[id].role, Role::Dispatcher(_))));
        orphans::change_each(module, order.into_iter().map(|(_, id)| id), |module, id| {
            edit(module, id, &live, |function, context| {
                if closures::handles_closures(function, context) {
                    clean(function, context);
                }
                improve(function, context, &inliner);
            });
        });
    }

    let graph = CallGraph::new(module);
    let pushes = graph.reaches(|id| module.functions[id].insts().any(|inst| inst.op.pushes()));
    let mut guards = unroll::Guards::new();
    for id in graph.functions() {
        edit(module, id, &live, |function, context| {
            if regions::remove_idle_pops(function, &pushes) {
                clean(function, context);
                close_loops(function, context);
            }
            guards[id] = unroll::guard_of(function, context);
            let unrolled = unroll::unroll(function, context);
            let guarded = unroll::inline_guards(function, context, &guards);
            if lengths::hoist_lengths(function, context.data) || unrolled || guarded {
                clean(function, context);
            }
            three_way::test_equality_first(function);
            take::move_out_elements(function);
            sink::sink_allocations(function, context);
        });
    }
}

/// Leaves only the signature of a function.
fn take_body(slot: &mut Function) -> Function {
    let signature = slot.signature();
    std::mem::replace(slot, signature)
}

/// Runs `pass` on one function, with the rest of the module at hand.
fn edit(
    module: &mut Module,
    id: FuncId,
    live: &LiveCtors,
    pass: impl FnOnce(&mut Function, &mut Context<'_>),
) {
    let mut function = take_body(&mut module.functions[id]);
    pass(&mut function, &mut Context { id, data: &mut module.data, functions: &module.functions, live });
    module.functions[id] = function;
}

/// Takes from a function the results that are only its parameters, and returns the one that is left with
/// its work.
fn stop_rebuilding(module: &mut Module, mut id: FuncId, live: &LiveCtors) -> FuncId {
    for _ in 0..ROUNDS {
        let next = module.functions.next_key();
        let Some(worker) = identity::split_off_worker(&mut module.functions[id], &module.data, id, next)
        else {
            break;
        };
        id = module.functions.push(worker);
        edit(module, id, live, clean);
    }
    id
}

fn improve(function: &mut Function, context: &mut Context<'_>, inliner: &Inliner<'_>) {
    inline_calls(function, context, inliner);
    close_loops(function, context);
}

fn inline_calls(function: &mut Function, context: &mut Context<'_>, inliner: &Inliner<'_>) {
    if function.role == Role::Printer {
        return;
    }
    let mut unfolded = Default::default();
    for _ in 0..ROUNDS {
        if !inliner.run(function, context, &mut unfolded) {
            break;
        }
        clean(function, context);
        if function.size() > SETTLED {
            break;
        }
    }
}

fn close_loops(function: &mut Function, context: &mut Context<'_>) {
    if function.role != Role::Printer && recursion::close_loops(function, context) {
        clean(function, context);
    }
}

/// The local clean-up that follows every larger change. It leaves only reachable blocks.
fn clean(function: &mut Function, context: &mut Context<'_>) {
    for round in 1..=ROUNDS {
        let order = simplify::simplify(function, context);
        dead_code::remove_dead_code(function, &order);
        tidy::tidy(function, &order, context);
        if round == ROUNDS || !thread::thread_jumps(function, context.data) {
            break;
        }
    }
}
