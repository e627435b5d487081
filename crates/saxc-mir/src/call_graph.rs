//! Which functions call which.

use cranelift_entity::EntityRef;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::{FuncId, Function, Module};

/// The functions that a module's roots reach, in groups of mutual recursion.
#[derive(Default)]
pub struct CallGraph {
    callees: Vec<Vec<FuncId>>,
    groups: Vec<Vec<FuncId>>,
    group_of: Vec<usize>,
}

impl CallGraph {
    /// The graph of calls, tail calls and dispatches.
    pub fn new(module: &Module) -> Self {
        Self::with_edges(module, |function| {
            function.callees().chain(function.dispatched(&module.data)).collect()
        })
    }

    /// The graph in which each function points to those that `edges` lists.
    pub fn with_edges(module: &Module, mut edges: impl FnMut(&Function) -> Vec<FuncId>) -> Self {
        let count = module.functions.len();
        let mut callees = vec![Vec::new(); count];
        let mut nodes: Vec<Option<NodeIndex>> = vec![None; count];
        let mut graph = DiGraph::<FuncId, ()>::new();
        let (mut roots, mut next) = (module.roots().peekable(), 0);
        while let Some(first) = roots.next() {
            // What a promise reaches is found on its own, so that no other root bears on its order.
            let others = std::iter::from_fn(|| roots.next_if(|_| !module.functions[first].promised));
            for root in [first].into_iter().chain(others) {
                nodes[root.index()].get_or_insert_with(|| graph.add_node(root));
            }
            while let Some(&caller) = graph.node_weight(NodeIndex::new(next)) {
                callees[caller.index()] = edges(&module.functions[caller]);
                for &callee in &callees[caller.index()] {
                    let node = *nodes[callee.index()].get_or_insert_with(|| graph.add_node(callee));
                    graph.add_edge(NodeIndex::new(next), node, ());
                }
                next += 1;
            }
        }
        let mut group_of = vec![usize::MAX; count];
        let mut groups = Vec::new();
        for mut members in petgraph::algo::kosaraju_scc(&graph) {
            // Those found last tend to be the helpers of those found first.
            members.sort_unstable_by(|a, b| b.cmp(a));
            members.iter().for_each(|&node| group_of[graph[node].index()] = groups.len());
            groups.push(members.into_iter().map(|node| graph[node]).collect());
        }
        Self { callees, groups, group_of }
    }

    /// The groups of mutually recursive functions, callees first.
    pub fn groups(&self) -> &[Vec<FuncId>] {
        &self.groups
    }

    /// Every function that is reached, callees first.
    pub fn functions(&self) -> impl Iterator<Item = FuncId> + '_ {
        self.groups.iter().flatten().copied()
    }

    /// What a function calls, once for each place that does.
    pub fn callees(&self, caller: FuncId) -> &[FuncId] {
        &self.callees[caller.index()]
    }

    /// Whether two functions that are reached can each reach the other.
    pub fn same_group(&self, a: FuncId, b: FuncId) -> bool {
        self.group_of[a.index()] == self.group_of[b.index()]
    }

    /// For each function, by index, whether it is or can reach one that passes `test`.
    pub fn reaches(&self, mut test: impl FnMut(FuncId) -> bool) -> Vec<bool> {
        let mut reaches = vec![false; self.callees.len()];
        for group in &self.groups {
            let any = group.iter().any(|&id| test(id) || self.callees(id).iter().any(|c| reaches[c.index()]));
            group.iter().for_each(|id| reaches[id.index()] = any);
        }
        reaches
    }
}
