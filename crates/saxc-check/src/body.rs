//! Checks the commands of a proc against the types of their destinations, and builds their typed form.
//!
//! Types flow from the top down, so a command is finished before its children are looked at: it reserves
//! their ids, and leaves a task for each. Linearity is checked afterwards, on the result.

mod builtin;
mod call;
mod origins;
mod read;
mod write;

use std::fmt::Display;

use saxc_ast::{self as ast, AttributeKind, Diagnostic, Handler, Ident, ProcDef, Span, Symbol};
use saxc_core::{Body, Cmd, CmdId, CmdKind, Proc, TypeId, Var, VarId};

pub(crate) use origins::Origins;

use crate::Dialect;
use crate::checker::{Checked, Checker, reject};
use crate::signature::Signature;

/// The destination of a command.
#[derive(Clone, Copy)]
struct Dest {
    name: Ident,
    ty: TypeId,
}

/// A command that has yet to be checked.
struct Task {
    syntax: ast::CmdId,
    id: CmdId,
    dest: Dest,
    /// How many variables and type variables its parent had in scope.
    depths: (usize, usize),
    /// What its parent binds for it.
    binders: Binders,
}

type Binders = [Option<(Symbol, VarId)>; 2];

/// The checker, inside one proc.
struct BodyChecker<'c, 'a> {
    cx: &'c mut Checker<'a>,
    tasks: Vec<Task>,
    /// The destination and place of the current command.
    dest: Dest,
    span: Span,
}

impl Checker<'_> {
    pub(crate) fn check_body(&mut self, name: Ident, def: &ProcDef, signature: &Signature) -> Checked<Proc> {
        let (type_params, mode_params) = self.enter_signature(def, signature);
        let params = def.params.iter().zip(&*signature.params).map(|(param, &ty)| {
            let var = self.new_var(param.name, ty);
            self.vars.bind(param.name.symbol, var);
            var
        });
        let params = params.collect();
        let body = match (def.body, def.attributes.first().map(|attribute| &attribute.kind)) {
            (Some(body), _) => {
                let dest = Dest { name: def.dest.name, ty: signature.result };
                Body::Cmd(BodyChecker { cx: self, tasks: Vec::new(), dest, span: name.span }.run(body)?)
            }
            (None, Some(AttributeKind::Import { module, name })) => {
                Body::Import { module: module.clone(), name: name.clone() }
            }
            (None, _) => return reject(name.span, "a proc needs a body unless it is imported"),
        };
        Ok(Proc {
            name: self.ast.names.text(name.symbol).clone(),
            span: name.span,
            type_params,
            mode_params,
            params,
            result: signature.result,
            body,
            export: signature.export.clone(),
            promises: signature.promises,
            kind: signature.kind,
        })
    }

    fn new_var(&mut self, name: Ident, ty: TypeId) -> VarId {
        self.program.vars.push(Var { name: self.ast.names.text(name.symbol).clone(), ty, span: name.span })
    }
}

impl BodyChecker<'_, '_> {
    fn run(mut self, body: ast::CmdId) -> Checked<CmdId> {
        let root = self.schedule(body, self.dest, [None, None]);
        while let Some(Task { syntax, id, dest, depths, binders }) = self.tasks.pop() {
            self.cx.vars.truncate(depths.0);
            self.cx.type_vars.truncate(depths.1);
            binders.into_iter().flatten().for_each(|(symbol, var)| self.cx.vars.bind(symbol, var));
            let cmd = &self.cx.ast[syntax];
            (self.dest, self.span) = (dest, cmd.span);
            let first_child = self.tasks.len();
            // A fault in the command itself says more than one in the type that it was built with.
            let claim = self.check_claim(syntax);
            self.cx.program.cmds[id].kind = self.check_cmd(&cmd.kind)?;
            claim?;
            self.tasks[first_child..].reverse();
        }
        Ok(root)
    }

