//! Which `@local` procs become blocks of their callers: those whose calls all return to one place.
//!
//! This is the dominator analysis of Fluet and Weeks, "Contification Using Dominators" (ICFP 2001). It departs from
//! the paper in leaving out a proc that would make its caller's graph irreducible.

use cranelift_entity::{EntityRef, EntitySet};
use saxc_core::{Body, CmdId, CmdKind, ProcId, ProcKind, Promises};
use saxc_graph::Cfg;

use crate::Input;

/// Leaving out one proc can make another's graph irreducible. After this many rounds, all are left out.
const ROUNDS: usize = 8;

pub(crate) fn absorbed_procs(input: Input<'_>) -> EntitySet<ProcId> {
    let Input { program, stack, entries, .. } = input;
    // A proc with type parameters or a base has hidden parameters that only a function can have.
    let mut candidates: EntitySet<ProcId> = EntitySet::new();
    candidates.extend(program.procs.iter().filter_map(|(id, proc)| {
        let is_hidden = proc.export.is_none() && proc.promises == Promises::default();
        let is_plain = proc.type_params.is_empty() && !stack.takes_base(id);
        (proc.kind == ProcKind::Local && is_hidden && is_plain).then_some(id)
    }));
    for &entry in entries.unwrap_or_default() {
        candidates.remove(entry);
    }
    if candidates.is_empty() {
        return candidates;
    }
    let mut callees = tail_callees(input, &candidates);
    let root = callees.len();
    callees.push(Vec::new());
    for _ in 0..ROUNDS {
        let is_candidate = |place| place < program.procs.len() && candidates.contains(ProcId::new(place));
        callees[root] = (0..root).filter(|&place| !is_candidate(place)).collect();
        let graph = Cfg::new(callees.len(), root, |place| callees[place].iter().copied());
        let dominators = graph.dominators();
        let mut absorbed = EntitySet::new();
        absorbed.extend(
            candidates
                .iter()
                .filter(|proc| graph.is_reachable(proc.index()) && dominators.parent(proc.index()) != root),
        );
        let has_side_entrance = |proc: &ProcId| {
            graph.latches(proc.index()).iter().any(|&latch| !dominators.dominates(proc.index(), latch))
        };
        let irreducible: Vec<ProcId> = absorbed.iter().filter(has_side_entrance).collect();
        if irreducible.is_empty() {
            return absorbed;
        }
        for proc in irreducible {
            candidates.remove(proc);
        }
    }
    EntitySet::new()
}

/// The candidates that are called to return to each place. The places are the callers of the procs, and after them
/// the cuts and the callers of the methods.
fn tail_callees(Input { program, .. }: Input<'_>, candidates: &EntitySet<ProcId>) -> Vec<Vec<usize>> {
    let mut callees = vec![Vec::new(); program.procs.len()];
    let mut pending: Vec<(CmdId, usize)> = Vec::new();
    for (id, proc) in &program.procs {
        if let Body::Cmd(body) = proc.body {
            pending.push((body, id.index()));
        }
    }
    while let Some((cmd, place)) = pending.pop() {
        let kind = &program.cmds[cmd].kind;
        if let CmdKind::Call { proc, .. } = *kind
            && candidates.contains(proc)
        {
            callees[place].push(proc.index());
        }
        kind.for_each_child(|child| match *kind {
            CmdKind::Cut { writer, .. } | CmdKind::Catch { writer, .. } if child != writer => {
                pending.push((child, place));
            }
            CmdKind::Cut { .. } | CmdKind::Catch { .. } | CmdKind::Closure { .. } => {
                pending.push((child, callees.len()));
                callees.push(Vec::new());
            }
            _ => pending.push((child, place)),
        });
    }
    callees
}
