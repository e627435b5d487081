//! Which classes can be part of a cycle. `runtime/cycles.lir` collects those, and no other pays for it.
//!
//! An immutable object refers only to older ones, so a cycle of objects passes through a mutable one. Its classes
//! then form a cycle too, in the graph of which class can hold which.

use cranelift_entity::{EntityRef, EntitySet};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use saxc_mir::{Class, ClassId, Data, Form, Rep};

#[derive(Default)]
pub(super) struct Cycles {
    /// The classes on a cycle, or on a path from one to another. With the latter, one collection frees all.
    cyclic: EntitySet<ClassId>,
    /// For each class, and last for a polymorphic field, its component if a mutable class is on a cycle there.
    components: Vec<Option<usize>>,
}

fn is_mutable(class: &Class) -> bool {
    matches!(class.form, Form::Mutable | Form::Array { mutable: true, .. })
}

/// A polymorphic field has the last node, which holds every class that meets polymorphic code.
fn node_of(rep: Rep, classes: usize) -> Option<usize> {
    match rep {
        Rep::Ptr(class) => Some(class.index()),
        Rep::Any(_) | Rep::Opaque => Some(classes),
        _ => None,
    }
}

fn holding_graph(data: &Data, is_counted: impl Fn(ClassId) -> bool) -> DiGraph<(), ()> {
    let count = data.classes.len();
    let mut graph = DiGraph::new();
    let nodes: Vec<NodeIndex> = (0..=count).map(|_| graph.add_node(())).collect();
    for (id, class) in data.classes.iter().filter(|&(id, _)| is_counted(id)) {
        let elements = if let Form::Array { element, .. } = &class.form { &element[..] } else { &[] };
        let fields = class.ctors.iter().flat_map(|&ctor| &data.ctors[ctor].fields);
        for held in fields.chain(elements).filter_map(|&rep| node_of(rep, count)) {
            graph.add_edge(nodes[id.index()], nodes[held], ());
        }
        if class.polymorphic {
            graph.add_edge(nodes[count], nodes[id.index()], ());
        }
    }
    graph
}

/// For each node, whether a path in this direction leads to it from a marked one.
fn spread(graph: &DiGraph<(), ()>, marked: &[Option<usize>], direction: petgraph::Direction) -> Vec<bool> {
    let mut reached: Vec<bool> = marked.iter().map(Option::is_some).collect();
    let mut pending: Vec<NodeIndex> = graph.node_indices().filter(|node| reached[node.index()]).collect();
    while let Some(node) = pending.pop() {
        for next in graph.neighbors_directed(node, direction) {
            if !std::mem::replace(&mut reached[next.index()], true) {
                pending.push(next);
            }
        }
    }
    reached
}

impl Cycles {
    pub(super) fn new(data: &Data, is_counted: impl Fn(ClassId) -> bool) -> Self {
        if !data.classes.values().any(is_mutable) {
            return Self::default();
        }
        let graph = holding_graph(data, is_counted);
        let mut components = vec![None; graph.node_count()];
        for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            let mut classes = members.iter().filter_map(|node| data.classes.get(ClassId::new(node.index())));
            if classes.any(is_mutable) && (members.len() > 1 || graph.contains_edge(members[0], members[0])) {
                for member in members {
                    components[member.index()] = Some(number);
                }
            }
        }
        let [after, before] =
            [petgraph::Outgoing, petgraph::Incoming].map(|way| spread(&graph, &components, way));
        let mut cyclic = EntitySet::new();
        cyclic.extend(data.classes.keys().filter(|class| after[class.index()] && before[class.index()]));
        Self { cyclic, components }
    }

    /// Whether the collector looks at objects of this class.
    pub(super) fn is_cyclic(&self, class: ClassId) -> bool {
        self.cyclic.contains(class)
    }

    /// Whether a store in an object of `class`, in a place declared as `field`, can close a cycle.
    pub(super) fn can_close(&self, class: ClassId, field: Rep) -> bool {
        let Some(&component @ Some(_)) = self.components.get(class.index()) else { return false };
        node_of(field, self.components.len() - 1).is_some_and(|held| self.components[held] == component)
    }
}
