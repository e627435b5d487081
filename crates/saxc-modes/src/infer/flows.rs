//! The graph of how pointers move through a program.
//!
//! Its nodes are *values*: the variables, then the result of each node of the call graph, then one that
//! stands for the argument of any closure.

use crate::tree::{Step, Tree};
use crate::{Command, Storage, Var};

#[derive(Clone, Copy)]
pub(super) enum FlowKind {
    /// The target is the source, or a tuple in locals that it is packed into or unpacked from.
    Copy,
    /// The target is read from the source's cell.
    Read,
    /// The target is the cell made at this step, which holds the source.
    Held { holder: usize },
}

pub(super) struct Flow {
    pub from: usize,
    pub to: usize,
    pub kind: FlowKind,
    /// Whether both ends are variables of one call of one function.
    pub is_local: bool,
}

impl Flow {
    pub fn holder(&self) -> Option<usize> {
        if let FlowKind::Held { holder } = self.kind { Some(holder) } else { None }
    }
}

pub(super) struct Flows {
    pub values: usize,
    /// Those within a function are in program order.
    pub flows: Vec<Flow>,
    /// The values that are returned, stored, or given to a primitive.
    pub escaping: Vec<usize>,
    /// The values that are updated in place.
    pub updated: Vec<usize>,
}

/// One end of a flow.
#[derive(Clone, Copy)]
enum End {
    Var(Var),
    /// A parameter, as its callers see it.
    Parameter(Var),
    Result(usize),
    ClosureArgument,
}

impl Flows {
    pub fn new<Q: Copy>(tree: &Tree<Q>) -> Flows {
        let values = tree.variable_count() + tree.callee_count() + 1;
        let escaping = (tree.variable_count()..values - 1).collect();
        let flows = Flows { values, flows: Vec::new(), escaping, updated: Vec::new() };
        let mut builder = Builder { tree, flows };
        for (dispatcher, method) in tree.dispatches() {
            builder.add(End::Result(method), End::Result(dispatcher), FlowKind::Copy);
            for parameter in &tree.bodies[method].signature.parameters {
                builder.add(End::ClosureArgument, End::Parameter(parameter.var), FlowKind::Copy);
            }
        }
        tree.steps.iter().enumerate().for_each(|(index, step)| builder.step(index, step));
        builder.flows
    }
}

struct Builder<'a, Q> {
    tree: &'a Tree<Q>,
    flows: Flows,
}

impl<Q: Copy> Builder<'_, Q> {
    fn step(&mut self, index: usize, step: &Step<Q>) {
        let tree = self.tree;
        let result = tree.written(step).map_or(End::Result(step.function), End::Var);
        let held = FlowKind::Held { holder: index };
        if let Some(callee) = tree.callee(step) {
            self.add(End::Result(callee), result, FlowKind::Copy);
        }
        match &step.command {
            Command::Let { .. } | Command::Try { .. } | Command::Force(_) => {}
            Command::Match { scrutinee, arms } => {
                for binder in arms.iter().flat_map(|arm| &arm.binders) {
                    self.add(End::Var(*scrutinee), End::Var(binder.var), FlowKind::Read);
                }
            }
            Command::Split { tuple, binders, .. } => {
                binders
                    .iter()
                    .for_each(|binder| self.add(End::Var(*tuple), End::Var(binder.var), FlowKind::Copy));
            }
            Command::Move(var) => self.add(End::Var(*var), result, FlowKind::Copy),
            Command::Make { storage, updates, .. } => {
                let kind = if *storage == Storage::None { FlowKind::Copy } else { held };
                step.command.uses().for_each(|field| self.add(End::Var(field), result, kind));
                self.flows.updated.extend(updates.map(|var| var.0 as usize));
            }
            Command::Closure { .. } | Command::Thunk(_) => {
                tree.captures
                    .get(index)
                    .iter()
                    .for_each(|capture| self.add(End::Var(capture.var), result, held));
            }
            Command::Call { callee, arguments, .. } => {
                let parameters = &tree.bodies[callee.0 as usize].signature.parameters;
                for (argument, parameter) in arguments.iter().zip(parameters) {
                    self.add(End::Var(argument.var), End::Parameter(parameter.var), FlowKind::Copy);
                }
            }
            Command::Apply { arguments, .. } => {
                for argument in arguments {
                    self.add(End::Var(argument.var), End::ClosureArgument, FlowKind::Copy);
                }
            }
            Command::Load { cell, .. } => self.add(End::Var(*cell), result, FlowKind::Read),
            Command::Store { value, .. } => self.flows.escaping.push(value.var.0 as usize),
            Command::Primitive(_) | Command::External { .. } => {
                self.flows.escaping.extend(step.command.uses().map(|var| var.0 as usize));
            }
        }
    }

    fn add(&mut self, from: End, to: End, kind: FlowKind) {
        let is_local = matches!((from, to), (End::Var(from), End::Var(to))
            if self.tree.variable(from).function == self.tree.variable(to).function);
        if let (Some(from), Some(to)) = (self.number(from), self.number(to)) {
            self.flows.flows.push(Flow { from, to, kind, is_local });
        }
    }

    /// `None` for a scalar, which carries no pointer anywhere.
    fn number(&self, end: End) -> Option<usize> {
        match end {
            End::Var(var) | End::Parameter(var) => {
                (!self.tree.variable(var).is_scalar).then_some(var.0 as usize)
            }
            End::Result(callee) => Some(self.tree.variable_count() + callee),
            End::ClosureArgument => Some(self.flows.values - 1),
        }
    }
}
