//! The client's program, validated and laid out flat, so that every analysis is a loop.

use crate::graph::Lists;
use crate::{Binder, Class, Command, Error, Function, Node, Program, Signature, Var};

/// The depth of the body of a top-level function. See [`crate::age`].
const TOP_LEVEL: u32 = 2;

/// A command. Those of a function are consecutive, each before its children; methods come later.
pub(crate) struct Step<Q> {
    pub node: Node,
    pub command: Command<Q>,
    pub function: usize,
    /// The step after its last descendant.
    pub end: usize,
    /// The `Let` or `Try` whose variable it writes; `None` in tail position.
    pub destination: Option<usize>,
    pub qualifier: Q,
    pub class: Class,
    /// The depth of the region that it runs in.
    pub depth: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Variable<Q> {
    pub qualifier: Q,
    pub class: Class,
    pub is_scalar: bool,
    pub function: usize,
}

pub(crate) struct Body<Q> {
    pub signature: Signature<Q>,
    /// Its first step.
    pub start: usize,
    /// The step that makes the closure or thunk, if this is a method.
    pub owner: Option<usize>,
    pub depth: u32,
}

/// A variable that a closure holds.
#[derive(Clone, Copy)]
pub(crate) struct Capture {
    pub var: Var,
    /// A step, within the closure, that uses it.
    pub user: usize,
}

pub(crate) struct Tree<Q> {
    pub steps: Vec<Step<Q>>,
    pub bodies: Vec<Body<Q>>,
    variables: Vec<Option<Variable<Q>>>,
    /// Keyed by the step that makes the closure.
    pub captures: Lists<Capture>,
}

impl<Q: Copy> Tree<Q> {
    pub fn new<P: Program<Qualifier = Q>>(program: &P) -> Result<Self, Error> {
        let size = program.size();
        let mut builder = Builder {
            program,
            tree: Tree {
                steps: Vec::with_capacity(size.nodes as usize),
                bodies: Vec::with_capacity(size.functions as usize),
                variables: vec![None; size.variables as usize],
                captures: Lists::group(0, std::iter::empty()),
            },
            seen: vec![false; size.nodes as usize],
            owners: vec![None; size.functions as usize],
            outer_uses: Vec::new(),
            pending: Vec::new(),
        };
        (0..size.functions).try_for_each(|function| builder.add_function(Function(function)))?;
        let Builder { mut tree, outer_uses, .. } = builder;
        tree.find_ends();
        tree.find_captures(&outer_uses)?;
        tree.check_calls()?;
        Ok(tree)
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    pub fn variable(&self, var: Var) -> &Variable<Q> {
        self.variables[var.0 as usize].as_ref().expect("every use was found to have a binder")
    }

    /// The variable that `step` writes, unless it is in tail position.
    pub fn written(&self, step: &Step<Q>) -> Option<Var> {
        match self.steps[step.destination?].command {
            Command::Let { binder, .. } | Command::Try { binder, .. } => Some(binder.var),
            _ => unreachable!("only a `Let` or a `Try` has a writer"),
        }
    }

    /// The steps directly inside the one at `index`, in order.
    pub fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        let inside = move |child: usize| (child < self.steps[index].end).then_some(child);
        std::iter::successors(inside(index + 1), move |&child| inside(self.steps[child].end))
    }

    /// The step that follows the writer of the `Let` at `index`.
    pub fn rest(&self, index: usize) -> usize {
        self.steps[index + 1].end
    }

    /// The steps that can follow the writer at `index`: the rest, and the handler if there is one.
    pub fn continuations(&self, index: usize) -> impl Iterator<Item = usize> {
        self.children(index).skip(1)
    }

    /// In a call graph, the node that stands for every closure. The functions come before it.
    pub fn any_closure(&self) -> usize {
        self.bodies.len()
    }

    pub fn any_thunk(&self) -> usize {
        self.bodies.len() + 1
    }

    pub fn callee_count(&self) -> usize {
        self.bodies.len() + 2
    }

