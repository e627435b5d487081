//! The classes without headers, in groups that can hold each other. One routine frees the values of each group.

use cranelift_entity::{EntityRef, SecondaryMap};
use petgraph::graph::{DiGraph, NodeIndex};
use saxc_mir::{ClassId, Data};

/// The routine of a group keeps a list for each of its classes, and looks through them all.
const LARGEST_GROUP: usize = 8;

#[derive(Default)]
pub(crate) struct ClassGroups {
    groups: Vec<Vec<ClassId>>,
    group_of: SecondaryMap<ClassId, usize>,
}

impl ClassGroups {
    pub(crate) fn new(data: &Data, is_member: impl Fn(ClassId) -> bool) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = data.classes.keys().map(|_| graph.add_node(())).collect();
        for class in data.classes.keys().filter(|&class| is_member(class)) {
            for held in data.held_classes(class) {
                graph.add_edge(nodes[class.index()], nodes[held.index()], ());
            }
        }
        let mut found = Self::default();
        for group in petgraph::algo::kosaraju_scc(&graph) {
            let group: Vec<ClassId> = group.iter().map(|node| ClassId::new(node.index())).collect();
            for &class in &group {
                found.group_of[class] = found.groups.len();
            }
            found.groups.push(group);
        }
        found
    }

    pub(super) fn group(&self, class: ClassId) -> &[ClassId] {
        &self.groups[self.group_of[class]]
    }

    pub(crate) fn can_be_freed_by_type(&self, class: ClassId) -> bool {
        self.group(class).len() <= LARGEST_GROUP
    }
}
