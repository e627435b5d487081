//! Describes a program to `saxc-modes`. The procs are the first functions, and the methods follow.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_core::{
    Body, Builtin, Cmd, CmdId, CmdKind, Literal, Method, Mode, ProcId, Program, TypeId, TypeKind, Types,
    VarId,
};
use saxc_modes::{Arm, Binder, Class, Command, Function, Node, Operand, Signature, Size, Storage, Var};

use super::{Grouping, Promoted};
use crate::ClosurePlan;
use crate::walk::{Methods, commands};

/// The value stack keeps its memory, so large arrays belong on the heap, which can use it again.
const LONGEST_INFERRED_ARRAY: i32 = 256;

/// What the description is asked for.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    Promote(&'a Grouping),
    Plan(&'a Promoted),
}

/// A qualifier is the type that has it.
pub(super) struct Description<'a> {
    purpose: Purpose<'a>,
    program: &'a Program,
    closures: &'a ClosurePlan,
    /// Queries fill its caches.
    types: RefCell<Types>,
    methods: Vec<Method>,
    first_methods: FxHashMap<CmdId, u32>,
    /// The variables that are constants no greater than [`LONGEST_INFERRED_ARRAY`].
    small_numbers: FxHashSet<VarId>,
}

fn var(var: VarId) -> Var {
    Var(var.as_u32())
}

fn node(cmd: CmdId) -> Node {
    Node(cmd.as_u32())
}

/// The program has been checked, so the planner needs no limits.
fn operands(vars: &[VarId]) -> Vec<Operand<TypeId>> {
    vars.iter().map(|&operand| Operand { var: var(operand), limit: None }).collect()
}

fn make(fields: &[VarId], storage: Storage) -> Command<TypeId> {
    Command::Make { fields: operands(fields), storage, updates: None }
}

fn bare_arm(body: CmdId) -> Arm<TypeId> {
    Arm { binders: Vec::new(), is_reusable: false, body: node(body) }
}

fn primitive(args: &[VarId]) -> Command<TypeId> {
    Command::Primitive(args.iter().copied().map(var).collect())
}

impl<'a> Description<'a> {
    pub fn new(program: &'a Program, closures: &'a ClosurePlan, purpose: Purpose<'a>) -> Self {
        let (mut all_methods, mut first_methods) = (Vec::new(), FxHashMap::default());
        for proc in program.procs.values() {
            let Body::Cmd(root) = proc.body else { continue };
            for cmd in commands(program, root, Methods::Enter) {
                if let CmdKind::Closure { methods, .. } = &program.cmds[cmd].kind {
                    first_methods.insert(cmd, (program.procs.len() + all_methods.len()) as u32);
                    all_methods.extend(methods);
                }
            }
        }
        let small = |cmd: &Cmd| match cmd.kind {
            CmdKind::Cut { var, writer, .. } => {
                matches!(program.cmds[writer].kind, CmdKind::Literal(Literal::Int(..=LONGEST_INFERRED_ARRAY)))
                    .then_some(var)
            }
            _ => None,
        };
        let small_numbers = program.cmds.values().filter_map(small).collect();
        let types = RefCell::new(program.types.clone());
        Description { purpose, program, closures, types, methods: all_methods, first_methods, small_numbers }
    }

    /// Each function that has a body, and its first command.
    pub fn bodies(&self) -> impl Iterator<Item = (Function, CmdId)> {
        let procs = self.program.procs.values().map(|proc| match proc.body {
            Body::Cmd(root) => Some(root),
            Body::Import { .. } => None,
        });
        let bodies = procs.chain(self.methods.iter().map(|method| Some(method.body)));
        (0..).zip(bodies).filter_map(|(function, body)| Some((Function(function), body?)))
    }

    fn is_promoted(&self, ty: TypeId) -> bool {
        matches!(self.purpose, Purpose::Plan(promoted) if promoted.types.contains(&ty))
    }