    /// Reserves the id of a child of the current command. Its kind is filled in when its turn comes.
    fn schedule(&mut self, syntax: ast::CmdId, dest: Dest, binders: Binders) -> CmdId {
        let id = self.cx.program.cmds.push(Cmd {
            kind: CmdKind::Unit,
            ty: dest.ty,
            span: self.cx.ast[syntax].span,
        });
        self.cx.origins.record(syntax);
        self.tasks.push(Task {
            syntax,
            id,
            dest,
            depths: (self.cx.vars.depth(), self.cx.type_vars.depth()),
            binders,
        });
        id
    }

    fn check_claim(&mut self, cmd: ast::CmdId) -> Checked<()> {
        let Some(&claimed) = self.cx.ast.claims.results.get(&cmd) else { return Ok(()) };
        let Some(claimed) = self.cx.refute_claim(claimed, self.dest.ty)? else { return Ok(()) };
        let (claimed, actual) = (self.cx.show(claimed), self.cx.show(self.dest.ty));
        let message =
            format!("this expression was built with the type `{claimed}`, but its place has type `{actual}`");
        Err(self.about_dest(self.span, message).into())
    }

    fn check_cmd(&mut self, kind: &ast::CmdKind) -> Checked<CmdKind> {
        match kind {
            ast::CmdKind::Write { dest, pattern } => self.own_dest(*dest).and_then(|()| self.write(pattern)),
            ast::CmdKind::WriteLiteral { dest, literal } => {
                self.own_dest(*dest).and_then(|()| self.literal(literal))
            }
            ast::CmdKind::WriteClosure { dest, type_params, methods } => {
                self.own_dest(*dest)?;
                self.closure(type_params, methods)
            }
            ast::CmdKind::Id { dest, source } => {
                self.own_dest(*dest)?;
                self.operand(*source, self.dest.ty).map(CmdKind::Id)
            }
            ast::CmdKind::Call { proc, generics, dest, args } => {
                self.own_dest(*dest)?;
                self.call(*proc, generics, args)
            }
            ast::CmdKind::Cut { var, ty, writer, rest, handler } => {
                self.cut(*var, *ty, *writer, *rest, *handler)
            }
            ast::CmdKind::Read { scrutinee, branches } => self.read(*scrutinee, branches),
            ast::CmdKind::Invoke { closure, type_args, pattern } => self.invoke(*closure, type_args, pattern),
        }
    }

    fn cut(
        &mut self,
        name: Ident,
        ty: ast::TypeId,
        writer: ast::CmdId,
        rest: ast::CmdId,
        handler: Option<Handler>,
    ) -> Checked<CmdKind> {
        let ty = self.cx.check_type(ty)?;
        let var = self.binder(name, ty)?;
        if let (Dialect::Strict, Some(hidden)) = (self.cx.dialect, self.cx.vars.get(name.symbol)) {
            let message = format!("`{}` is already in scope, and a cut may not hide it", self.cx.text(name));
            let error = Diagnostic::at(name.span, message);
            return Err(error.with_label(self.cx.program.vars[hidden].span, "first bound here").into());
        }
        let writer = self.schedule(writer, Dest { name, ty }, [None, None]);
        let rest = self.schedule(rest, self.dest, [Some((name.symbol, var)), None]);
        let Some(Handler { exception: name, body, span }) = handler else {
            return Ok(CmdKind::Cut { var, writer, rest });
        };
        let ty = self.cx.exception_type(span, "`@catch`")?;
        let exception = self.pattern_binder(name, ty)?;
        let handler = self.schedule(body, self.dest, [Some((name.symbol, exception)), None]);
        Ok(CmdKind::Catch { var, writer, rest, exception, handler })
    }