    /// What `step` calls, as a node of a call graph.
    pub fn callee(&self, step: &Step<Q>) -> Option<usize> {
        match step.command {
            Command::Call { callee, .. } => Some(callee.0 as usize),
            Command::Apply { .. } => Some(self.any_closure()),
            Command::Force(_) => Some(self.any_thunk()),
            _ => None,
        }
    }

    /// The edges of a call graph that lead from an unknown closure or thunk to each that it could be.
    pub fn dispatches(&self) -> impl Iterator<Item = (usize, usize)> {
        self.bodies.iter().enumerate().filter_map(|(method, body)| match self.steps[body.owner?].command {
            Command::Thunk(_) => Some((self.any_thunk(), method)),
            _ => Some((self.any_closure(), method)),
        })
    }

    fn find_ends(&mut self) {
        for index in (0..self.steps.len()).rev() {
            let children = match &self.steps[index].command {
                Command::Let { .. } => 2,
                Command::Try { .. } => 3,
                Command::Match { arms, .. } => arms.len(),
                Command::Split { .. } => 1,
                _ => 0,
            };
            self.steps[index].end = (0..children).fold(index + 1, |child, _| self.steps[child].end);
        }
    }

    /// Walks from each use out to its binder, one variable at a time, until a closure already has it.
    fn find_captures(&mut self, outer_uses: &[(usize, usize)]) -> Result<(), Error> {
        let users = Lists::group(self.variables.len(), outer_uses.iter().copied());
        let mut last_captured = vec![None; self.steps.len()];
        let mut captures = Vec::new();
        for var in (0..self.variables.len() as u32).map(Var) {
            for &user in users.get(var.0 as usize) {
                let mut function = self.steps[user].function;
                while function != self.variable(var).function {
                    let closure = self.bodies[function].owner.ok_or(Error::Unbound(var))?;
                    if last_captured[closure].replace(var) == Some(var) {
                        break;
                    }
                    captures.push((closure, Capture { var, user }));
                    function = self.steps[closure].function;
                }
            }
        }
        self.captures = Lists::group(self.steps.len(), captures.iter().copied());
        Ok(())
    }

    fn check_calls(&self) -> Result<(), Error> {
        for step in &self.steps {
            let Command::Call { callee, arguments, .. } = &step.command else { continue };
            let body = self.bodies.get(callee.0 as usize).filter(|body| body.owner.is_none());
            if body.ok_or(Error::BadFunction(*callee))?.signature.parameters.len() != arguments.len() {
                return Err(Error::Arity(step.node));
            }
        }
        Ok(())
    }
}

impl<Q> Command<Q> {
    /// The variables that the command itself reads.
    pub(crate) fn uses(&self) -> impl Iterator<Item = Var> {
        let (subject, operands, others): (_, &[_], &[Var]) = match self {
            Command::Let { .. } | Command::Try { .. } | Command::Closure { .. } | Command::Thunk(_) => {
                (None, &[], &[])
            }
            Command::Match { scrutinee: var, .. }
            | Command::Split { tuple: var, .. }
            | Command::Move(var)
            | Command::Force(var)
            | Command::Load { cell: var, .. } => (Some(*var), &[], &[]),
            Command::Make { fields, updates, .. } => (*updates, fields, &[]),
            Command::Call { arguments, .. } | Command::External { arguments, .. } => (None, arguments, &[]),
            Command::Apply { closure, arguments, .. } => (Some(*closure), arguments, &[]),
            Command::Store { cell, value } => (Some(*cell), std::slice::from_ref(value), &[]),
            Command::Primitive(operands) => (None, &[], operands),
        };
        subject.into_iter().chain(operands.iter().map(|operand| operand.var)).chain(others.iter().copied())
    }
}

/// What a command inherits from its parent.
#[derive(Clone, Copy)]
struct Context<Q> {
    destination: Option<usize>,
    qualifier: Q,
    class: Class,
    depth: u32,
}

struct Builder<'a, P: Program> {
    program: &'a P,
    tree: Tree<P::Qualifier>,
    seen: Vec<bool>,
    owners: Vec<Option<usize>>,
    /// Each variable that is used in a function other than its binder's, and the step that uses it.
    outer_uses: Vec<(usize, usize)>,
    pending: Vec<(Node, Context<P::Qualifier>)>,
}

