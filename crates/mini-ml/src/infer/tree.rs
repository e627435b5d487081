//! The typed tree: names are resolved, and each use of a polymorphic value has its type arguments.

use std::rc::Rc;

use super::types::{Type, Types};
use crate::error::Span;
use crate::primitive::Primitive;
pub use crate::syntax::ast::Literal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub u32);

pub struct Program<'s> {
    pub types: Types<'s>,
    pub var_names: Vec<&'s str>,
    pub statements: Vec<Statement>,
}

pub enum Statement {
    Do(Expr),
    Let(Let),
    /// Every pattern is a variable, and all are generalised together.
    LetRec {
        quantified: Rc<[Type]>,
        bindings: Vec<(VarId, Expr)>,
    },
}

pub struct Let {
    pub quantified: Rc<[Type]>,
    pub pattern: Pattern,
    /// The pattern's variables.
    pub vars: Vec<(VarId, Type)>,
    pub value: Expr,
    pub span: Span,
}

pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

pub enum ExprKind {
    Literal(Literal),
    /// With a type for each quantified variable of its `let`; none inside its own `let rec`.
    Var(VarId, Vec<Type>),
    /// With its arity.
    Primitive(Primitive, usize),
    /// A constructor's position in its type, and its arguments as one value.
    Construct(usize, Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// The fields in their declared order; those left out come from the base.
    Record(Option<Box<Expr>>, Vec<Option<Expr>>),
    Field(Box<Expr>, usize),
    SetField(Box<Expr>, usize, Box<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    Function(Vec<Arm>),
    Match(Box<Expr>, Vec<Arm>),
    Block(Vec<Statement>, Box<Expr>),
    If(Box<[Expr; 3]>),
    While(Box<[Expr; 2]>),
    For {
        index: VarId,
        bounds: Box<[Expr; 2]>,
        upward: bool,
        body: Box<Expr>,
    },
    Assert(Box<Expr>),
    Lazy(Box<Expr>),
}

pub struct Arm {
    pub pattern: Pattern,
    pub vars: Vec<(VarId, Type)>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub enum Pattern {
    Any,
    /// `p as x`; a variable is `_ as x`.
    Bind(VarId, Box<Pattern>),
    /// Integers or characters, with both ends included.
    Range(i32, i32),
    /// Any other literal.
    Equal(Literal),
    Construct(usize, Box<Pattern>),
    /// A tuple, or all the fields of a record.
    Product(Vec<Pattern>),
    Array(Vec<Pattern>),
    Lazy(Box<Pattern>),
    Or(Vec<Pattern>),
}

impl Pattern {
    pub fn variable(var: VarId) -> Self {
        Pattern::Bind(var, Box::new(Pattern::Any))
    }

    pub fn as_variable(&self) -> Option<VarId> {
        match self {
            Pattern::Bind(var, inner) if matches!(**inner, Pattern::Any) => Some(*var),
            _ => None,
        }
    }
}

impl Expr {
    /// Whether evaluating this surely has no effect and makes nothing mutable.
    pub fn is_value(&self, types: &Types<'_>) -> bool {
        let is_value = |expr: &Expr| expr.is_value(types);
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Var(..) | ExprKind::Primitive(..) | ExprKind::Function(_) => {
                true
            }
            ExprKind::Construct(_, inner) | ExprKind::Lazy(inner) | ExprKind::Field(inner, _) => {
                is_value(inner)
            }
            ExprKind::Tuple(items) | ExprKind::List(items) => items.iter().all(is_value),
            ExprKind::Array(items) => items.is_empty(),
            ExprKind::If(parts) => parts.iter().all(is_value),
            ExprKind::Match(subject, arms) => {
                is_value(subject)
                    && arms.iter().all(|arm| arm.guard.iter().all(is_value) && is_value(&arm.body))
            }
            ExprKind::Record(base, fields) => {
                !types.is_mutable_record(self.ty)
                    && base.as_deref().into_iter().chain(fields.iter().flatten()).all(is_value)
            }
            ExprKind::Block(statements, last) => {
                is_value(last)
                    && statements.iter().all(|statement| match statement {
                        Statement::Do(_) => false,
                        Statement::Let(binding) => is_value(&binding.value),
                        Statement::LetRec { bindings, .. } => {
                            bindings.iter().all(|(_, value)| is_value(value))
                        }
                    })
            }
            _ => false,
        }
    }
}
