//! Sax as a client of `saxc-linear`.

use std::cell::RefCell;

use cranelift_entity::PrimaryMap;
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
    /// An arm or a method, by its index in a command.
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
        cmd.kind.for_each_use(|var| {
            if self.is_linear(var) {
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
            CmdKind::ReadSum { ref arms, .. } => {
                steps.choose((0..arms.len()).map(|arm| Node::Branch(id, arm)))
            }
            CmdKind::Closure { ref methods, .. } => match self.types.borrow_mut().head(cmd.ty).mode() {
                Some(Mode::Linear) => steps.delay(Node::Inside(id)),
                _ => (0..methods.len()).for_each(|method| steps.repeat(Node::Branch(id, method))),
            },
            CmdKind::Builtin { op: Builtin::Abort | Builtin::Exit, .. } => steps.stop(),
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
            (Node::Branch(_, index), CmdKind::ReadSum { arms, .. }) => {
                self.bind_and_run(&[arms[index].var], arms[index].body, steps);
            }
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
        saxc_linear::check(&client, Node::Proc(body)).map_err(|error| self.describe_misuse(error).into())
    }

    fn describe_misuse(&self, Error { var, fault }: ErrorOf<Client<'_>>) -> Diagnostic {
        let Var { name, ty, span: binding } = &self.program.vars[var];
        let at = |(cmd, index)| self.origins.operand(self.ast, cmd, index);
        let error = |what: &str| Diagnostic::new(format!("the linear variable `{name}` {what}"));
        let bound = format!("`{name}` is bound here, with type `{}`", self.show(*ty));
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

    fn span_of(&self, node: Node) -> Span {
        match node {
            Node::Branch(cmd, index) => self.origins.branch(self.ast, cmd, index),
            _ => self.program.cmds[node.cmd()].span,
        }
    }
}
