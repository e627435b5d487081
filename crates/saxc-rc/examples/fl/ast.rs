//! The syntax of FL and RL (figure 1). Names are unique within a function.

#![cfg_attr(not(test), expect(dead_code, reason = "only the tests use all of the language"))]

use std::fmt::{self, Display, Formatter};

use crate::store::Val;

/// An occurrence of a variable. In RL the last one on each path is marked, and prints as `x!`.
#[derive(Clone, Debug)]
pub struct Var {
    pub name: String,
    pub is_marked: bool,
}

/// An expression without subexpressions. These are also the right-hand sides of KL.
#[derive(Clone, Debug)]
pub enum Atom {
    Val(Val),
    Var(Var),
    Plus(Var, i64),
    Call(String, Vec<Var>),
    Lookup(Var, Var),
    Update(Var, Var, Var),
    /// `newint` when the element is zero, and `newref` when it is nil.
    New(usize, Val),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Atom(Atom),
    Let(String, Box<Expr>, Box<Expr>),
    IfNonZero(Var, Box<Expr>, Box<Expr>),
    /// Only in RL.
    Release(String, Box<Expr>),
    /// Only during reduction.
    Pop(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub params: Vec<String>,
    pub body: Expr,
}

impl Var {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), is_marked: false }
    }
}

impl Function {
    pub fn new(name: &str, params: &[&str], body: Expr) -> Self {
        Self { name: name.into(), params: params.iter().map(|&param| param.into()).collect(), body }
    }
}

impl Atom {
    /// The occurrences of variables, in order of evaluation.
    pub fn vars(&mut self) -> Vec<&mut Var> {
        match self {
            Self::Val(_) | Self::New(..) => Vec::new(),
            Self::Var(x) | Self::Plus(x, _) => vec![x],
            Self::Call(_, arguments) => arguments.iter_mut().collect(),
            Self::Lookup(array, index) => vec![array, index],
            Self::Update(array, index, element) => vec![array, index, element],
        }
    }
}

impl Display for Var {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name, if self.is_marked { "!" } else { "" })
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Val(value) => write!(f, "{value}"),
            Self::Var(x) => write!(f, "{x}"),
            Self::Plus(x, n) => write!(f, "+({x},{n})"),
            Self::Call(name, arguments) => {
                write!(f, "{name}({})", arguments.iter().map(Var::to_string).collect::<Vec<_>>().join(","))
            }
            Self::Lookup(array, index) => write!(f, "{array}[{index}]"),
            Self::Update(array, index, element) => write!(f, "{array}[{index} -> {element}]"),
            Self::New(length, Val::Nil) => write!(f, "newref({length})"),
            Self::New(length, _) => write!(f, "newint({length})"),
        }
    }
}

/// As in the paper's traces, the body of a `let` is left out unless the alternate flag is given.
impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(atom) => write!(f, "{atom}"),
            Self::Let(name, bound, body) if f.alternate() => write!(f, "let {name} = {bound:#} in {body:#}"),
            Self::Let(name, bound, _) => write!(f, "let {name} = {bound}"),
            Self::IfNonZero(x, yes, no) => write!(f, "ifnz {x} then {yes:#} else {no:#}"),
            Self::Release(name, body) => write!(f, "release({name}, {body:#})"),
            Self::Pop(_) => {
                let (mut depth, mut inner) = (0, self);
                while let Self::Pop(next) = inner {
                    (depth, inner) = (depth + 1, next);
                }
                write!(f, "pop^{depth}({inner})")
            }
        }
    }
}
