//! Programs, procs and variables.

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::{Cmd, CmdId, ModeVar, Span, TypeId, TypeVar, Types};

/// A proc of a [`Program`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcId(u32);
entity_impl!(ProcId, "proc");

/// A variable of a [`Program`]. It has exactly one binder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(u32);
entity_impl!(VarId, "v");

/// A checked program. Its `Display` is a listing for people to read.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The types that the other tables mention.
    pub types: Types,
    /// The procs, in source order.
    pub procs: PrimaryMap<ProcId, Proc>,
    /// The variables of all procs.
    pub vars: PrimaryMap<VarId, Var>,
    /// The commands of all procs.
    pub cmds: PrimaryMap<CmdId, Cmd>,
    /// The type of exceptions, if one is declared. It is closed, and shared.
    pub exception: Option<TypeId>,
    /// The proc that is marked `@entry`.
    pub entry: Option<ProcId>,
}

/// A top-level procedure.
#[derive(Clone, Debug)]
pub struct Proc {
    /// The name in the source.
    pub name: Arc<str>,
    /// Where it is named.
    pub span: Span,
    /// The type parameters.
    pub type_params: Vec<TypeVar>,
    /// The mode parameters.
    pub mode_params: Vec<ModeVar>,
    /// The parameters, not counting the destination.
    pub params: Vec<VarId>,
    /// The type of the destination.
    pub result: TypeId,
    /// What a call runs.
    pub body: Body,
    /// The name under which the host may call it, if any.
    pub export: Option<Arc<str>>,
    /// What its author promised about the compiled code.
    pub promises: Promises,
    /// How it is called.
    pub kind: ProcKind,
}

/// How a [`Proc`] is called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ProcKind {
    /// Each call runs the body.
    #[default]
    Plain,
    /// `@once`: the first call runs the body, as forcing a thunk does. It has no parameters of any kind.
    Once,
    /// `@local`: means the same as a plain one, but asks to be compiled into its caller.
    Local,
}

/// What a call of a [`Proc`] runs.
#[derive(Clone, Debug)]
pub enum Body {
    /// A command that writes the proc's destination.
    Cmd(CmdId),
    /// A function of the host.
    Import {
        /// The module that provides it.
        module: Arc<str>,
        /// Its name in that module.
        name: Arc<str>,
    },
}

/// Claims about a proc's compiled code, which the compiler must confirm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Promises {
    /// `@no_alloc`: a call allocates no fresh cell.
    pub no_alloc: bool,
    /// `@constant_stack`: a call needs a bounded amount of stack.
    pub constant_stack: bool,
}

/// What is known about a variable.
#[derive(Clone, Debug)]
pub struct Var {
    /// The name in the source, which other variables may share.
    pub name: Arc<str>,
    /// Its type.
    pub ty: TypeId,
    /// Where it is bound.
    pub span: Span,
}

impl Proc {
    /// Whether it can run on its own: it has a body, and no parameters of any kind.
    pub fn is_runnable(&self) -> bool {
        let is_monomorphic = self.type_params.is_empty() && self.mode_params.is_empty();
        is_monomorphic && self.params.is_empty() && matches!(self.body, Body::Cmd(_))
    }
}

impl Program {
    /// Makes room for this many more commands, and for the variables that they are likely to bind.
    pub fn reserve(&mut self, cmds: usize) {
        self.cmds.reserve(cmds);
        self.vars.reserve(cmds * 2 / 3);
    }

    /// The proc that is marked `@entry`, or else the runnable one called `main`.
    pub fn main(&self) -> Option<ProcId> {
        let is_main = |&id: &ProcId| &*self.procs[id].name == "main" && self.procs[id].is_runnable();
        self.entry.or_else(|| self.procs.keys().find(is_main))
    }

    /// The procs whose values a run prints: `main` alone, or every runnable proc in source order when
    /// `all` is set or there is no `main`.
    pub fn entry_points(&self, all: bool) -> Vec<ProcId> {
        match self.main() {
            Some(main) if !all => vec![main],
            _ => self.procs.iter().filter(|(_, proc)| proc.is_runnable()).map(|(id, _)| id).collect(),
        }
    }
}
