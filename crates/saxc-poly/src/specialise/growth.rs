//! Finds the calls that make recursion polymorphic.

use cranelift_entity::{EntityRef, EntitySet};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use saxc_core::{CmdId, CmdKind, Program, TypeKind};

use super::Bodies;

/// The calls that wrap a type variable in a larger type which can come back round to that variable.
/// If none of them is specialised, the instances are finitely many.
pub(super) fn growing_calls(program: &Program, bodies: &Bodies) -> EntitySet<CmdId> {
    let mut flows = Vec::new();
    let mut wrapping = Vec::new();
    for &cmd in bodies.values().flatten().flatten() {
        let CmdKind::Call { proc, type_args, .. } = &program.cmds[cmd].kind else { continue };
        for (&argument, parameter) in type_args.iter().zip(&program.procs[*proc].type_params) {
            for variable in program.types.free_vars(argument) {
                flows.push((variable.as_u32(), parameter.as_u32()));
                if !matches!(program.types.kind(argument), TypeKind::Var(_)) {
                    wrapping.push((cmd, variable.index(), parameter.index()));
                }
            }
        }
    }
    let mut cycle_of = vec![0; program.types.type_vars.len()];
    for (cycle, members) in kosaraju_scc(&DiGraph::<(), ()>::from_edges(flows)).into_iter().enumerate() {
        members.into_iter().for_each(|member| cycle_of[member.index()] = cycle);
    }
    let mut growing = EntitySet::new();
    for (cmd, from, to) in wrapping {
        if cycle_of[from] == cycle_of[to] {
            growing.insert(cmd);
        }
    }
    growing
}
