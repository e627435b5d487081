//! A listing of a checked program. Variables carry their numbers, so that none hides another.

use std::fmt::{self, Display, Formatter};

use crate::{Body, CmdId, CmdKind, Label, Literal, Mode, Proc, ProcKind, Program, TypeId, TypeVar, VarId};

/// Deeper commands are not indented further, which keeps the listing linear in the program.
const MAX_INDENT: usize = 20;

enum Line {
    Cmd(CmdId),
    Text(String),
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for proc in self.procs.values() {
            self.write_header(f, proc)?;
            match &proc.body {
                Body::Import { module, name } => writeln!(f, " import({module:?}, {name:?})")?,
                Body::Cmd(body) => self.write_body(f, *body)?,
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl Program {
    fn write_header(&self, f: &mut Formatter<'_>, proc: &Proc) -> fmt::Result {
        if let Some(name) = &proc.export {
            writeln!(f, "@export({name:?})")?;
        }
        f.write_str(if proc.promises.no_alloc { "@no_alloc\n" } else { "" })?;
        f.write_str(if proc.promises.constant_stack { "@constant_stack\n" } else { "" })?;
        f.write_str(match proc.kind {
            ProcKind::Plain => "",
            ProcKind::Once => "@once\n",
            ProcKind::Local => "@local\n",
        })?;
        let modes = proc.mode_params.iter().map(|&var| self.types.display_mode(Mode::Var(var)).to_string());
        let generics = bracketed(modes.chain(proc.type_params.iter().map(|&var| self.type_param(var))));
        write!(f, "proc {}{generics}", proc.name)?;
        for &param in &proc.params {
            write!(f, " ({})", self.binder(param))?;
        }
        write!(f, " : {} =", self.types.display(proc.result))
    }

    fn write_body(&self, f: &mut Formatter<'_>, body: CmdId) -> fmt::Result {
        writeln!(f)?;
        let mut pending = vec![(1, Line::Cmd(body))];
        while let Some((depth, line)) = pending.pop() {
            write!(f, "{:1$}", "", 2 * depth.min(MAX_INDENT))?;
            match line {
                Line::Text(text) => writeln!(f, "{text}")?,
                Line::Cmd(cmd) => {
                    writeln!(f, "{}", self.first_line(cmd))?;
                    self.push_children(cmd, depth, &mut pending);
                }
            }
        }
        Ok(())
    }

    fn push_children(&self, cmd: CmdId, depth: usize, pending: &mut Vec<(usize, Line)>) {
        let pattern = |label: Option<Label>, var: Option<VarId>| {
            let label = label.map(|label| format!(" '{}", self.types.label_name(label))).unwrap_or_default();
            let var = var.map(|var| format!(" ({})", self.binder(var))).unwrap_or_default();
            format!("|{label}{var} =>")
        };
        let branch = |heading: String, body| [(depth + 1, Line::Cmd(body)), (depth, Line::Text(heading))];
        match &self.cmds[cmd].kind {
            CmdKind::Closure { methods, .. } => {
                pending
                    .extend(methods.iter().rev().flat_map(|it| branch(pattern(it.label, it.param), it.body)));
            }
            CmdKind::ReadSum { arms, default, .. } => {
                pending.extend(default.iter().flat_map(|&body| branch("| _ =>".to_owned(), body)));
                for arm in arms.iter().rev() {
                    pending.extend(branch(pattern(Some(arm.label), Some(arm.var)), arm.body));
                }
            }
            CmdKind::ReadInteger { arms, default, .. } => {
                pending.extend(branch("| _ =>".to_owned(), *default));
                pending.extend(
                    arms.iter().rev().flat_map(|arm| branch(format!("| {} =>", arm.value), arm.body)),
                );
            }
            CmdKind::Catch { writer, rest, exception, handler, .. } => {
                pending.push((depth, Line::Cmd(*rest)));
                pending.extend(branch(format!("@catch {}", self.var_name(*exception)), *handler));
                pending.push((depth + 1, Line::Cmd(*writer)));
            }
            CmdKind::Cut { writer, rest, .. } => {
                pending.extend([(depth, Line::Cmd(*rest)), (depth + 1, Line::Cmd(*writer))]);
            }
            kind => kind.for_each_child(|body| pending.push((depth, Line::Cmd(body)))),
        }
    }

    fn first_line(&self, cmd: CmdId) -> String {
        let var = |var: &VarId| self.var_name(*var);
        let operands = |args: &[VarId]| args.iter().map(|arg| format!(" {}", var(arg))).collect::<String>();
        let label = |label: &Label| self.types.label_name(*label);
        let ty = |ty: &TypeId| self.types.display(*ty).to_string();
        match &self.cmds[cmd].kind {
            CmdKind::Id(source) => format!("id {}", var(source)),
            CmdKind::Unit => "write ()".to_owned(),
            CmdKind::Pair(first, second) => format!("write ({}, {})", var(first), var(second)),
            CmdKind::Inject(tag, payload) => format!("write '{}({})", label(tag), var(payload)),
            CmdKind::Literal(Literal::Int(value)) => format!("write {value}"),
            CmdKind::Literal(Literal::I64(value)) => format!("write {value}"),
            CmdKind::Literal(Literal::F64(value)) => format!("write {value:?}"),
            CmdKind::Literal(Literal::String(bytes)) => format!("write \"{}\"", bytes.escape_ascii()),
            CmdKind::Closure { type_params, .. } => {
                format!("closure{}", bracketed(type_params.iter().map(|&var| self.type_param(var))))
            }
            CmdKind::Cut { var, .. } | CmdKind::Catch { var, .. } => format!("cut {}", self.binder(*var)),
            CmdKind::Raise(exception) => format!("raise {}", var(exception)),
            CmdKind::ReadUnit { scrutinee, .. } => format!("read {} ()", var(scrutinee)),
            CmdKind::ReadPair { scrutinee, first, second, .. } => {
                format!("read {} ({}, {})", var(scrutinee), self.binder(*first), self.binder(*second))
            }
            CmdKind::ReadSum { scrutinee, .. } | CmdKind::ReadInteger { scrutinee, .. } => {
                format!("read {}", var(scrutinee))
            }
            CmdKind::Apply { closure, type_args, arg } => {
                format!("apply {}{} {}", var(closure), bracketed(type_args.iter().map(ty)), var(arg))
            }
            CmdKind::Select { record, label: method } => format!("select {} '{}", var(record), label(method)),
            CmdKind::Force(thunk) => format!("force {}", var(thunk)),
            CmdKind::Call { proc, type_args, mode_args, args } => {
                let modes = mode_args.iter().map(|&mode| self.types.display_mode(mode).to_string());
                let generics = bracketed(modes.chain(type_args.iter().map(ty)));
                format!("call {}{generics}{}", self.procs[*proc].name, operands(args))
            }
            CmdKind::Builtin { op, args } => format!("call {}{}", op.name(), operands(args)),
        }
    }

    fn var_name(&self, var: VarId) -> String {
        format!("{}.{}", self.vars[var].name, var.as_u32())
    }

    fn binder(&self, var: VarId) -> String {
        format!("{} : {}", self.var_name(var), self.types.display(self.vars[var].ty))
    }

    fn type_param(&self, var: TypeVar) -> String {
        let var = &self.types.type_vars[var];
        format!("{}{}", if var.shared { "@shared " } else { "" }, var.name)
    }
}

fn bracketed(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    if items.is_empty() { String::new() } else { format!("[{}]", items.join(", ")) }
}
