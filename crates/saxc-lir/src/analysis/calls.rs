//! Cycles in the call graph.

use cranelift_entity::{EntityRef, EntitySet};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::{Definition, Exported, Func, Function, Module, Op, Terminator};

/// The strongly connected components of a graph of `nodes` nodes.
fn components(nodes: usize, edges: Vec<(usize, usize)>) -> impl Iterator<Item = Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, edges.len());
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from as u32, to as u32)));
    kosaraju_scc(&graph).into_iter().map(|members| members.into_iter().map(|node| node.index()).collect())
}

impl Function {
    /// The calls that it makes in tail position, as operations.
    pub(crate) fn tail_calls(&self) -> impl Iterator<Item = Op> {
        self.body().into_iter().flat_map(|body| body.blocks.values()).filter_map(|data| {
            match data.terminator {
                Terminator::TailCall(callee, _) => Some(Op::Call(callee)),
                Terminator::TailCallRef(signature, _) => Some(Op::CallRef(signature)),
                _ => None,
            }
        })
    }

    /// All its operations, tail calls included.
    pub(crate) fn ops(&self) -> impl Iterator<Item = Op> {
        self.body().into_iter().flat_map(|body| body.insts()).map(|inst| inst.op).chain(self.tail_calls())
    }

    /// Whether it is an import that might call an export. WASI never does.
    pub(crate) fn may_call_back(&self) -> bool {
        matches!(&self.definition, Definition::Import { module, .. } if module != "wasi_snapshot_preview1")
    }
}

/// The groups of two or more functions that all reach each other by direct tail calls, each in order.
pub fn tail_call_cycles(module: &Module) -> Vec<Vec<Func>> {
    let mut edges = Vec::new();
    for (caller, function) in &module.funcs {
        for op in function.tail_calls() {
            if let Op::Call(callee) = op {
                edges.push((caller.index(), callee.index()));
            }
        }
    }
    let cycles = components(module.funcs.len(), edges).filter(|members| members.len() > 1);
    let mut cycles: Vec<Vec<Func>> =
        cycles.map(|members| members.into_iter().map(Func::new).collect()).collect();
    cycles.iter_mut().for_each(|members| members.sort_unstable());
    cycles
}

/// The functions with a call, not in tail position, that can lead back to them. The stack cannot grow without bound
/// but through these.
pub fn recursive_functions(module: &Module) -> EntitySet<Func> {
    let (recursion, mut recursive) = (Recursion::new(module), EntitySet::new());
    for (func, function) in &module.funcs {
        if function.body().is_some_and(|body| body.insts().any(|inst| recursion.may_reenter(func, inst.op))) {
            recursive.insert(func);
        }
    }
    recursive
}

/// Tells which calls can lead back to their caller.
pub(crate) struct Recursion {
    /// The component of each function, and last that of a node that stands for any callee that we cannot see.
    component: Vec<usize>,
}

impl Recursion {
    pub fn new(module: &Module) -> Self {
        let unknown = module.funcs.len();
        let mut edges = Vec::new();
        for (caller, function) in &module.funcs {
            edges.extend(function.may_call_back().then_some((caller.index(), unknown)));
            edges.extend(function.ops().filter_map(|op| match op {
                Op::Call(callee) => Some((caller.index(), callee.index())),
                Op::CallRef(_) => Some((caller.index(), unknown)),
                Op::RefFunc(func) => Some((unknown, func.index())),
                _ => None,
            }));
        }
        for export in &module.exports {
            if let Exported::Func(func) = export.item {
                edges.push((unknown, func.index()));
            }
        }
        let mut component = vec![0; unknown + 1];
        for (number, members) in components(unknown + 1, edges).enumerate() {
            members.into_iter().for_each(|node| component[node] = number);
        }
        Recursion { component }
    }

    /// Whether `op`, in `caller`, may run `caller` again before it returns.
    pub fn may_reenter(&self, caller: Func, op: Op) -> bool {
        let callee = match op {
            Op::Call(callee) => callee.index(),
            Op::CallRef(_) => self.component.len() - 1,
            _ => return false,
        };
        self.component[caller.index()] == self.component[callee]
    }
}
