//! The rules of storage modes that types do not express: what a closure may capture, and what a mutable cell
//! may be given. `saxc-modes` decides them.

mod describe;

use saxc_ast::{Diagnostic, Span};
use saxc_core::{Body, CmdId, Proc, Var, VarId};
use saxc_modes::{Escape, Origin, Route};

use crate::checker::{Checked, Checker};
use describe::Description;

/// Where the commands and variables of a proc begin. They run to the ends of their tables.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    cmd: u32,
    var: u32,
}

impl Start {
    fn cmd(self, node: saxc_modes::Node) -> CmdId {
        CmdId::from_u32(self.cmd + node.0)
    }

    fn var(self, var: saxc_modes::Var) -> VarId {
        VarId::from_u32(self.var + var.0)
    }
}

impl Checker<'_> {
    /// Where the next proc will begin.
    pub(crate) fn next_start(&self) -> Start {
        Start { cmd: self.program.cmds.next_key().as_u32(), var: self.program.vars.next_key().as_u32() }
    }

    pub(crate) fn check_storage(&mut self, proc: &Proc, start: Start) -> Checked<()> {
        let Body::Cmd(body) = proc.body else { return Ok(()) };
        let (vars, types) = (&self.program.vars, &mut self.program.types);
        if !vars.as_values_slice()[start.var as usize..].iter().any(|var| types.is_second_class(var.ty)) {
            return Ok(());
        }
        let escapes = saxc_modes::check(&Description::new(self, proc, body, start));
        let escapes = escapes.expect("names are resolved before storage is checked");
        let first = escapes.into_iter().min_by_key(|escape| self.program.cmds[start.cmd(escape.at)].span);
        first.map_or(Ok(()), |escape| Err(self.describe_escape(escape, start).into()))
    }

    fn describe_escape(&self, escape: Escape, start: Start) -> Diagnostic {
        let (cmd, var) = (start.cmd(escape.at), escape.var.map(|var| start.var(var)));
        let at = var.map_or(self.program.cmds[cmd].span, |var| self.operand_span(cmd, var));
        let name = var.map_or("result".to_owned(), |var| format!("`{}`", self.program.vars[var].name));
        let error = |what: &str, there: &str| {
            let error = Diagnostic::new(format!("the second-class {name} {what}")).with_label(at, there);
            self.with_origin(error, escape.origin, &name, start)
        };
        match (escape.route, var) {
            (Route::Capture { closure }, Some(var)) => {
                let closure = &self.program.cmds[start.cmd(closure)];
                let there = format!("it escapes here, with type `{}`", self.show(self.program.vars[var].ty));
                error("cannot be captured by a closure that may outlive it", &there)
                    .with_label(closure.span, format!("this closure has type `{}`", self.show(closure.ty)))
                    .with_note("a closure holds only values at or below its own mode, and a thunk is shared")
            }
            (Route::Store { cell, origin }, _) => {
                let cell = format!("`{}`", self.program.vars[start.var(cell)].name);
                let error =
                    error(&format!("cannot be stored in {cell}, which may outlive it"), "it escapes here");
                self.with_origin(error, origin, &cell, start).with_note(
                    "the cell must be made in this proc, and the value must not come from a first-class cut \
                     or a closure that the cell was made outside of",
                )
            }
            _ => error("would outlive its frame", "it escapes here"),
        }
    }

    fn with_origin(&self, error: Diagnostic, origin: Origin, name: &str, start: Start) -> Diagnostic {
        match origin {
            Origin::Node(node) => {
                error.with_label(self.program.cmds[start.cmd(node)].span, format!("{name} is made here"))
            }
            Origin::Parameter(var) => {
                let Var { span, .. } = self.program.vars[start.var(var)];
                error.with_label(span, format!("{name} comes from the caller, here"))
            }
        }
    }

    /// Where `cmd` last names `var`.
    fn operand_span(&self, cmd: CmdId, var: VarId) -> Span {
        let (mut index, mut found) = (0, 0);
        self.program.cmds[cmd].kind.for_each_use(|operand| {
            found = if operand == var { index } else { found };
            index += 1;
        });
        self.origins.operand(self.ast, cmd, found)
    }
}
