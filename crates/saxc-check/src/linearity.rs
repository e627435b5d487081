//! Sax as a client of `saxc-linear`.

use std::cell::RefCell;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use saxc_ast::{Diagnostic, Span};
use saxc_core::{Body, Builtin, Cmd, CmdId, CmdKind, Mode, Proc, Types, Var, VarId};
use saxc_linear::{Error, ErrorOf, Fault, Steps};

use crate::Dialect;
use crate::checker::{Checked, Checker};

#[derive(Clone, Copy)]
enum Node {
    /// The body of the proc, with its parameters.
    Proc(CmdId),
    Cmd(CmdId),
    /// The methods of a closure.
    Inside(CmdId),
    /// An arm or a method, by its index in a command; or the rest (0) or the handler (1) of a catch.
    Branch(CmdId, usize),
}

struct Client<'a> {
    dialect: Dialect,
    params: &'a [VarId],
    vars: &'a PrimaryMap<VarId, Var>,
    cmds: &'a PrimaryMap<CmdId, Cmd>,
    /// Queries fill its caches.
    types: RefCell<&'a mut Types>,
}

impl Client<'_> {
    fn is_linear(&self, var: VarId) -> bool {
        self.dialect == Dialect::Strict || self.types.borrow_mut().is_linear(self.vars[var].ty)
    }

    fn bind_and_run(&self, vars: &[VarId], body: CmdId, steps: &mut Steps<Self>) {
        vars.iter().filter(|&&var| self.is_linear(var)).for_each(|&var| steps.bind(var));
        steps.run(Node::Cmd(body));
    }

    fn describe_cmd(&self, id: CmdId, steps: &mut Steps<Self>) {
        let cmd = &self.cmds[id];
        let mut index = 0;
        // A default branch leaves the scrutinee whole, so there it is the other branches that consume it.
        let consumes = !matches!(cmd.kind, CmdKind::ReadSum { default: Some(_), .. });
        cmd.kind.for_each_use(|var| {
            if consumes && self.is_linear(var) {
                steps.consume(var, (id, index));
            }
            index += 1;
        });
        match cmd.kind {
            CmdKind::Cut { var, writer, rest } => {
                steps.run(Node::Cmd(writer));
                self.bind_and_run(&[var], rest, steps);
            }
            CmdKind::ReadUnit { body, .. } => steps.run(Node::Cmd(body)),
            CmdKind::ReadPair { first, second, body, .. } => self.bind_and_run(&[first, second], body, steps),
            CmdKind::Catch { writer, .. } => {
                steps.attempt(Node::Cmd(writer), Node::Branch(id, 0), Node::Branch(id, 1));
            }
            CmdKind::ReadSum { ref arms, default, .. } => {
                steps.choose(
                    (0..arms.len() + usize::from(default.is_some())).map(|arm| Node::Branch(id, arm)),
                );
            }
            CmdKind::ReadInteger { ref arms, .. } => {
                steps.choose((0..=arms.len()).map(|arm| Node::Branch(id, arm)))
            }
            CmdKind::Closure { ref methods, .. } => match self.types.borrow_mut().head(cmd.ty).mode() {
                Some(Mode::Linear) => steps.delay(Node::Inside(id)),
                _ => (0..methods.len()).for_each(|method| steps.repeat(Node::Branch(id, method))),
            },
            CmdKind::Raise(_) | CmdKind::Builtin { op: Builtin::Abort | Builtin::Exit, .. } => steps.stop(),
            _ => {}
        }
    }
}

impl saxc_linear::Program for Client<'_> {
    type Node = Node;
    type Var = VarId;
    /// A command, and the index of an operand.
    type Use = (CmdId, usize);

    fn describe(&self, node: Node, steps: &mut Steps<Self>) {
        match (node, &self.cmds[node.cmd()].kind) {
            (Node::Proc(body), _) => self.bind_and_run(self.params, body, steps),
            (Node::Inside(id), CmdKind::Closure { methods, .. }) => {
                steps.choose((0..methods.len()).map(|method| Node::Branch(id, method)));
            }
            (Node::Branch(_, index), CmdKind::Closure { methods, .. }) => {
                self.bind_and_run(methods[index].param.as_slice(), methods[index].body, steps);
            }
            (Node::Branch(_, index), &CmdKind::ReadSum { ref arms, default: Some(default), .. })
                if index == arms.len() =>
            {
                steps.run(Node::Cmd(default));
            }
            (Node::Branch(id, index), CmdKind::ReadSum { scrutinee, arms, default }) => {
                if default.is_some() && self.is_linear(*scrutinee) {
                    steps.consume(*scrutinee, (id, 0));
                }
                self.bind_and_run(&[arms[index].var], arms[index].body, steps);
            }
            (Node::Branch(_, index), CmdKind::ReadInteger { arms, default, .. }) => {
                steps.run(Node::Cmd(arms.get(index).map_or(*default, |arm| arm.body)));
            }
            (Node::Branch(_, 0), &CmdKind::Catch { var, rest, .. }) => self.bind_and_run(&[var], rest, steps),
            (Node::Branch(..), &CmdKind::Catch { handler, .. }) => steps.run(Node::Cmd(handler)),
            _ => self.describe_cmd(node.cmd(), steps),
        }
    }
}

