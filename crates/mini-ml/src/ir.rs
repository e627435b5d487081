//! The monomorphic program, between ML and Sax.
//!
//! All functions stand at the top level and take all their parameters at once, but still mention the
//! variables of the functions that they were written in. Patterns have become switches and joins.

use std::rc::Rc;

use saxc::Builtin;

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub usize);
    )*};
}

ids!(Ty Var Fun Label);

impl Ty {
    pub const UNIT: Ty = Ty(0);
    /// Also `char` and `int32`.
    pub const INT: Ty = Ty(1);
    pub const INT64: Ty = Ty(2);
    pub const FLOAT: Ty = Ty(3);
    pub const STRING: Ty = Ty(4);
    pub const BOOL: Ty = Ty(5);
}

/// Except in variants and records, the parts of a type come before it in [`Program::shapes`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape<'s> {
    Int,
    Int64,
    Float,
    String,
    Tuple(Rc<[Ty]>),
    Arrow(Ty, Ty),
    Array(Ty),
    Lazy(Ty),
    Variant(&'s str, Rc<[Constructor<'s>]>),
    /// With the tuple of its fields.
    Record(&'s str, Storage, Ty),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Constructor<'s> {
    pub name: &'s str,
    pub arity: usize,
    pub payload: Ty,
}

/// Where a record keeps its fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Storage {
    Inline,
    Boxed,
    /// A record with a mutable field, such as a `ref`.
    Cell,
}

pub struct Program<'s> {
    pub shapes: Vec<Shape<'s>>,
    pub vars: Vec<(&'s str, Ty)>,
    /// The first is the whole program.
    pub functions: Vec<Function<'s>>,
    pub label_count: usize,
}

pub struct Function<'s> {
    pub name: &'s str,
    pub params: Vec<Var>,
    pub body: Expr,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: Kind,
    pub ty: Ty,
}

#[derive(Clone)]
pub enum Kind {
    Const(Const),
    Var(Var),
    /// The operands are evaluated from right to left, as ocamlopt does.
    Op(Op, Vec<Expr>),
    Block(Vec<Statement>, Box<Expr>),
    /// With a case for each constructor, in order, which may name its payload.
    Switch(Box<Expr>, Vec<(Option<Var>, Expr)>),
    /// Join points, for the first expression to [exit](Op::Exit) to.
    Catch(Box<Expr>, Vec<Handler>),
}

#[derive(Clone, PartialEq, PartialOrd)]
pub enum Const {
    Int(i32),
    Int64(i64),
    Float(f64),
    String(Rc<[u8]>),
    /// A constructor without arguments.
    Tag(usize),
}

#[derive(Clone, Copy)]
pub enum Op {
    Tuple,
    Construct(usize),
    /// From the tuple of a record's fields to the record.
    Pack,
    Unpack,
    /// Replaces all the fields of the first operand, a [`Storage::Cell`].
    Store,
    Builtin(Builtin),
    Call(Fun),
    /// A function with fewer operands than it has parameters.
    Closure(Fun),
    /// Gives the first operand the others.
    Apply,
    /// A thunk, of a function without parameters.
    Delay(Fun),
    Force,
    /// Only in tail position of its [`Kind::Catch`].
    Exit(Label),
}

#[derive(Clone)]
pub enum Statement {
    Let(Var, Expr),
    Split(Vec<Var>, Expr),
    Do(Expr),
}

/// A handler also sees the variables that are bound at all its exits, as a pattern's are. One that exits
/// to itself is a loop.
#[derive(Clone)]
pub struct Handler {
    pub label: Label,
    pub params: Vec<Var>,
    pub body: Expr,
}

impl Statement {
    pub fn parts(&self) -> (&[Var], &Expr) {
        match self {
            Statement::Let(var, value) => (std::slice::from_ref(var), value),
            Statement::Split(vars, value) => (vars, value),
            Statement::Do(value) => (&[], value),
        }
    }
}

fn is_negation(cases: &[(Option<Var>, Expr)]) -> bool {
    matches!((&cases[0].1.kind, &cases[1].1.kind), (Kind::Const(Const::Tag(1)), Kind::Const(Const::Tag(0))))
}

impl Expr {
    pub fn op(op: Op, operands: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
        Expr { kind: Kind::Op(op, operands.into()), ty }
    }

    pub fn builtin(builtin: Builtin, operands: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
        Expr::op(Op::Builtin(builtin), operands, ty)
    }

    pub fn constant(value: Const, ty: Ty) -> Expr {
        Expr { kind: Kind::Const(value), ty }
    }

    pub fn unit() -> Expr {
        Expr::op(Op::Tuple, [], Ty::UNIT)
    }

    pub fn int(value: i32) -> Expr {
        Expr::constant(Const::Int(value), Ty::INT)
    }

    pub fn bool(value: bool) -> Expr {
        Expr::constant(Const::Tag(value.into()), Ty::BOOL)
    }

    pub fn abort(message: &str, ty: Ty) -> Expr {
        Expr::builtin(
            Builtin::Abort,
            [Expr::constant(Const::String(message.as_bytes().into()), Ty::STRING)],
            ty,
        )
    }

    pub fn exit(label: Label, ty: Ty) -> Expr {
        Expr::op(Op::Exit(label), [], ty)
    }

    pub fn test(builtin: Builtin, a: Expr, b: Expr) -> Expr {
        Expr::builtin(builtin, [a, b], Ty::BOOL)
    }

    pub fn block(statements: impl Into<Vec<Statement>>, last: Expr) -> Expr {
        let statements = statements.into();
        if statements.is_empty() {
            last
        } else {
            Expr { ty: last.ty, kind: Kind::Block(statements, Box::new(last)) }
        }
    }

    pub fn switch(self, cases: Vec<(Option<Var>, Expr)>) -> Expr {
        Expr { ty: cases[0].1.ty, kind: Kind::Switch(Box::new(self), cases) }
    }

    pub fn choose(self, yes: Expr, no: Expr) -> Expr {
        match self.kind {
            Kind::Block(statements, last) => Expr::block(statements, last.choose(yes, no)),
            Kind::Switch(negated, cases) if negated.ty == Ty::BOOL && is_negation(&cases) => {
                negated.choose(no, yes)
            }
            kind => Expr { kind, ..self }.switch(vec![(None, no), (None, yes)]),
        }
    }

    pub fn not(self) -> Expr {
        self.choose(Expr::bool(false), Expr::bool(true))
    }

    pub fn catch(self, label: Label, params: Vec<Var>, body: Expr) -> Expr {
        Expr { ty: self.ty, kind: Kind::Catch(Box::new(self), vec![Handler { label, params, body }]) }
    }

    /// Visits the expressions directly inside this one, each with the variables that are bound next to it.
    pub fn for_each_child<'e>(&'e self, mut visit: impl FnMut(&'e [Var], &'e Expr)) {
        match &self.kind {
            Kind::Const(_) | Kind::Var(_) => {}
            Kind::Op(_, operands) => operands.iter().for_each(|operand| visit(&[], operand)),
            Kind::Block(statements, last) => {
                statements.iter().map(Statement::parts).for_each(|(vars, value)| visit(vars, value));
                visit(&[], last);
            }
            Kind::Switch(subject, cases) => {
                visit(&[], subject);
                cases.iter().for_each(|(payload, body)| visit(payload.as_slice(), body));
            }
            Kind::Catch(body, handlers) => {
                visit(&[], body);
                handlers.iter().for_each(|handler| visit(&handler.params, &handler.body));
            }
        }
    }
}
