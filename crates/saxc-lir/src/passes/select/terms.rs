//! Values in terms of the locals as they are at a branch, with each computation kept once.

use smallvec::SmallVec;

use crate::{Body, Op, Operand, Type};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Term {
    Given(Operand),
    /// An index into [`Terms::nodes`].
    Computed(usize),
}

pub(super) type Args = SmallVec<[Term; 3]>;

#[derive(Clone)]
pub(super) struct Node {
    pub op: Op,
    pub args: Args,
    pub ty: Type,
}

/// The one argument in which two nodes differ.
#[derive(Clone, Copy)]
struct Difference {
    /// The first of the two nodes.
    node: usize,
    position: usize,
    yes: Term,
    no: Term,
}

pub(super) struct Terms {
    condition: Term,
    /// No two are equal, and each comes after its arguments.
    pub nodes: Vec<Node>,
}

impl Terms {
    pub(super) fn new(condition: Operand) -> Self {
        Terms { condition: Term::Given(condition), nodes: Vec::new() }
    }

    pub(super) fn add(&mut self, node: Node) -> Term {
        let known = self.nodes.iter().position(|old| old.op == node.op && old.args == node.args);
        Term::Computed(known.unwrap_or_else(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        }))
    }

    /// Whether a node is a select on the branch's own condition.
    pub(super) fn is_choice(&self, node: &Node) -> bool {
        node.op == Op::Select && node.args[2] == self.condition
    }

    /// `yes` if the condition holds, and otherwise `no`. The select goes as deep into the two as they differ in
    /// only one place: `a + 4` or `b + 4` is one addition, to `a` or `b`.
    pub(super) fn choose(&mut self, body: &Body, mut yes: Term, mut no: Term) -> Term {
        if yes == no {
            return yes;
        }
        let mut path: SmallVec<[Difference; 4]> = SmallVec::new();
        while let Some(difference) = self.only_difference(yes, no) {
            (yes, no) = (difference.yes, difference.no);
            path.push(difference);
        }
        let ty = match yes {
            Term::Given(operand) => body.type_of(operand),
            Term::Computed(index) => self.nodes[index].ty,
        };
        let mut term = self.add(Node { op: Op::Select, args: [yes, no, self.condition].into(), ty });
        for difference in path.into_iter().rev() {
            let mut node = self.nodes[difference.node].clone();
            node.args[difference.position] = term;
            term = self.add(node);
        }
        term
    }

    /// For each node, whether `roots` depend on it.
    pub(super) fn needed_by(&self, roots: impl Iterator<Item = Term>) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        let mut pending: Vec<Term> = roots.collect();
        while let Some(term) = pending.pop() {
            if let Term::Computed(index) = term
                && !std::mem::replace(&mut needed[index], true)
            {
                pending.extend(&self.nodes[index].args);
            }
        }
        needed
    }

    fn only_difference(&self, yes: Term, no: Term) -> Option<Difference> {
        let (Term::Computed(node), Term::Computed(other)) = (yes, no) else { return None };
        let (a, b) = (&self.nodes[node], &self.nodes[other]);
        // One name covers operations on several types, and only a common argument shows that these agree.
        if a.op != b.op || a.args.len() < 2 {
            return None;
        }
        let mut differing = (0..a.args.len()).filter(|&position| a.args[position] != b.args[position]);
        let position = differing.next().filter(|_| differing.next().is_none())?;
        Some(Difference { node, position, yes: a.args[position], no: b.args[position] })
    }
}
