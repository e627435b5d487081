//! Makes one straight run of code out of the two sides of a branch.
//!
//! Each side is first run on symbols. What the two have in common is then computed once: `a + 4` on one side and
//! `b + 4` on the other become one addition to a choice of `a` or `b`.

use smallvec::SmallVec;

use super::Budget;
use crate::{Block, Body, Inst, Local, Op, Operand, Type};

/// A value in terms of the locals as they are at the branch.
#[derive(Clone, Copy, PartialEq)]
enum Term {
    Given(Operand),
    /// An index into [`Blender::nodes`].
    Computed(usize),
}

type Terms = SmallVec<[Term; 3]>;

struct Node {
    op: Op,
    args: Terms,
    ty: Type,
    is_choice: bool,
}

/// What one side does.
#[derive(Default)]
struct Side {
    assigned: SmallVec<[(Local, Term); 8]>,
    stores: SmallVec<[(Op, Terms); 2]>,
}

impl Side {
    fn value_of(&self, operand: Operand) -> Term {
        let latest = self.assigned.iter().rev().find(|pair| Operand::Local(pair.0) == operand);
        latest.map_or(Term::Given(operand), |pair| pair.1)
    }
}

struct Blender {
    condition: Term,
    /// No two are equal, and each comes after its arguments.
    nodes: Vec<Node>,
}

/// The code that does what the first side does if `condition` holds, and otherwise what the second does.
pub(super) fn blend(
    body: &mut Body,
    condition: Operand,
    sides: [Block; 2],
    is_temporary: impl Fn(Local) -> bool,
    budget: &Budget,
) -> Option<Vec<Inst>> {
    let mut blender = Blender { condition: Term::Given(condition), nodes: Vec::new() };
    let [yes, no] = sides.map(|side| blender.run(body, side));
    if !yes.stores.iter().map(|store| store.0).eq(no.stores.iter().map(|store| store.0)) {
        return None;
    }
    let mut targets: SmallVec<[Local; 8]> =
        yes.assigned.iter().chain(&no.assigned).map(|pair| pair.0).filter(|&it| !is_temporary(it)).collect();
    targets.sort_unstable();
    targets.dedup();

    let mut choose = |a: Term, b: Term| blender.choose(body, a, b);
    let stores: Vec<(Op, Terms)> = (yes.stores.iter().zip(&no.stores))
        .map(|(a, b)| (a.0, a.1.iter().zip(&b.1).map(|(&a, &b)| choose(a, b)).collect()))
        .collect();
    let values: Terms = targets
        .iter()
        .map(|target| choose(yes.value_of(target.into()), no.value_of(target.into())))
        .collect();

    let needed = blender.needed(stores.iter().flat_map(|store| &store.1).chain(&values));
    let nodes = || blender.nodes.iter().zip(&needed).filter(|pair| *pair.1).map(|pair| pair.0);
    let selects = nodes().filter(|node| node.is_choice).count();
    if selects > budget.selects
        || nodes().count() - selects > budget.operations
        || nodes().any(|node| node.ty.is_reference())
    {
        return None;
    }
    Some(blender.write(body, &needed, &stores, targets.into_iter().zip(values)))
}

impl Blender {
    fn run(&mut self, body: &Body, block: Block) -> Side {
        let mut side = Side::default();
        for inst in &body.blocks[block].insts {
            let args: Terms = inst.args().iter().map(|&arg| side.value_of(arg)).collect();
            match (inst.op, inst.results()) {
                (Op::Copy, &[to]) => side.assigned.push((to, args[0])),
                (op, &[to]) => side.assigned.push((to, self.node(op, args, body.locals[to]))),
                (op, _) => side.stores.push((op, args)),
            }
        }
        side
    }

    fn node(&mut self, op: Op, args: Terms, ty: Type) -> Term {
        let known = self.nodes.iter().position(|node| node.op == op && node.args == args);
        Term::Computed(known.unwrap_or_else(|| {
            let is_choice = op == Op::Select && args[2] == self.condition;
            self.nodes.push(Node { op, args, ty, is_choice });
            self.nodes.len() - 1
        }))
    }

    /// The choice goes as deep into the two terms as they differ in only one place.
    fn choose(&mut self, body: &Body, mut yes: Term, mut no: Term) -> Term {
        if yes == no {
            return yes;
        }
        let mut around: SmallVec<[(usize, usize); 4]> = SmallVec::new();
        while let (Term::Computed(outer), Term::Computed(other)) = (yes, no) {
            let (a, b) = (&self.nodes[outer], &self.nodes[other]);
            let mut differences = (0..a.args.len()).filter(|&at| a.args.get(at) != b.args.get(at));
            let (true, Some(at), None) = (a.op == b.op, differences.next(), differences.next()) else {
                break;
            };
            around.push((outer, at));
            (yes, no) = (a.args[at], b.args[at]);
        }
        let ty = match yes {
            Term::Given(operand) => body.type_of(operand),
            Term::Computed(index) => self.nodes[index].ty,
        };
        let choice = self.node(Op::Select, [yes, no, self.condition].into(), ty);
        around.into_iter().rfold(choice, |inner, (outer, at)| {
            let Node { op, ty, ref args, .. } = self.nodes[outer];
            let mut args = args.clone();
            args[at] = inner;
            self.node(op, args, ty)
        })
    }

    /// For each node, whether `roots` depend on it.
    fn needed<'a>(&'a self, roots: impl Iterator<Item = &'a Term>) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        let mut work: Vec<&Term> = roots.collect();
        while let Some(&term) = work.pop() {
            if let Term::Computed(index) = term
                && !std::mem::replace(&mut needed[index], true)
            {
                work.extend(&self.nodes[index].args);
            }
        }
        needed
    }

    fn write(
        &self,
        body: &mut Body,
        needed: &[bool],
        stores: &[(Op, Terms)],
        assignments: impl Iterator<Item = (Local, Term)>,
    ) -> Vec<Inst> {
        let (mut insts, mut results) = (Vec::new(), vec![Operand::Null; self.nodes.len()]);
        let operand = |results: &[Operand], term: Term| match term {
            Term::Given(operand) => operand,
            Term::Computed(index) => results[index],
        };
        let operands = |results: &[Operand], terms: &Terms| -> SmallVec<[Operand; 3]> {
            terms.iter().map(|&term| operand(results, term)).collect()
        };
        for (index, node) in self.nodes.iter().enumerate().filter(|&(index, _)| needed[index]) {
            let result = body.locals.push(node.ty);
            insts.push(Inst::new(node.op, &operands(&results, &node.args), &[result]));
            results[index] = result.into();
        }
        insts.extend(stores.iter().map(|(op, args)| Inst::new(*op, &operands(&results, args), &[])));
        // Every value is read before any local is assigned.
        let mut copies = Vec::new();
        for (target, term) in assignments {
            let value = body.locals.push(body.locals[target]);
            insts.push(Inst::copy(value, operand(&results, term)));
            copies.push(Inst::copy(target, value));
        }
        insts.extend(copies);
        insts
    }
}
