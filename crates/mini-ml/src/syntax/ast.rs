//! The syntax tree. Operators, indexing and `let f x = ..` are already applications and functions.

use std::fmt;

use crate::error::Span;

/// `name` or `Module.name`.
#[derive(Clone, Copy)]
pub struct Path<'s> {
    pub module: Option<&'s str>,
    pub name: &'s str,
    pub span: Span,
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.module {
            Some(module) => write!(f, "{module}.{}", self.name),
            None => f.write_str(self.name),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i32),
    Int32(i32),
    Int64(i64),
    Float(f64),
    Char(u8),
    String(Box<[u8]>),
}

pub enum Item<'s> {
    Statement(Statement<'s>),
    Types(Vec<TypeDecl<'s>>),
    External { name: &'s str, ty: TypeExpr<'s>, primitive: Box<[u8]> },
}

pub enum Statement<'s> {
    Let { recursive: bool, bindings: Vec<Binding<'s>> },
    Open(Path<'s>),
    Do(Expr<'s>),
}

pub struct Binding<'s> {
    pub pattern: Pattern<'s>,
    pub value: Expr<'s>,
}

pub struct Expr<'s> {
    pub kind: ExprKind<'s>,
    pub span: Span,
}

pub enum ExprKind<'s> {
    Literal(Literal),
    Var(Path<'s>),
    Construct(Path<'s>, Option<Box<Expr<'s>>>),
    /// `()` is the empty tuple.
    Tuple(Vec<Expr<'s>>),
    List(Vec<Expr<'s>>),
    Array(Vec<Expr<'s>>),
    Record(Option<Box<Expr<'s>>>, Vec<(Path<'s>, Expr<'s>)>),
    Field(Box<Expr<'s>>, Path<'s>),
    SetField(Box<Expr<'s>>, Path<'s>, Box<Expr<'s>>),
    Apply(Box<Expr<'s>>, Vec<Expr<'s>>),
    /// `function`; `fun x y -> e` is two of these.
    Function(Vec<Arm<'s>>),
    Match(Box<Expr<'s>>, Vec<Arm<'s>>),
    /// A run of `let .. in` and `e;`, and its last expression.
    Block(Vec<Statement<'s>>, Box<Expr<'s>>),
    If(Box<Expr<'s>>, Box<Expr<'s>>, Option<Box<Expr<'s>>>),
    While(Box<Expr<'s>>, Box<Expr<'s>>),
    For {
        index: &'s str,
        bounds: Box<[Expr<'s>; 2]>,
        upward: bool,
        body: Box<Expr<'s>>,
    },
    Annotated(Box<Expr<'s>>, Box<TypeExpr<'s>>),
    Assert(Box<Expr<'s>>),
    Lazy(Box<Expr<'s>>),
}

impl<'s> Expr<'s> {
    /// A value of the standard library, whatever the program has defined.
    pub fn library(module: &'s str, name: &'s str, span: Span) -> Self {
        Expr { kind: ExprKind::Var(Path { module: Some(module), name, span }), span }
    }
}

pub struct Arm<'s> {
    pub pattern: Pattern<'s>,
    pub guard: Option<Expr<'s>>,
    pub body: Expr<'s>,
}

pub struct Pattern<'s> {
    pub kind: PatternKind<'s>,
    pub span: Span,
}

pub enum PatternKind<'s> {
    Any,
    Var(&'s str),
    Literal(Literal),
    CharRange(u8, u8),
    Construct(Path<'s>, Option<Box<Pattern<'s>>>),
    Tuple(Vec<Pattern<'s>>),
    Array(Vec<Pattern<'s>>),
    Record(Vec<(Path<'s>, Pattern<'s>)>),
    Or(Vec<Pattern<'s>>),
    Alias(Box<Pattern<'s>>, &'s str),
    Annotated(Box<Pattern<'s>>, Box<TypeExpr<'s>>),
    Lazy(Box<Pattern<'s>>),
}

pub enum TypeExpr<'s> {
    Any(Span),
    Var(&'s str, Span),
    Named(Path<'s>, Vec<TypeExpr<'s>>),
    Tuple(Vec<TypeExpr<'s>>),
    Arrow(Box<TypeExpr<'s>>, Box<TypeExpr<'s>>),
}

pub struct TypeDecl<'s> {
    pub name: &'s str,
    pub span: Span,
    pub params: Vec<&'s str>,
    pub body: TypeBody<'s>,
}

pub enum TypeBody<'s> {
    Abstract,
    Alias(TypeExpr<'s>),
    Variant(Vec<ConstructorDecl<'s>>),
    Record(Vec<FieldDecl<'s>>),
}

pub struct ConstructorDecl<'s> {
    pub name: &'s str,
    pub span: Span,
    pub args: ConstructorArgs<'s>,
}

pub enum ConstructorArgs<'s> {
    Positional(Vec<TypeExpr<'s>>),
    Record(Vec<FieldDecl<'s>>),
}

pub struct FieldDecl<'s> {
    pub name: &'s str,
    pub span: Span,
    pub mutable: bool,
    pub ty: TypeExpr<'s>,
}