impl<P: Program> Builder<'_, P> {
    fn add_function(&mut self, function: Function) -> Result<(), Error> {
        let signature = self.program.signature(function);
        let (function, qualifier) = (function.0 as usize, signature.result);
        let owner = self.owners[function];
        let depth = TOP_LEVEL + owner.map_or(0, |closure| self.tree.steps[closure].depth);
        self.bind(&signature.parameters, function)?;
        let class = self.program.class(qualifier);
        self.pending.push((signature.body, Context { destination: None, qualifier, class, depth }));
        self.tree.bodies.push(Body { signature, start: self.tree.steps.len(), owner, depth });
        while let Some((node, context)) = self.pending.pop() {
            self.add_step(node, context, function)?;
        }
        Ok(())
    }

    fn add_step(&mut self, node: Node, context: Context<P::Qualifier>, function: usize) -> Result<(), Error> {
        *self.seen.get_mut(node.0 as usize).filter(|seen| !**seen).ok_or(Error::BadNode(node))? = true;
        let (index, command) = (self.tree.steps.len(), self.program.command(node));
        for var in command.uses() {
            let variable = self.tree.variables.get(var.0 as usize).and_then(Option::as_ref);
            if variable.ok_or(Error::Unbound(var))?.function != function {
                self.outer_uses.push((var.0 as usize, index));
            }
        }
        match &command {
            Command::Let { binder, writer, rest } => {
                self.bind(&[*binder], function)?;
                let (qualifier, class) = (binder.qualifier, self.tree.variable(binder.var).class);
                let depth = context.depth + u32::from(class != Class::Second);
                let inner = Context { destination: Some(index), qualifier, class, depth };
                self.pending.extend([(*rest, context), (*writer, inner)]);
            }
            Command::Try { binder, writer, rest, exception, handler } => {
                self.bind(&[*binder, *exception], function)?;
                let (qualifier, class) = (binder.qualifier, self.tree.variable(binder.var).class);
                let inner = Context { destination: Some(index), qualifier, class, depth: context.depth + 1 };
                self.pending.extend([(*handler, context), (*rest, context), (*writer, inner)]);
            }
            Command::Match { arms, .. } => {
                arms.iter().try_for_each(|arm| self.bind(&arm.binders, function))?;
                self.pending.extend(arms.iter().rev().map(|arm| (arm.body, context)));
            }
            Command::Split { binders, body, .. } => {
                self.bind(binders, function)?;
                self.pending.push((*body, context));
            }
            Command::Closure { methods, .. } => self.own(methods, index, function)?,
            Command::Thunk(method) => self.own(&[*method], index, function)?,
            _ => {}
        }
        let Context { destination, qualifier, class, depth } = context;
        self.tree.steps.push(Step { node, command, function, end: 0, destination, qualifier, class, depth });
        Ok(())
    }

    fn bind(&mut self, binders: &[Binder<P::Qualifier>], function: usize) -> Result<(), Error> {
        for &Binder { var, qualifier, is_scalar } in binders {
            let slot = self.tree.variables.get_mut(var.0 as usize).filter(|slot| slot.is_none());
            let class = self.program.class(qualifier);
            *slot.ok_or(Error::BadBinder(var))? = Some(Variable { qualifier, class, is_scalar, function });
        }
        Ok(())
    }

    fn own(&mut self, methods: &[Function], closure: usize, function: usize) -> Result<(), Error> {
        for &method in methods {
            let slot = self.owners.get_mut(method.0 as usize).filter(|_| method.0 as usize > function);
            *slot.filter(|owner| owner.is_none()).ok_or(Error::BadFunction(method))? = Some(closure);
        }
        Ok(())
    }
}
