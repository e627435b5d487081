//! Describes one proc to `saxc-modes`. It is the first function, and the methods of its closures follow.
//!
//! A qualifier is a type. Layout is not yet known, so every pair and closure is taken to need a cell.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use saxc_core::{Builtin, Cmd, CmdId, CmdKind, Method, Mode, Proc, TypeId, TypeKind, VarId};
use saxc_modes::{Arm, Binder, Class, Command, Function, Node, Operand, Signature, Size, Storage, Var};

use super::Start;
use crate::checker::Checker;

pub(super) struct Description<'c, 'a> {
    /// Queries fill its caches.
    checker: RefCell<&'c mut Checker<'a>>,
    proc: &'c Proc,
    body: CmdId,
    start: Start,
    methods: Vec<Method>,
    first_methods: FxHashMap<Node, u32>,
}

impl<'c, 'a> Description<'c, 'a> {
    pub(super) fn new(checker: &'c mut Checker<'a>, proc: &'c Proc, body: CmdId, start: Start) -> Self {
        let (mut all_methods, mut first_methods) = (Vec::new(), FxHashMap::default());
        // A command is numbered before those inside it.
        for (node, cmd) in (0..).zip(&checker.program.cmds.as_values_slice()[start.cmd as usize..]) {
            if let CmdKind::Closure { methods, .. } = &cmd.kind {
                first_methods.insert(Node(node), 1 + all_methods.len() as u32);
                all_methods.extend(methods);
            }
        }
        Description { checker: RefCell::new(checker), proc, body, start, methods: all_methods, first_methods }
    }

    fn var(&self, var: VarId) -> Var {
        Var(var.as_u32() - self.start.var)
    }

    fn node(&self, cmd: CmdId) -> Node {
        Node(cmd.as_u32() - self.start.cmd)
    }

    fn head(&self, ty: TypeId) -> TypeKind {
        self.checker.borrow_mut().program.types.head(ty)
    }

    fn binder(&self, var: VarId) -> Binder<TypeId> {
        Binder { var: self.var(var), qualifier: self.checker.borrow().program.vars[var].ty, is_scalar: false }
    }

    fn binders(&self, vars: &[VarId]) -> Vec<Binder<TypeId>> {
        vars.iter().map(|&var| self.binder(var)).collect()
    }

    /// Subtyping has already compared each operand with the place it goes to.
    fn operand(&self, var: VarId) -> Operand<TypeId> {
        Operand { var: self.var(var), limit: None }
    }

    fn operands(&self, vars: &[VarId]) -> Vec<Operand<TypeId>> {
        vars.iter().map(|&var| self.operand(var)).collect()
    }

    fn make(&self, fields: &[VarId], storage: Storage) -> Command<TypeId> {
        Command::Make { fields: self.operands(fields), storage, updates: None }
    }

    fn split(&self, tuple: VarId, binders: &[VarId], body: CmdId) -> Command<TypeId> {
        Command::Split { tuple: self.var(tuple), binders: self.binders(binders), body: self.node(body) }
    }

    fn arm(&self, binders: &[VarId], body: CmdId) -> Arm<TypeId> {
        Arm { binders: self.binders(binders), is_reusable: false, body: self.node(body) }
    }

    fn builtin(&self, op: Builtin, args: &[VarId], result: TypeId) -> Command<TypeId> {
        use Builtin::*;
        match (op, args) {
            (ArrayNew | ArrayEmpty | ArraySet | BufferNew | BufferEmpty | CellNew, _) => {
                self.make(args, Storage::Fixed)
            }
            (ArrayGet | BufferGet | CellGet, &[cell, ..]) => Command::Load { cell: self.var(cell), result },
            (BufferSet | BufferFill | CellSet, &[cell, .., value]) => {
                Command::Store { cell: self.var(cell), value: self.operand(value) }
            }
            _ => Command::Primitive(args.iter().map(|&arg| self.var(arg)).collect()),
        }
    }
}

impl saxc_modes::Program for Description<'_, '_> {
    type Qualifier = TypeId;

