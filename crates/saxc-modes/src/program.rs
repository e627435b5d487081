//! What a client tells the pass about its program.

/// A top-level function, or a method of a closure. A method is numbered after the function it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Function(pub u32);

/// A variable. It has one binder in the whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A place in the tree of [`Command`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub u32);

/// How many there are of each kind of name. Each is numbered from 0; variables and nodes may leave gaps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// The number of [`Function`]s.
    pub functions: u32,
    /// The number of [`Var`]s.
    pub variables: u32,
    /// The number of [`Node`]s.
    pub nodes: u32,
}

/// What a qualifier means at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Its values never point into the stack.
    First,
    /// Its values may.
    Second,
    /// It is a variable that may stand for either. It can be checked, but must be replaced before planning.
    Either,
}

/// A program as trees of commands, each of which computes one value for its *destination*: the variable of
/// the nearest [`Command::Let`] that has it in its writer, or else the result of its function.
pub trait Program {
    /// A storage mode.
    type Qualifier: Copy;

    /// Bounds on the names in use.
    fn size(&self) -> Size;

    /// A function's parameters, result and body.
    fn signature(&self, function: Function) -> Signature<Self::Qualifier>;

    /// The command at `node`. Each node is asked for once.
    fn command(&self, node: Node) -> Command<Self::Qualifier>;

    /// What `qualifier` means at run time.
    fn class(&self, qualifier: Self::Qualifier) -> Class;

    /// The partial order: whether a value at `lower` may be used as, or held by, one at `upper`. It must
    /// never let a second-class value into a first-class one.
    fn fits(&self, lower: Self::Qualifier, upper: Self::Qualifier) -> bool;
}

/// Introduces a variable.
#[derive(Clone, Copy, Debug)]
pub struct Binder<Q> {
    /// The variable.
    pub var: Var,
    /// Its qualifier.
    pub qualifier: Q,
    /// Whether it holds no pointer at all, like a number. Saying so sharpens inference.
    pub is_scalar: bool,
}

/// The outside of a function.
#[derive(Clone, Debug)]
pub struct Signature<Q> {
    /// The parameters.
    pub parameters: Vec<Binder<Q>>,
    /// The qualifier of the result.
    pub result: Q,
    /// Computes the result.
    pub body: Node,
}

/// A variable that is passed or stored.
#[derive(Clone, Copy, Debug)]
pub struct Operand<Q> {
    /// The variable.
    pub var: Var,
    /// The qualifier of the parameter or field that receives it; `None` if the client has checked that.
    pub limit: Option<Q>,
}

/// Whether making a value takes a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// It does not: it is a constant, a closure that captures nothing, or a tuple that is kept in locals.
    None,
    /// It does: on the stack if its destination is second class, and otherwise on the heap.
    Fixed,
    /// Like `Fixed`, but inference may move it from the heap to the stack.
    Inferable,
}

/// One branch of a [`Command::Match`].
#[derive(Clone, Debug)]
pub struct Arm<Q> {
    /// Bound to the fields.
    pub binders: Vec<Binder<Q>>,
    /// Whether the cell that was read could be reused for an inferable [`Command::Make`] in `body`.
    pub is_reusable: bool,
    /// What runs.
    pub body: Node,
}

/// One step of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Command<Q> {
    /// Runs `writer`, and then `rest`. If the variable is first class, what `writer` pushed is dead.
    Let {
        /// The destination of `writer`.
        binder: Binder<Q>,
        /// Runs first.
        writer: Node,
        /// Computes the value of the whole.
        rest: Node,
    },
    /// Like `Let`, but runs `handler` instead of `rest` if `writer` raises, itself or in a callee. Whatever
    /// the class of the variable, all that `writer` pushed is dead by then. Describe a raise as a
    /// [`Command::Primitive`] of the exception, which must be first class.
    Try {
        /// The destination of `writer`.
        binder: Binder<Q>,
        /// Runs first.
        writer: Node,
        /// Computes the value of the whole, if `writer` yields.
        rest: Node,
        /// Bound in `handler` to what was raised.
        exception: Binder<Q>,
        /// Computes the value of the whole, if `writer` raises.
        handler: Node,
    },
    /// Reads the fields of a cell, and runs one arm.
    Match {
        /// The cell.
        scrutinee: Var,
        /// The branches.
        arms: Vec<Arm<Q>>,
    },
    /// Takes apart a tuple that may have been made with [`Storage::None`].
    Split {
        /// The tuple.
        tuple: Var,
        /// Bound to the components.
        binders: Vec<Binder<Q>>,
        /// What runs next.
        body: Node,
    },
    /// Yields a variable.
    Move(Var),
    /// Makes a tuple, a sum, an array or a mutable cell.
    Make {
        /// What it holds.
        fields: Vec<Operand<Q>>,
        /// Whether it takes a cell.
        storage: Storage,
        /// A value whose contents it copies, or which it updates in place if that has no other owner.
        updates: Option<Var>,
    },
    /// Makes a closure at the qualifier of its destination. Its methods share what they capture.
    Closure {
        /// The ways to enter it.
        methods: Vec<Function>,
        /// Whether it takes a cell.
        storage: Storage,
    },
    /// Makes a thunk, which lives on the heap. Its destination and its function's result are first class.
    Thunk(Function),
    /// Calls a top-level function.
    Call {
        /// The function.
        callee: Function,
        /// One for each parameter.
        arguments: Vec<Operand<Q>>,
        /// The qualifier of the result.
        result: Q,
    },
    /// Calls a function that is not described, as when functions are checked one at a time. It is never a
    /// tail call, and leaves data only if its result is second class.
    External {
        /// The arguments.
        arguments: Vec<Operand<Q>>,
        /// The qualifier of the result.
        result: Q,
    },
    /// Calls a method of some closure.
    Apply {
        /// The closure.
        closure: Var,
        /// The arguments.
        arguments: Vec<Operand<Q>>,
        /// The qualifier of the result.
        result: Q,
    },
    /// Yields the value of some thunk.
    Force(Var),
    /// Yields what a mutable cell or an array holds.
    Load {
        /// The cell or array.
        cell: Var,
        /// The qualifier of its contents.
        result: Q,
    },
    /// Changes what a mutable cell or array holds, and yields a scalar.
    Store {
        /// The cell or array.
        cell: Var,
        /// The new contents.
        value: Operand<Q>,
    },
    /// Yields a first-class value, pushes nothing and runs no function. It may keep first-class operands,
    /// but only looks at others.
    Primitive(Vec<Var>),
}

/// A mistake in the client's description of its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The node is beyond [`Size::nodes`], or has two parents.
    #[error("{0:?} is out of range, or is in the tree twice")]
    BadNode(Node),
    /// The variable is beyond [`Size::variables`], or has two binders.
    #[error("{0:?} is out of range, or is bound twice")]
    BadBinder(Var),
    /// The function is beyond [`Size::functions`], is a method twice or out of order, or is a method that
    /// is called directly.
    #[error("{0:?} is out of range, or is misused as a method")]
    BadFunction(Function),
    /// The variable is used outside the function that binds it, or before it is bound.
    #[error("{0:?} is used out of scope")]
    Unbound(Var),
    /// The call does not have one argument for each parameter.
    #[error("the call at {0:?} has the wrong number of arguments")]
    Arity(Node),
    /// A plan was asked for, and the destination of this node is of [`Class::Either`].
    #[error("the destination of {0:?} may be first or second class")]
    Unresolved(Node),
}