    fn is_unboxed(&self, ty: TypeId) -> bool {
        matches!(self.purpose, Purpose::Promote(grouping) if !grouping.has_cells[ty.as_u32() as usize])
    }

    fn unfolded(&self, of: VarId) -> TypeId {
        self.types.borrow_mut().unfold(self.program.vars[of].ty)
    }

    fn is_shared(&self, ty: TypeId) -> bool {
        let mut types = self.types.borrow_mut();
        let unfolded = types.unfold(ty);
        types.kind(unfolded).mode() == Some(Mode::Shared) && !self.is_promoted(ty) && !self.is_unboxed(ty)
    }

    fn storage(&self, ty: TypeId, is_constant: bool) -> Storage {
        match is_constant || self.is_unboxed(ty) {
            true => Storage::None,
            false if self.is_shared(ty) => Storage::Inferable,
            false => Storage::Fixed,
        }
    }

    fn binder(&self, bound: VarId) -> Binder<TypeId> {
        let ty = self.unfolded(bound);
        let is_scalar = matches!(ty, TypeId::UNIT | TypeId::INT | TypeId::I64 | TypeId::F64);
        Binder { var: var(bound), qualifier: self.program.vars[bound].ty, is_scalar }
    }

    fn binders(&self, bound: &[VarId]) -> Vec<Binder<TypeId>> {
        bound.iter().map(|&bound| self.binder(bound)).collect()
    }

    fn closure(&self, id: CmdId, ty: TypeId, methods: &[Method]) -> Command<TypeId> {
        let first = self.first_methods[&id];
        if matches!(self.types.borrow_mut().head(ty), TypeKind::Lazy(_)) {
            return Command::Thunk(Function(first));
        }
        let is_constant = self.closures.captures(id).len() + self.closures.captured_tags(id).len() == 0;
        let methods = (first..).take(methods.len()).map(Function).collect();
        Command::Closure { methods, storage: self.storage(ty, is_constant) }
    }

    fn read_sum(&self, scrutinee: VarId, arms: &[saxc_core::Arm], default: Option<CmdId>) -> Command<TypeId> {
        let is_shared = self.is_shared(self.program.vars[scrutinee].ty);
        let arm = |arm: &saxc_core::Arm| Arm {
            binders: self.binders(&[arm.var]),
            is_reusable: is_shared && self.unfolded(arm.var) != TypeId::UNIT,
            body: node(arm.body),
        };
        Command::Match {
            scrutinee: var(scrutinee),
            arms: arms.iter().map(arm).chain(default.map(bare_arm)).collect(),
        }
    }

    fn builtin(&self, op: Builtin, args: &[VarId], ty: TypeId) -> Command<TypeId> {
        use Builtin::*;
        match (op, args) {
            (CellNew, _) => make(args, self.storage(ty, false)),
            (ArrayNew | BufferNew, &[length, ..]) if self.small_numbers.contains(&length) => {
                make(args, self.storage(ty, false))
            }
            (ArrayNew | ArrayEmpty | BufferNew | BufferEmpty, _) => make(args, Storage::Fixed),
            (ArrayLen | BufferLen, &[cell]) => Command::Load { cell: var(cell), result: ty },
            (ArraySet, &[array, .., element]) => Command::Make {
                fields: operands(&[element]),
                storage: Storage::Fixed,
                updates: Some(var(array)),
            },
            (ArrayGet | BufferGet | CellGet, &[cell, ..]) => Command::Load { cell: var(cell), result: ty },
            (BufferSet | BufferFill | CellSet, &[cell, .., value]) => {
                Command::Store { cell: var(cell), value: Operand { var: var(value), limit: None } }
            }
            // A string with one owner grows in place.
            (StringConcat, &[front, _]) if matches!(self.purpose, Purpose::Promote(_)) => {
                Command::Make { fields: Vec::new(), storage: Storage::Fixed, updates: Some(var(front)) }
            }
            _ => primitive(args),
        }
    }
}