    fn size(&self) -> Size {
        let end = self.checker.borrow().next_start();
        let functions = 1 + self.methods.len() as u32;
        Size { functions, variables: end.var - self.start.var, nodes: end.cmd - self.start.cmd }
    }

    fn signature(&self, function: Function) -> Signature<TypeId> {
        let (parameters, body) = match function.0.checked_sub(1).map(|method| &self.methods[method as usize])
        {
            None => (&self.proc.params[..], self.body),
            Some(method) => (method.param.as_slice(), method.body),
        };
        let result = self.checker.borrow().program.cmds[body].ty;
        Signature { parameters: self.binders(parameters), result, body: self.node(body) }
    }

    fn command(&self, node: Node) -> Command<TypeId> {
        let Cmd { kind, ty: result, .. } = self.checker.borrow().program.cmds[self.start.cmd(node)].clone();
        let call = |operands: &[VarId]| Command::External { arguments: self.operands(operands), result };
        match kind {
            CmdKind::Id(source) => Command::Move(self.var(source)),
            CmdKind::Unit | CmdKind::Literal(_) => Command::Primitive(Vec::new()),
            CmdKind::Pair(first, second) => self.make(&[first, second], Storage::Fixed),
            CmdKind::Inject(_, payload) => {
                let is_nullary = self.head(self.binder(payload).qualifier) == TypeKind::Unit;
                self.make(&[payload], if is_nullary { Storage::None } else { Storage::Fixed })
            }
            CmdKind::Closure { methods, .. } => {
                let methods = (self.first_methods[&node]..).take(methods.len()).map(Function).collect();
                Command::Closure { methods, storage: Storage::Fixed }
            }
            CmdKind::Cut { var, writer, rest } => {
                Command::Let { binder: self.binder(var), writer: self.node(writer), rest: self.node(rest) }
            }
            CmdKind::Catch { var, writer, rest, exception, handler } => Command::Try {
                binder: self.binder(var),
                writer: self.node(writer),
                rest: self.node(rest),
                exception: self.binder(exception),
                handler: self.node(handler),
            },
            CmdKind::Raise(exception) => Command::Primitive(vec![self.var(exception)]),
            CmdKind::ReadUnit { scrutinee, body } => self.split(scrutinee, &[], body),
            CmdKind::ReadPair { scrutinee, first, second, body } => {
                self.split(scrutinee, &[first, second], body)
            }
            CmdKind::ReadSum { scrutinee, arms, default } => {
                let arms = arms.iter().map(|arm| self.arm(&[arm.var], arm.body));
                let arms = arms.chain(default.map(|body| self.arm(&[], body))).collect();
                Command::Match { scrutinee: self.var(scrutinee), arms }
            }
            CmdKind::ReadInteger { scrutinee, arms, default } => {
                let arms = arms.iter().map(|arm| arm.body).chain([default]).map(|body| self.arm(&[], body));
                Command::Match { scrutinee: self.var(scrutinee), arms: arms.collect() }
            }
            CmdKind::Apply { closure, arg, .. } => call(&[closure, arg]),
            CmdKind::Select { record, .. } => call(&[record]),
            CmdKind::Force(thunk) => Command::Force(self.var(thunk)),
            CmdKind::Call { args, .. } => call(&args),
            CmdKind::Builtin { op, args } => self.builtin(op, &args, result),
        }
    }

    fn class(&self, ty: TypeId) -> Class {
        if !self.checker.borrow_mut().program.types.is_second_class(ty) {
            return Class::First;
        }
        match self.head(ty).mode() {
            Some(Mode::Var(_)) => Class::Either,
            // A pair may owe its class to a mode variable.
            None if !self.proc.mode_params.is_empty() => Class::Either,
            _ => Class::Second,
        }
    }

    fn fits(&self, held: TypeId, holder: TypeId) -> bool {
        let mode = match self.head(holder) {
            TypeKind::Lazy(_) => Some(Mode::Shared),
            holder => holder.mode(),
        };
        mode.is_none_or(|mode| self.checker.borrow_mut().misfit(held, mode).is_none())
    }
}
