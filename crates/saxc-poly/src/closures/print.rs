//! The listing of a [`ClosurePlan`].
//!
//! As in the paper, `<t>` is the tag of type `t`. A bitmap is listed only if it depends on a tag, with a bit
//! per component: 0 for a number, 1 for what may be a pointer. Layout may later reorder or drop them.

use std::fmt::{self, Formatter};

use saxc_core::{Body, CmdId, CmdKind, Program, TypeId, TypeKind, TypeVar, Types, VarId};

use super::{ClosurePlan, Tag};
use crate::walk::{Methods, commands};

/// Pairs can be exponentially wide, or cyclic, so only this many components of a record are looked at.
const MAX_COMPONENTS: usize = 600;

pub(super) fn write_plan(plan: &ClosurePlan, program: &Program, f: &mut Formatter<'_>) -> fmt::Result {
    let mut printer = Printer { plan, program, types: program.types.clone() };
    for (id, proc) in &program.procs {
        let Body::Cmd(root) = proc.body else { continue };
        write!(f, "proc {}{}", proc.name, printer.tags(" takes tags ", plan.tag_parameters(id)))?;
        writeln!(f, "{}", printer.frame(&proc.params, [root]))?;
        for cmd in commands(program, root, Methods::Enter) {
            if let Some(line) = printer.line(cmd) {
                writeln!(f, "  {line}")?;
            }
        }
    }
    Ok(())
}

struct Printer<'a> {
    plan: &'a ClosurePlan,
    program: &'a Program,
    types: Types,
}

fn listed(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

impl Printer<'_> {
    fn line(&mut self, id: CmdId) -> Option<String> {
        let (program, plan) = (self.program, self.plan);
        match &program.cmds[id].kind {
            CmdKind::Closure { methods, .. } => {
                let names = listed(plan.captures(id).map(|var| program.vars[var].name.to_string()));
                let held = plan.captures(id).map(|var| program.vars[var].ty);
                let bitmap = self.bitmap(held.chain(plan.captured_tags(id).map(|_| TypeId::INT)).collect());
                let params: Vec<VarId> = methods.iter().filter_map(|method| method.param).collect();
                Some(format!(
                    "closure {id}{}: environment ({names}){}{}{}",
                    self.tags(" takes tags ", plan.closure_tag_parameters(id)),
                    self.tags(" and tags ", plan.captured_tags(id)),
                    bitmap.map(|bitmap| format!(", bitmap {bitmap}")).unwrap_or_default(),
                    self.frame(&params, methods.iter().map(|method| method.body)),
                ))
            }
            CmdKind::Inject(label, payload) => {
                let bitmap = self.bitmap(vec![program.vars[*payload].ty])?;
                Some(format!("write '{}: bitmap {bitmap}", self.types.label_name(*label)))
            }
            CmdKind::Call { proc, .. } => self.passes(id, "call", &program.procs[*proc].name),
            CmdKind::Apply { closure, .. } => self.passes(id, "apply", &program.vars[*closure].name),
            _ => None,
        }
    }

    fn passes(&self, call: CmdId, verb: &str, callee: &str) -> Option<String> {
        let arguments = self.plan.tag_arguments(call);
        let tags = listed(arguments.iter().map(|argument| match argument.tag {
            Tag::Var(variable) => self.tag(variable),
            Tag::Of(ty) => format!("<{}>", self.types.display(ty)),
        }));
        (!arguments.is_empty()).then(|| format!("{verb} {callee} with tags {tags}"))
    }

    fn tag(&self, variable: TypeVar) -> String {
        format!("<{}>", self.types.type_vars[variable].name)
    }

    fn tags(&self, introduction: &str, tags: impl ExactSizeIterator<Item = TypeVar>) -> String {
        let introduction = if tags.len() == 0 { "" } else { introduction };
        format!("{introduction}{}", listed(tags.map(|tag| self.tag(tag))))
    }

    /// The bitmap of a body's variables, before the optimiser removes any.
    fn frame(&mut self, params: &[VarId], bodies: impl IntoIterator<Item = CmdId>) -> String {
        let program = self.program;
        let mut held: Vec<TypeId> = params.iter().map(|&param| program.vars[param].ty).collect();
        for cmd in bodies.into_iter().flat_map(|body| commands(program, body, Methods::Skip)) {
            match &program.cmds[cmd].kind {
                CmdKind::Closure { .. } => {}
                kind => kind.for_each_binder(|var| held.push(program.vars[var].ty)),
            }
        }
        self.bitmap(held).map(|bitmap| format!("; frame bitmap {bitmap}")).unwrap_or_default()
    }

    fn bitmap(&mut self, mut pending: Vec<TypeId>) -> Option<String> {
        pending.reverse();
        let (mut bits, mut has_tag) = (Vec::new(), false);
        for _ in 0..MAX_COMPONENTS {
            let Some(ty) = pending.pop() else { break };
            match self.types.head(ty) {
                TypeKind::Unit => {}
                TypeKind::Pair(first, second) => pending.extend([second, first]),
                TypeKind::Int | TypeKind::I64 | TypeKind::F64 => bits.push("0".to_owned()),
                TypeKind::Var(variable) => {
                    has_tag = true;
                    bits.push(self.tag(variable));
                }
                _ => bits.push("1".to_owned()),
            }
        }
        has_tag.then(|| format!("[{}{}]", bits.join(", "), if pending.is_empty() { "" } else { ", ..." }))
    }
}
