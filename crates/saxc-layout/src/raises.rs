//! What can raise. Only that pays for exceptions.
//!
//! A proc can raise if its body can. A method of a class of closures can if that of any closure of the class
//! can. A handler counts only once its writer can raise.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_core::{Body, CmdId, CmdKind, Method, ProcId, Program, TypeKind};

use crate::{Layout, Slot, Ty};

/// Where an exception can come from, and where it goes next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// A proc or a method, by the identity of the place of its result.
    Code(Slot),
    /// The writer of a catch.
    Writer(CmdId),
}

#[derive(Default)]
pub(crate) struct Raises(FxHashSet<Source>);

impl Raises {
    pub(crate) fn any(&self) -> bool {
        !self.0.is_empty()
    }
}

impl Layout {
    /// Whether the proc or method whose result is in this place can raise.
    pub fn raises(&self, result: Slot) -> bool {
        self.raises.0.contains(&self.code(result))
    }

    /// Whether the writer of a catch can raise. If not, the handler never runs.
    pub fn reaches_handler(&self, catch: CmdId) -> bool {
        self.raises.0.contains(&Source::Writer(catch))
    }

    /// The place of the result of one method of a closure of type `ty`.
    pub fn method_result(&self, ty: Ty, method: &Method) -> Slot {
        self.graph.method_result(ty, method)
    }

    /// The place of the result of what a command calls, if it is a call of any kind.
    pub(crate) fn callee(&self, program: &Program, kind: &CmdKind) -> Option<Slot> {
        let ty = |var| self.ty(program.vars[var].ty);
        match *kind {
            CmdKind::Call { proc, .. } => Some(self.result(proc)),
            CmdKind::Apply { closure, .. } => Some(self.slot(ty(closure), 1)),
            CmdKind::Select { record, label } => Some(self.labelled(ty(record), label)),
            CmdKind::Force(thunk) => Some(self.slot(ty(thunk), 0)),
            _ => None,
        }
    }

    fn code(&self, result: Slot) -> Source {
        Source::Code(self.graph.identity(result))
    }

    pub(crate) fn find_raises(&self, program: &Program) -> Raises {
        let mut raises = Raises::default();
        if program.exception.is_none() {
            return raises;
        }
        let body = |(id, proc): (ProcId, &saxc_core::Proc)| match proc.body {
            Body::Cmd(body) => Some((body, self.code(self.result(id)))),
            Body::Import { .. } => None,
        };
        // Each is a command that has not been looked at, and where its exceptions go.
        let mut commands: Vec<(CmdId, Source)> = program.procs.iter().filter_map(body).collect();
        let mut handlers: FxHashMap<Source, (CmdId, Source)> = FxHashMap::default();
        let mut callers: FxHashMap<Source, Vec<Source>> = FxHashMap::default();
        let mut found = Vec::new();
        while let Some((id, target)) = commands.pop() {
            let cmd = &program.cmds[id];
            match cmd.kind {
                CmdKind::Raise(_) => found.push(target),
                CmdKind::Catch { writer, rest, handler, .. } => {
                    commands.extend([(writer, Source::Writer(id)), (rest, target)]);
                    handlers.insert(Source::Writer(id), (handler, target));
                }
                CmdKind::Closure { ref methods, .. } => {
                    let result = |method| self.code(self.method_result(self.ty(cmd.ty), method));
                    commands.extend(methods.iter().map(|method| (method.body, result(method))));
                }
                ref kind => match self.callee(program, kind).map(|callee| self.code(callee)) {
                    Some(callee) if raises.0.contains(&callee) => found.push(target),
                    Some(callee) => callers.entry(callee).or_default().push(target),
                    None => kind.for_each_child(|child| commands.push((child, target))),
                },
            }
            while let Some(source) = found.pop() {
                if raises.0.insert(source) {
                    found.extend(callers.remove(&source).unwrap_or_default());
                    commands.extend(handlers.remove(&source));
                }
            }
        }
        raises
    }

    /// The type of exceptions, if it is a sum and is ever raised. It then gets one more immediate, for none.
    pub(crate) fn exception_sum(&self, program: &Program) -> Option<Ty> {
        let ty = self.ty(program.exception.filter(|_| self.raises.any())?);
        matches!(self.kind(ty), TypeKind::Sum(..)).then_some(ty)
    }
}