    /// Like [`BodyChecker::binder`], for a variable whose type is not written beside it.
    fn pattern_binder(&mut self, name: Ident, ty: TypeId) -> Checked<VarId> {
        if let Some(&claimed) = self.cx.ast.claims.variables.get(&name.symbol)
            && let Some(claimed) = self.cx.refute_claim(claimed, ty)?
        {
            let (text, claimed, actual) = (self.cx.text(name), self.cx.show(claimed), self.cx.show(ty));
            let message = format!(
                "`{text}` was made with the type `{claimed}`, but is bound to a value of type `{actual}`"
            );
            return Err(Diagnostic::at(self.span, message).with_label(name.span, "it was made here").into());
        }
        self.binder(name, ty)
    }

    /// A new variable, which is not yet in scope.
    fn binder(&mut self, name: Ident, ty: TypeId) -> Checked<VarId> {
        if name.symbol == self.dest.name.symbol {
            let message =
                format!("`{}` is the current destination, and cannot be bound again", self.cx.text(name));
            return Err(self.about_dest(name.span, message).into());
        }
        Ok(self.cx.new_var(name, ty))
    }

    fn own_dest(&self, name: Ident) -> Checked<()> {
        if name.symbol != self.dest.name.symbol {
            let (own, other) = (self.cx.text(self.dest.name), self.cx.text(name));
            let message = format!("this command must write its destination `{own}`, not `{other}`");
            return Err(self.about_dest(name.span, message).into());
        }
        Ok(())
    }

    /// An error that also points at where the destination is declared.
    fn about_dest(&self, span: Span, message: String) -> Diagnostic {
        Diagnostic::at(span, message).with_label(self.dest.name.span, "the destination is declared here")
    }

    /// Rejects writing `what` to the destination.
    fn unsuitable<T>(&self, what: impl Display) -> Checked<T> {
        let (name, ty) = (self.cx.text(self.dest.name), self.cx.show(self.dest.ty));
        Err(self.about_dest(self.span, format!("this writes {what}, but `{name}` has type `{ty}`")).into())
    }

    fn variable(&self, name: Ident) -> Checked<(VarId, TypeId)> {
        let text = self.cx.text(name);
        match self.cx.vars.get(name.symbol) {
            Some(var) => Ok((var, self.cx.program.vars[var].ty)),
            None if name.symbol == self.dest.name.symbol => Err(self
                .about_dest(name.span, format!("`{text}` is the destination, and cannot be read"))
                .into()),
            None => reject(name.span, format!("the variable `{text}` is not in scope")),
        }
    }

    /// An error that also points at where the variable `name` is bound.
    fn about_var(&self, name: Ident, var: VarId, expected: impl Display) -> Diagnostic {
        let Var { name: text, ty, span } = &self.cx.program.vars[var];
        Diagnostic::at(
            name.span,
            format!("`{text}` has type `{}`, but {expected} is expected", self.cx.show(*ty)),
        )
        .with_label(*span, format!("`{text}` is bound here"))
    }

    /// A variable that is used as an `expected`.
    fn operand(&mut self, name: Ident, expected: TypeId) -> Checked<VarId> {
        let (var, ty) = self.variable(name)?;
        let Err(mismatch) = self.cx.subtype(ty, expected) else { return Ok(var) };
        let mut error = self.about_var(name, var, format_args!("`{}`", self.cx.show(expected)));
        if mismatch.is_escape() {
            "the second-class value would escape here".clone_into(&mut error.labels[0].message);
        }
        error.notes.extend(mismatch.explain(&self.cx.program.types));
        Err(error.into())
    }

    /// Checks that the destination can take a `ty`.
    fn produces(&mut self, ty: TypeId) -> Checked<()> {
        let Err(mismatch) = self.cx.subtype(ty, self.dest.ty) else { return Ok(()) };
        let (name, expected) = (self.cx.text(self.dest.name), self.cx.show(self.dest.ty));
        let message =
            format!("the result has type `{}`, but `{name}` has type `{expected}`", self.cx.show(ty));
        let mut error = self.about_dest(self.span, message);
        if mismatch.is_escape() {
            "the second-class value made here would escape".clone_into(&mut error.labels[0].message);
        }
        error.notes.extend(mismatch.explain(&self.cx.program.types));
        Err(error.into())
    }
}
