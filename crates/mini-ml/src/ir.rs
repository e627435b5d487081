//! The program between ML and Sax. Patterns have become tests, records have become tuples and cells, and calls of known
//! functions have all their arguments.
//!
//! A variable may be bound more than once. A use means the binding that was passed last, among those of the blocks
//! around it and of the operands that were evaluated before it.

use std::rc::Rc;

use saxc::Builtin;

use crate::error::Span;
use crate::shapes::Ty;

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub usize);
    )*};
}

ids!(Var Fun Label);

#[derive(Default)]
pub struct Program<'s> {
    pub vars: Vec<(&'s str, Ty)>,
    /// The first is the whole program.
    pub functions: Vec<Function>,
    /// The names of join points and local functions.
    pub labels: Vec<&'s str>,
}

pub struct Function {
    pub name: String,
    pub generics: Vec<Ty>,
    pub params: Vec<Var>,
    pub body: Expr,
    /// A global, which is computed at the first call.
    pub once: bool,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: Kind,
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone)]
pub enum Kind {
    Const(Const),
    Var(Var),
    /// The operands are evaluated from right to left, as ocamlopt does.
    Op(Op, Vec<Expr>),
    Block(Vec<Statement>, Box<Expr>),
    /// On the alternatives of a sum, or on an integer.
    Case(Box<Expr>, Vec<Arm>),
    /// Join points, for the first expression to [exit](Op::Exit) to. One that exits to itself is a loop.
    Catch(Box<Expr>, Vec<Local>),
    Try(Box<Try>),
    /// A closure, which starts to work when it has all these parameters.
    Lambda(Vec<Var>, Box<Expr>),
}

#[derive(Clone, PartialEq, PartialOrd)]
pub enum Const {
    Integer(i64),
    Float(f64),
    String(Rc<[u8]>),
    /// An alternative without a payload.
    Tag(usize),
}

#[derive(Clone)]
pub enum Op {
    Tuple,
    Inject(usize),
    Builtin(Builtin),
    /// With its type arguments.
    Call(Fun, Rc<[Ty]>),
    CallLocal(Label),
    /// Gives the first operand the others.
    Apply,
    /// Only in tail position of its [`Kind::Catch`].
    Exit(Label),
    Raise,
    /// Brings a 64-bit number into the range of a 63-bit `int`.
    Wrap,
    /// Does as much of that as an index needs that is about to be checked: one that is out of range stays so.
    WrapIndex,
    /// The first operand, which is known to lie between the other two.
    Within,
}

#[derive(Clone)]
pub enum Statement {
    Let(Var, Expr),
    Split(Vec<Var>, Expr),
    Do(Expr),
    /// They may call each other.
    Functions(Vec<Local>),
}

#[derive(Clone)]
pub struct Arm {
    /// The alternative or the number; `None` for the default, which is last.
    pub key: Option<i64>,
    pub payload: Option<Var>,
    pub body: Expr,
}

#[derive(Clone)]
pub struct Local {
    pub label: Label,
    pub params: Vec<Var>,
    pub body: Expr,
}

/// `match value with var -> body | exception exception -> handler`.
#[derive(Clone)]
pub struct Try {
    pub value: Expr,
    pub var: Var,
    pub body: Expr,
    pub exception: Var,
    pub handler: Expr,
}

impl Program<'_> {
    pub fn type_of(&self, var: Var) -> Ty {
        self.vars[var.0].1
    }

    pub fn get(&self, var: Var) -> Expr {
        Expr::new(Kind::Var(var), self.type_of(var))
    }
}

impl Arm {
    pub fn new(key: usize, payload: Option<Var>, body: Expr) -> Arm {
        Arm { key: Some(key as i64), payload, body }
    }

    pub fn default(body: Expr) -> Arm {
        Arm { key: None, payload: None, body }
    }
}

/// The expressions directly inside `$expr`, in the order of evaluation, by shared or by unique reference.
macro_rules! children {
    ($expr:expr, $iter:ident $(, $unique:tt)?) => {{
        let mut found = smallvec::SmallVec::new();
        match & $($unique)? $expr.kind {
            Kind::Const(_) | Kind::Var(_) => {}
            Kind::Op(_, operands) => found.extend(operands.$iter().rev()),
            Kind::Block(statements, last) => {
                for statement in statements {
                    match statement {
                        Statement::Let(_, value) | Statement::Split(_, value) | Statement::Do(value) => found.push(value),
                        Statement::Functions(all) => found.extend(all.$iter().map(|one| & $($unique)? one.body)),
                    }
                }
                found.push(& $($unique)? **last);
            }
            Kind::Case(subject, arms) => {
                found.push(& $($unique)? **subject);
                found.extend(arms.$iter().map(|arm| & $($unique)? arm.body));
            }
            Kind::Catch(body, joins) => {
                found.push(& $($unique)? **body);
                found.extend(joins.$iter().map(|join| & $($unique)? join.body));
            }
            Kind::Try(parts) => {
                let Try { value, body, handler, .. } = & $($unique)? **parts;
                found.extend([value, body, handler]);
            }
            Kind::Lambda(_, body) => found.push(& $($unique)? **body),
        }
        found
    }};
}