impl saxc_modes::Program for Description<'_> {
    type Qualifier = TypeId;

    /// An import is described as a primitive, at a node after those of the commands.
    fn size(&self) -> Size {
        Size {
            functions: (self.program.procs.len() + self.methods.len()) as u32,
            variables: self.program.vars.len() as u32,
            nodes: (self.program.cmds.len() + self.program.procs.len()) as u32,
        }
    }

    fn signature(&self, Function(function): Function) -> Signature<TypeId> {
        let program = self.program;
        let (parameters, result, body) = match program.procs.get(ProcId::from_u32(function)) {
            Some(proc) => match proc.body {
                Body::Cmd(root) => (&proc.params[..], proc.result, node(root)),
                Body::Import { .. } => (&[][..], proc.result, Node(program.cmds.len() as u32 + function)),
            },
            None => {
                let method = &self.methods[function as usize - program.procs.len()];
                (method.param.as_slice(), program.cmds[method.body].ty, node(method.body))
            }
        };
        Signature { parameters: self.binders(parameters), result, body }
    }

    fn command(&self, Node(index): Node) -> Command<TypeId> {
        let id = CmdId::from_u32(index);
        let Some(&Cmd { ref kind, ty, .. }) = self.program.cmds.get(id) else { return primitive(&[]) };
        let apply = |closure, args: &[VarId]| Command::Apply {
            closure: var(closure),
            arguments: operands(args),
            result: ty,
        };
        let split = |tuple, bound: &[VarId], body| Command::Split {
            tuple: var(tuple),
            binders: self.binders(bound),
            body: node(body),
        };
        match *kind {
            CmdKind::Id(source) => Command::Move(var(source)),
            CmdKind::Unit | CmdKind::Literal(_) => primitive(&[]),
            CmdKind::Pair(first, second) => make(&[first, second], Storage::None),
            CmdKind::Inject(_, payload) => {
                make(&[payload], self.storage(ty, self.unfolded(payload) == TypeId::UNIT))
            }
            CmdKind::Closure { ref methods, .. } => self.closure(id, ty, methods),
            CmdKind::Cut { var, writer, rest } => {
                Command::Let { binder: self.binder(var), writer: node(writer), rest: node(rest) }
            }
            CmdKind::Catch { var, writer, rest, exception, handler } => Command::Try {
                binder: self.binder(var),
                writer: node(writer),
                rest: node(rest),
                exception: self.binder(exception),
                handler: node(handler),
            },
            CmdKind::Raise(exception) => primitive(&[exception]),
            CmdKind::ReadUnit { scrutinee, body } => split(scrutinee, &[], body),
            CmdKind::ReadPair { scrutinee, first, second, body } => split(scrutinee, &[first, second], body),
            CmdKind::ReadSum { scrutinee, ref arms, default } => self.read_sum(scrutinee, arms, default),
            CmdKind::ReadInteger { scrutinee, ref arms, default } => {
                let arms = arms.iter().map(|arm| arm.body).chain([default]).map(bare_arm).collect();
                Command::Match { scrutinee: var(scrutinee), arms }
            }
            CmdKind::Apply { closure, arg, .. } => apply(closure, &[arg]),
            CmdKind::Select { record, .. } => apply(record, &[]),
            CmdKind::Force(thunk) => Command::Force(var(thunk)),
            CmdKind::Call { proc, ref args, .. } => match self.program.procs[proc].body {
                Body::Cmd(_) => {
                    Command::Call { callee: Function(proc.as_u32()), arguments: operands(args), result: ty }
                }
                Body::Import { .. } => primitive(args),
            },
            CmdKind::Builtin { op, ref args } => self.builtin(op, args, ty),
        }
    }

    fn class(&self, ty: TypeId) -> Class {
        let is_second = self.is_promoted(ty) || self.types.borrow_mut().is_second_class(ty);
        if is_second { Class::Second } else { Class::First }
    }

    fn fits(&self, lower: TypeId, upper: TypeId) -> bool {
        self.class(lower) == Class::First || self.class(upper) == Class::Second
    }
}
