//! The syntax of commands.

use std::sync::Arc;

use crate::{CmdId, Ident, ModeWord, Span, TypeId, TypeParam};

/// A command as it is written.
#[derive(Clone, Debug)]
pub struct Cmd {
    /// Its outermost form.
    pub kind: CmdKind,
    /// Where it is. For a command that contains others, only the part before them.
    pub span: Span,
}

/// The outermost form of a [`Cmd`].
#[derive(Clone, Debug)]
pub enum CmdKind {
    /// `write dest pattern`.
    Write {
        /// The destination.
        dest: Ident,
        /// The value.
        pattern: Pattern,
    },
    /// `write dest 42`.
    WriteLiteral {
        /// The destination.
        dest: Ident,
        /// The value.
        literal: Literal,
    },
    /// `write dest [a] { | pattern => cmd ... }`.
    WriteClosure {
        /// The destination.
        dest: Ident,
        /// Empty unless the closure is a polymorphic function.
        type_params: Vec<TypeParam>,
        /// The last name in each pattern is the destination of its body.
        methods: Vec<Branch>,
    },
    /// `id dest source`.
    Id {
        /// The destination.
        dest: Ident,
        /// The variable that is moved.
        source: Ident,
    },
    /// `call proc[generics] dest args`.
    Call {
        /// A proc or a builtin.
        proc: Ident,
        /// The type and mode arguments.
        generics: Vec<GenericArg>,
        /// The destination.
        dest: Ident,
        /// The arguments.
        args: Vec<Ident>,
    },
    /// `cut var : ty writer rest`, or `cut var : ty writer @catch e { handler } rest`.
    Cut {
        /// The destination of `writer`, and a variable in `rest`.
        var: Ident,
        /// Its type.
        ty: TypeId,
        /// What runs first.
        writer: CmdId,
        /// What runs next.
        rest: CmdId,
        /// What runs instead of `rest` if `writer` raises.
        handler: Option<Handler>,
    },
    /// `read scrutinee { | pattern => cmd ... }`, or `read scrutinee pattern cmd` for one branch.
    Read {
        /// The variable that is taken apart.
        scrutinee: Ident,
        /// The branches.
        branches: Vec<Branch>,
    },
    /// `read => closure[type_args] pattern`.
    Invoke {
        /// A function, lazy record or thunk.
        closure: Ident,
        /// Empty unless the closure is a polymorphic function.
        type_args: Vec<TypeId>,
        /// Its last name is the destination.
        pattern: Pattern,
    },
}

/// `@catch exception { body }`.
#[derive(Clone, Copy, Debug)]
pub struct Handler {
    /// Bound to what was raised.
    pub exception: Ident,
    /// Writes the destination of the cut.
    pub body: CmdId,
    /// Where `@catch exception` is.
    pub span: Span,
}

/// `| pattern => body`.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// What it matches and binds.
    pub pattern: Pattern,
    /// What it runs.
    pub body: CmdId,
}

/// One layer of a value, with names for its parts.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    /// Its form.
    pub kind: PatternKind,
    /// Where it is.
    pub span: Span,
}

/// The form of a [`Pattern`].
#[derive(Clone, Copy, Debug)]
pub enum PatternKind {
    /// `()`.
    Unit,
    /// `(first, second)`.
    Pair(Ident, Ident),
    /// `'label(payload)`.
    Label(Ident, Ident),
    /// `42`, in a branch.
    Integer(i64),
    /// `_`, in a branch.
    Default,
}

/// A constant, which takes its type from its destination.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// An `int`, `i64` or `f64`.
    Integer(i64),
    /// An `f64`.
    Float(f64),
    /// A `string`.
    String(Arc<[u8]>),
}

/// One of the bracketed arguments of a call.
#[derive(Clone, Copy, Debug)]
pub enum GenericArg {
    /// For a type parameter.
    Type(TypeId),
    /// For a mode parameter.
    Mode(ModeWord),
}

impl CmdKind {
    /// Visits the commands directly inside this one, in source order.
    pub fn for_each_child(&self, mut visit: impl FnMut(CmdId)) {
        match self {
            Self::Cut { writer, rest, handler, .. } => {
                [*writer].into_iter().chain(handler.map(|it| it.body)).chain([*rest]).for_each(visit);
            }
            Self::Read { branches, .. } | Self::WriteClosure { methods: branches, .. } => {
                branches.iter().for_each(|branch| visit(branch.body));
            }
            _ => {}
        }
    }

    /// The name of the destination, if this command writes it without the help of another.
    pub(crate) fn dest_mut(&mut self) -> Option<&mut Ident> {
        match self {
            Self::Invoke {
                pattern: Pattern { kind: PatternKind::Pair(_, dest) | PatternKind::Label(_, dest), .. },
                ..
            }
            | Self::Write { dest, .. }
            | Self::WriteLiteral { dest, .. }
            | Self::WriteClosure { dest, .. }
            | Self::Id { dest, .. }
            | Self::Call { dest, .. } => Some(dest),
            Self::Cut { .. } | Self::Read { .. } | Self::Invoke { .. } => None,
        }
    }

    /// The variables that this command itself reads.
    pub(crate) fn operands_mut(&mut self) -> Vec<&mut Ident> {
        match self {
            Self::Write { pattern: Pattern { kind: PatternKind::Pair(first, second), .. }, .. }
            | Self::Invoke {
                closure: first,
                pattern: Pattern { kind: PatternKind::Pair(second, _), .. },
                ..
            } => vec![first, second],
            Self::Write { pattern: Pattern { kind: PatternKind::Label(_, only), .. }, .. }
            | Self::Invoke { closure: only, .. }
            | Self::Id { source: only, .. }
            | Self::Read { scrutinee: only, .. } => vec![only],
            Self::Call { args, .. } => args.iter_mut().collect(),
            Self::Write { .. } | Self::WriteLiteral { .. } | Self::WriteClosure { .. } | Self::Cut { .. } => {
                Vec::new()
            }
        }
    }
}