impl Node {
    fn cmd(self) -> CmdId {
        let (Self::Proc(id) | Self::Cmd(id) | Self::Inside(id) | Self::Branch(id, _)) = self;
        id
    }
}

impl Checker<'_> {
    pub(crate) fn check_linearity(&mut self, proc: &Proc) -> Checked<()> {
        let Body::Cmd(body) = proc.body else { return Ok(()) };
        let client = Client {
            dialect: self.dialect,
            params: &proc.params,
            vars: &self.program.vars,
            cmds: &self.program.cmds,
            types: RefCell::new(&mut self.program.types),
        };
        saxc_linear::check(&client, Node::Proc(body))
            .map_err(|error| self.describe_misuse(error, body).into())
    }

    fn describe_misuse(&self, Error { var, fault }: ErrorOf<Client<'_>>, body: CmdId) -> Diagnostic {
        let Var { name, ty, span: binding } = &self.program.vars[var];
        let at = |(cmd, index)| self.origins.operand(self.ast, cmd, index);
        let error = |what: &str| Diagnostic::new(format!("the linear variable `{name}` {what}"));
        let bound = format!("`{name}` is bound here, with type `{}`", self.show(*ty));
        if let Fault::UsedTwice { second: used, .. } | Fault::Forgotten { used, .. } = fault
            && let Some(first) = self.use_in_writer(var, used.0, body)
        {
            return error("is used both by a handler and by the writer that it covers")
                .with_label(at(used), "the handler uses it here")
                .with_label(at(first), "the writer uses it here")
                .with_note("all that the writer owns has been freed by the time that its handler starts");
        }
        match fault {
            Fault::Unused => error("is never used").with_label(*binding, bound),
            Fault::UsedTwice { first, second } => error("is used twice")
                .with_label(at(second), "used again here")
                .with_label(at(first), "first used here"),
            Fault::Forgotten { used, branch } => error("is not used in every branch")
                .with_label(self.span_of(branch), format!("this branch does not use `{name}`"))
                .with_label(at(used), "another branch uses it here")
                .with_label(*binding, bound),
            Fault::Captured { used, by } => {
                let closure = &self.program.cmds[by.cmd()];
                error("cannot be captured by a closure that is not linear")
                    .with_label(at(used), "captured here")
                    .with_label(closure.span, format!("this closure has type `{}`", self.show(closure.ty)))
                    .with_label(*binding, bound)
                    .with_note("a shared or stack closure may run any number of times; only a `@lin` one may hold linear values")
            }
            Fault::Unbound { .. } => unreachable!("names are resolved before linearity is checked"),
        }
    }

    /// A use of `var` in a writer whose handler contains the command `user`.
    fn use_in_writer(&self, var: VarId, user: CmdId, body: CmdId) -> Option<(CmdId, usize)> {
        let cmds = &self.program.cmds;
        let (mut parents, mut pending) = (FxHashMap::default(), vec![body]);
        while let Some(parent) = pending.pop() {
            cmds[parent].kind.for_each_child(|child| {
                parents.insert(child, parent);
                pending.push(child);
            });
        }
        let mut child = user;
        while let Some(&parent) = parents.get(&child) {
            if let CmdKind::Catch { writer, handler, .. } = cmds[parent].kind
                && handler == child
            {
                pending.push(writer);
            }
            child = parent;
        }
        while let Some(cmd) = pending.pop() {
            let mut operands = Vec::new();
            cmds[cmd].kind.for_each_use(|operand| operands.push(operand));
            if let Some(index) = operands.iter().position(|&operand| operand == var) {
                return Some((cmd, index));
            }
            cmds[cmd].kind.for_each_child(|child| pending.push(child));
        }
        None
    }

    fn span_of(&self, node: Node) -> Span {
        match node {
            Node::Branch(cmd, index) => self.origins.branch(self.ast, cmd, index),
            _ => self.program.cmds[node.cmd()].span,
        }
    }
}
