//! What a command may use.

use std::fmt::{self, Display};

use crate::types::{Label, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Name(pub usize);

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub name: Name,
    pub ty: Type,
    /// Whether the result of the block should still come to depend on it.
    pub pending: bool,
    /// Whether it is a proper part of the value on which the proc recurses.
    pub smaller: bool,
}

/// How polymorphic code makes and observes the values of a type variable.
#[derive(Clone, Copy)]
pub(crate) struct Dictionary {
    pub variable: Type,
    pub make: Name,
    pub digest: Name,
}

/// Leave to call procs that are still being generated.
#[derive(Clone)]
pub(crate) struct Recursion {
    pub callees: Vec<usize>,
    /// The counter to pass on. Without one, the first argument must be a smaller variable.
    pub fuel: Option<Name>,
    pub calls_left: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Scope {
    /// A linear variable is removed when it is used, and none may be left at the end of a block.
    pub variables: Vec<Variable>,
    pub dictionaries: Vec<Dictionary>,
    pub has_mode_variables: bool,
    /// Inside a closure, a raise does not excuse the linear variables from outside it.
    pub is_in_closure: bool,
    pub recursion: Option<Recursion>,
    /// The label of the arm that this is in, which a rebuilt value should get again.
    pub label: Option<Label>,
    /// The number of lines in the program past which this block only winds up.
    pub limit: usize,
}

/// Where a command writes.
#[derive(Clone, Copy)]
pub(crate) struct Dest {
    pub name: Name,
    pub ty: Type,
    /// Whether the command has to be wrapped in a `cut` that declares it.
    pub is_cut: bool,
    /// Whether this is the last chance to use the variables in scope.
    pub is_last: bool,
}

impl Dest {
    /// The destination of a whole block.
    pub fn tail(name: Name, ty: Type) -> Self {
        Self { name, ty, is_cut: false, is_last: true }
    }
}

impl Display for Dest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