impl Expr {
    pub fn new(kind: Kind, ty: Ty) -> Expr {
        Expr { kind, ty, span: Span::NOWHERE }
    }

    pub fn op(op: Op, operands: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
        Expr::new(Kind::Op(op, operands.into()), ty)
    }

    pub fn builtin(builtin: Builtin, operands: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
        Expr::op(Op::Builtin(builtin), operands, ty)
    }

    pub fn call(function: Fun, args: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
        Expr::op(Op::Call(function, Rc::default()), args, ty)
    }

    pub fn constant(value: Const, ty: Ty) -> Expr {
        Expr::new(Kind::Const(value), ty)
    }

    pub fn unit() -> Expr {
        Expr::op(Op::Tuple, [], Ty::UNIT)
    }

    pub fn integer(value: i64, ty: Ty) -> Expr {
        Expr::constant(Const::Integer(value), ty)
    }

    pub fn string(text: impl AsRef<[u8]>) -> Expr {
        Expr::constant(Const::String(text.as_ref().into()), Ty::STRING)
    }

    pub fn bool(value: bool) -> Expr {
        Expr::constant(Const::Tag(value.into()), Ty::BOOL)
    }

    pub fn abort(message: &str, ty: Ty) -> Expr {
        Expr::builtin(Builtin::Abort, [Expr::string(message)], ty)
    }

    pub fn unreachable(ty: Ty) -> Expr {
        Expr::abort("unreachable code", ty)
    }

    pub fn exit(label: Label, args: impl Into<Vec<Expr>>, ty: Ty) -> Expr {
        Expr::op(Op::Exit(label), args, ty)
    }

    pub fn test(builtin: Builtin, a: Expr, b: Expr) -> Expr {
        Expr::builtin(builtin, [a, b], Ty::BOOL)
    }

    /// `self + step`, with no wrapping.
    pub fn plus(self, step: i64) -> Expr {
        let ty = self.ty;
        Expr::builtin(Builtin::Add, [self, Expr::integer(step, ty)], ty)
    }

    pub fn block(statements: impl Into<Vec<Statement>>, last: Expr) -> Expr {
        let (statements, ty) = (statements.into(), last.ty);
        if statements.is_empty() { last } else { Expr::new(Kind::Block(statements, Box::new(last)), ty) }
    }

    pub fn case(self, arms: Vec<Arm>) -> Expr {
        let ty = arms[0].body.ty;
        Expr::new(Kind::Case(Box::new(self), arms), ty)
    }

    pub fn choose(self, yes: Expr, no: Expr) -> Expr {
        self.case(vec![Arm::new(0, None, no), Arm::new(1, None, yes)])
    }

    pub fn not(self) -> Expr {
        self.choose(Expr::bool(false), Expr::bool(true))
    }

    pub fn and(self, other: Expr) -> Expr {
        self.choose(other, Expr::bool(false))
    }

    pub fn or(self, other: Expr) -> Expr {
        self.choose(Expr::bool(true), other)
    }

    pub fn catch(self, label: Label, params: Vec<Var>, body: Expr) -> Expr {
        let ty = self.ty;
        Expr::new(Kind::Catch(Box::new(self), vec![Local { label, params, body }]), ty)
    }

    /// Whether this does no work, and so may be copied and moved.
    pub fn is_atom(&self) -> bool {
        match &self.kind {
            Kind::Const(_) | Kind::Var(_) => true,
            Kind::Op(op, operands) => matches!(op, Op::Tuple) && operands.is_empty(),
            _ => false,
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        if let Kind::Const(Const::Integer(value)) = self.kind { Some(value) } else { None }
    }

    /// Whether this is an operation that never gives a value.
    pub fn stops(&self) -> bool {
        matches!(self.kind, Kind::Op(Op::Raise | Op::Builtin(Builtin::Abort | Builtin::Exit), _))
    }

    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::unit())
    }

    pub fn children(&self) -> smallvec::SmallVec<[&Expr; 4]> {
        children!(self, iter)
    }

    pub fn children_mut(&mut self) -> smallvec::SmallVec<[&mut Expr; 4]> {
        children!(self, iter_mut, mut)
    }

    /// This and every expression in it.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|expr| pending.extend(expr.children())))
    }
}
