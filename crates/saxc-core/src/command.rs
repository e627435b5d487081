//! Commands.

use std::sync::Arc;

use cranelift_entity::entity_impl;

use crate::{Builtin, Label, Mode, ProcId, Span, TypeId, TypeVar, VarId};

/// A command of a [`Program`](crate::Program).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CmdId(u32);
entity_impl!(CmdId, "cmd");

/// A command, which computes one value and writes it to its destination.
#[derive(Clone, Debug)]
pub struct Cmd {
    /// What it does.
    pub kind: CmdKind,
    /// The type of its destination.
    pub ty: TypeId,
    /// Where it is. For a command that contains others, only the part before them.
    pub span: Span,
}

/// What a [`Cmd`] does.
#[derive(Clone, Debug)]
pub enum CmdKind {
    /// Moves a variable.
    Id(VarId),
    /// Writes `()`.
    Unit,
    /// Writes a pair.
    Pair(VarId, VarId),
    /// Writes an alternative of a sum.
    Inject(Label, VarId),
    /// Writes a constant.
    Literal(Literal),
    /// Writes a function, lazy record or thunk, according to the type of the destination.
    Closure {
        /// Stand for the binders of a polymorphic function's type within its method.
        type_params: Vec<TypeVar>,
        /// One for a function or thunk. For a record, one per label of its type, in source order.
        methods: Vec<Method>,
    },
    /// Runs `writer`, and then `rest` with the result bound to `var`.
    Cut {
        /// Has the type of the writer's destination.
        var: VarId,
        /// Writes `var`.
        writer: CmdId,
        /// Writes the cut's own destination.
        rest: CmdId,
    },
    /// Like [`CmdKind::Cut`], but runs `handler` instead of `rest` if `writer` raises.
    Catch {
        /// Has the type of the writer's destination, and is in scope in `rest` alone.
        var: VarId,
        /// Writes `var`.
        writer: CmdId,
        /// Writes the command's own destination.
        rest: CmdId,
        /// Bound in `handler` to what was raised.
        exception: VarId,
        /// Writes the command's own destination.
        handler: CmdId,
    },
    /// Raises a value of the program's [type of exceptions](crate::Program::exception).
    Raise(VarId),
    /// Consumes a unit.
    ReadUnit {
        /// The unit.
        scrutinee: VarId,
        /// What runs next.
        body: CmdId,
    },
    /// Takes a pair apart.
    ReadPair {
        /// The pair.
        scrutinee: VarId,
        /// Bound to its first component.
        first: VarId,
        /// Bound to its second component.
        second: VarId,
        /// What runs next.
        body: CmdId,
    },
    /// Branches on a sum.
    ReadSum {
        /// The sum.
        scrutinee: VarId,
        /// At most one per label of the scrutinee's type, in source order.
        arms: Vec<Arm>,
        /// For the labels that have no arm. It does not consume the scrutinee.
        default: Option<CmdId>,
    },
    /// Branches on an `int` or `i64`.
    ReadInteger {
        /// The number.
        scrutinee: VarId,
        /// For distinct values, in source order.
        arms: Vec<IntegerArm>,
        /// For all other values.
        default: CmdId,
    },
    /// Applies a function.
    Apply {
        /// The function.
        closure: VarId,
        /// One per binder of its type.
        type_args: Vec<TypeId>,
        /// The argument.
        arg: VarId,
    },
    /// Runs one method of a lazy record.
    Select {
        /// The record.
        record: VarId,
        /// The method.
        label: Label,
    },
    /// Yields the value of a thunk, which is computed at most once.
    Force(VarId),
    /// Calls a proc.
    Call {
        /// The callee.
        proc: ProcId,
        /// One per type parameter.
        type_args: Vec<TypeId>,
        /// One per mode parameter.
        mode_args: Vec<Mode>,
        /// One per parameter.
        args: Vec<VarId>,
    },
    /// Runs a builtin, at the types of its operands and destination.
    Builtin {
        /// The operation.
        op: Builtin,
        /// The operands.
        args: Vec<VarId>,
    },
}

/// One branch of a [`CmdKind::ReadSum`].
#[derive(Clone, Copy, Debug)]
pub struct Arm {
    /// The alternative that selects it.
    pub label: Label,
    /// Bound to the payload.
    pub var: VarId,
    /// What it runs.
    pub body: CmdId,
}

/// One branch of a [`CmdKind::ReadInteger`].
#[derive(Clone, Copy, Debug)]
pub struct IntegerArm {
    /// The number that selects it.
    pub value: i64,
    /// What it runs.
    pub body: CmdId,
}

/// One way to enter a [`CmdKind::Closure`].
#[derive(Clone, Copy, Debug)]
pub struct Method {
    /// Present for a lazy record only.
    pub label: Option<Label>,
    /// Present for a function only.
    pub param: Option<VarId>,
    /// Writes the result.
    pub body: CmdId,
}

/// A constant.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// An `int`.
    Int(i32),
    /// An `i64`.
    I64(i64),
    /// An `f64`.
    F64(f64),
    /// A `string`.
    String(Arc<[u8]>),
}

impl CmdKind {
    /// Visits the commands directly inside this one, in source order, except that a handler comes last.
    pub fn for_each_child(&self, mut visit: impl FnMut(CmdId)) {
        match self {
            Self::Closure { methods, .. } => methods.iter().for_each(|method| visit(method.body)),
            Self::Cut { writer, rest, .. } => [*writer, *rest].into_iter().for_each(visit),
            Self::ReadUnit { body, .. } | Self::ReadPair { body, .. } => visit(*body),
            Self::Catch { writer, rest, handler, .. } => {
                [*writer, *rest, *handler].into_iter().for_each(visit)
            }
            Self::ReadSum { arms, default, .. } => {
                arms.iter().map(|arm| arm.body).chain(*default).for_each(visit)
            }
            Self::ReadInteger { arms, default, .. } => {
                arms.iter().map(|arm| arm.body).chain([*default]).for_each(visit);
            }
            _ => {}
        }
    }

    /// Visits the variables that this command itself reads, but not those that its children read.
    pub fn for_each_use(&self, mut visit: impl FnMut(VarId)) {
        match *self {
            Self::Unit | Self::Literal(_) | Self::Closure { .. } | Self::Cut { .. } | Self::Catch { .. } => {}
            Self::Id(var)
            | Self::Raise(var)
            | Self::Inject(_, var)
            | Self::Force(var)
            | Self::Select { record: var, .. } => {
                visit(var);
            }
            Self::ReadUnit { scrutinee, .. }
            | Self::ReadPair { scrutinee, .. }
            | Self::ReadInteger { scrutinee, .. }
            | Self::ReadSum { scrutinee, .. } => visit(scrutinee),
            Self::Pair(first, second) | Self::Apply { closure: first, arg: second, .. } => {
                [first, second].into_iter().for_each(visit);
            }
            Self::Call { ref args, .. } | Self::Builtin { ref args, .. } => {
                args.iter().copied().for_each(visit);
            }
        }
    }

    /// Visits the variables that this command binds for its children.
    pub fn for_each_binder(&self, mut visit: impl FnMut(VarId)) {
        match self {
            Self::Closure { methods, .. } => methods.iter().filter_map(|method| method.param).for_each(visit),
            Self::Cut { var, .. } => visit(*var),
            Self::Catch { var: first, exception: second, .. } | Self::ReadPair { first, second, .. } => {
                [*first, *second].into_iter().for_each(visit)
            }
            Self::ReadSum { arms, .. } => arms.iter().for_each(|arm| visit(arm.var)),
            _ => {}
        }
    }
}
