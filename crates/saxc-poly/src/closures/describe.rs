//! Describes a program to `saxc-bitmap`. The procs are the first functions, and the closures follow.

use std::cell::RefCell;

use saxc_bitmap::{Bit, Body, Function, Site, Size, Var};
use saxc_core::{Builtin, Cmd, CmdId, CmdKind, ProcId, Program, TypeId, TypeKind, TypeVar, VarId};

use super::components::Components;
use crate::walk::{Methods, commands};

pub(super) struct Description<'a> {
    program: &'a Program,
    /// Each closure, and the function that it is written in.
    closures: Vec<(CmdId, Function)>,
    components: RefCell<Components<'a>>,
}

fn tag(variable: &TypeVar) -> saxc_bitmap::TypeVar {
    saxc_bitmap::TypeVar(variable.as_u32())
}

impl<'a> Description<'a> {
    pub fn new(program: &'a Program) -> Self {
        let components = RefCell::new(Components::new(&program.types));
        let mut description = Description { program, closures: Vec::new(), components };
        let mut function = Function(0);
        while function.0 < description.function_count() {
            let mut found = Vec::new();
            description.for_each_body(function, |root| {
                let is_closure = |&cmd: &CmdId| matches!(program.cmds[cmd].kind, CmdKind::Closure { .. });
                found.extend(commands(program, root, Methods::Skip).filter(is_closure));
            });
            description.closures.extend(found.into_iter().map(|closure| (closure, function)));
            function.0 += 1;
        }
        description
    }

    pub fn into_closures(self) -> impl Iterator<Item = (CmdId, Function)> {
        let functions = (self.program.procs.len() as u32..).map(Function);
        self.closures.into_iter().map(|(closure, _)| closure).zip(functions)
    }

    fn function_count(&self) -> u32 {
        (self.program.procs.len() + self.closures.len()) as u32
    }

    fn closure(&self, function: Function) -> Option<(CmdId, Function)> {
        (function.0 as usize).checked_sub(self.program.procs.len()).map(|index| self.closures[index])
    }

    fn for_each_body(&self, function: Function, mut visit: impl FnMut(CmdId)) {
        if let Some((closure, _)) = self.closure(function) {
            self.program.cmds[closure].kind.for_each_child(visit);
        } else if let saxc_core::Body::Cmd(root) = self.program.procs[ProcId::from_u32(function.0)].body {
            visit(root);
        }
    }

    fn bind(&self, variable: VarId, body: &mut Body) {
        let mut components = self.components.borrow_mut();
        body.binds(Var(variable.as_u32()), components.of(self.program.vars[variable].ty).iter().map(tag));
    }

    fn hold(&self, ty: TypeId, body: &mut Body) {
        self.components.borrow_mut().of(ty).iter().for_each(|variable| body.needs_tag(tag(variable)));
    }

    fn hold_elements(&self, container: TypeId, body: &mut Body) {
        let head = self.components.borrow_mut().open_head(container);
        if let Some(
            TypeKind::Array(_, element)
            | TypeKind::Buffer(_, element)
            | TypeKind::Cell(_, element)
            | TypeKind::Lazy(element),
        ) = head
        {
            self.hold(element, body);
        }
    }

    fn instantiate(&self, call: CmdId, callee: Option<ProcId>, arguments: &[TypeId], body: &mut Body) {
        if arguments.is_empty() {
            return;
        }
        // Layout comes later and decides the constant tags. Here it only matters which are not constant.
        let bit = |&ty: &TypeId| match self.components.borrow_mut().open_head(ty) {
            Some(TypeKind::Var(variable)) => Bit::Tag(tag(&variable)),
            _ => Bit::One,
        };
        let callee = callee.map(|proc| Function(proc.as_u32()));
        body.instantiates(Site(call.as_u32()), callee, arguments.iter().map(bit));
    }

    fn describe_cmd(&self, id: CmdId, body: &mut Body) {
        use Builtin::{ArrayEmpty, ArrayNew, ArraySet, BufferEmpty, BufferNew, CellNew};
        let Cmd { kind, ty, .. } = &self.program.cmds[id];
        kind.for_each_use(|variable| body.uses(Var(variable.as_u32())));
        match kind {
            CmdKind::Call { proc, type_args, .. } => self.instantiate(id, Some(*proc), type_args, body),
            CmdKind::Apply { type_args, .. } => self.instantiate(id, None, type_args, body),
            CmdKind::Closure { .. }
            | CmdKind::Builtin {
                op: ArrayNew | ArrayEmpty | ArraySet | BufferNew | BufferEmpty | CellNew,
                ..
            } => {
                self.hold_elements(*ty, body);
            }
            CmdKind::Builtin { op: Builtin::BufferCopy, args } => {
                self.hold_elements(self.program.vars[args[0]].ty, body);
            }
            _ => kind.for_each_binder(|variable| self.bind(variable, body)),
        }
    }
}

impl saxc_bitmap::Program for Description<'_> {
    fn size(&self) -> Size {
        Size {
            functions: self.function_count(),
            variables: self.program.vars.len() as u32,
            type_variables: self.program.types.type_vars.len() as u32,
            sites: self.program.cmds.len() as u32,
        }
    }

    fn parent(&self, function: Function) -> Option<Function> {
        self.closure(function).map(|(_, parent)| parent)
    }

    fn describe(&self, function: Function, body: &mut Body) {
        if let Some((closure, _)) = self.closure(function) {
            let kind = &self.program.cmds[closure].kind;
            if let CmdKind::Closure { type_params, .. } = kind {
                type_params.iter().for_each(|parameter| body.type_parameter(tag(parameter)));
            }
            body.first_class();
            kind.for_each_binder(|parameter| self.bind(parameter, body));
        } else {
            let proc = &self.program.procs[ProcId::from_u32(function.0)];
            proc.type_params.iter().for_each(|parameter| body.type_parameter(tag(parameter)));
            proc.params.iter().for_each(|&parameter| self.bind(parameter, body));
        }
        self.for_each_body(function, |root| {
            self.hold(self.program.cmds[root].ty, body);
            commands(self.program, root, Methods::Skip).for_each(|cmd| self.describe_cmd(cmd, body));
        });
    }
}
