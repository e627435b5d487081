//! The three things that the analyses do with graphs, whose nodes are the numbers below a bound.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

/// One list for each key below a bound.
pub(crate) struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Groups `pairs` by key with a counting sort, which keeps the order within a key.
    pub fn group(keys: usize, pairs: impl DoubleEndedIterator<Item = (usize, T)> + Clone) -> Self {
        let mut items = Vec::new();
        let mut starts = vec![0; keys + 1];
        for (key, item) in pairs.clone() {
            starts[key] += 1;
            items.push(item);
        }
        for key in 0..keys {
            starts[key + 1] += starts[key];
        }
        for (key, item) in pairs.rev() {
            starts[key] -= 1;
            items[starts[key]] = item;
        }
        Lists { starts, items }
    }

    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key]..self.starts[key + 1]]
    }
}

/// For each node, whether a path leads to it from one of `seeds`.
pub(crate) fn reachable(
    nodes: usize,
    edges: impl DoubleEndedIterator<Item = (usize, usize)> + Clone,
    mut seeds: Vec<usize>,
) -> Vec<bool> {
    let mut reached = vec![false; nodes];
    if seeds.is_empty() {
        return reached;
    }
    let successors = Lists::group(nodes, edges);
    while let Some(node) = seeds.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            seeds.extend(successors.get(node));
        }
    }
    reached
}

/// For each node, the number of its strongly connected component.
pub(crate) fn components(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
    for _ in 0..nodes {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.map(|(from, to)| (from as u32, to as u32)));
    let mut component_of = vec![0; nodes];
    for (component, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| component_of[member.index()] = component);
    }
    component_of
}
