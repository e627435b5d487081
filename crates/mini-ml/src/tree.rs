//! The typed program. It has no modules, labels or formats, and every name is resolved.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Span;
use crate::primitive::Primitive;
use crate::syntax::ast::Literal;
use crate::types::{DeclId, Type, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VarId(pub u32);

/// An exception, or another constructor of an extensible type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExtensionId(pub u32);

/// In the order of `predefined.ml`.
impl ExtensionId {
    pub const MATCH_FAILURE: ExtensionId = ExtensionId(0);
    pub const ASSERT_FAILURE: ExtensionId = ExtensionId(1);
    pub const INVALID_ARGUMENT: ExtensionId = ExtensionId(2);
    pub const DIVISION_BY_ZERO: ExtensionId = ExtensionId(3);
}

pub struct Program<'s> {
    pub types: Types<'s>,
    pub vars: Vec<Variable<'s>>,
    /// Their full names.
    pub extensions: Vec<Rc<str>>,
    /// The program's own top-level phrases, in order.
    pub statements: Vec<Statement<'s>>,
    /// The definition of each top-level variable, the library's included.
    pub globals: FxHashMap<VarId, Rc<Group<'s>>>,
    pub uses: Uses<'s>,
}

/// What is known of the code that the program can reach.
#[derive(Default)]
pub struct Uses<'s> {
    /// The type variables that a definition must be copied for.
    pub needed: FxHashSet<Type>,
    /// The types of the values that contain themselves.
    pub knotted: FxHashSet<DeclId>,
    /// The values of the library that generated code calls, by name.
    pub hooks: FxHashMap<&'static str, Rc<Expr<'s>>>,
    pub reached: FxHashSet<VarId>,
    pub scans: bool,
}

pub struct Variable<'s> {
    pub name: &'s str,
    /// The modules around its definition, each followed by a dot.
    pub module: Rc<str>,
    pub ty: Type,
}

#[derive(Clone)]
pub enum Statement<'s> {
    Define(Rc<Group<'s>>),
    /// `let p = e`, with nothing polymorphic in `p`. At the top level `p` binds no variable.
    Match(Rc<(Pattern<'s>, Expr<'s>)>),
}

/// One `let x = e`, or the whole of a `let rec`.
pub struct Group<'s> {
    /// The type variables that it generalises.
    pub params: Vec<Type>,
    pub members: Vec<Member<'s>>,
    pub recursive: bool,
    /// Whether evaluating it again, or not at all, cannot be noticed.
    pub copyable: bool,
}

pub struct Member<'s> {
    pub var: VarId,
    pub value: Expr<'s>,
    pub early: EarlyUse,
}

/// How a value of a `let rec` is mentioned before it has been computed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum EarlyUse {
    Never,
    /// Under `fun` or `lazy`.
    Delayed,
    /// As a part of a value.
    Stored,
}

/// What each generalised variable stands for in one use. A use within a `let rec` may leave some as they are.
pub type Instance = Rc<[(Type, Type)]>;

pub struct Expr<'s> {
    pub kind: Kind<'s>,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tag<'s> {
    Declared(usize),
    /// One that is declared within an expression has a variable with the stamp of that evaluation.
    Extension(ExtensionId, Option<VarId>),
    Variant(&'s str),
}

pub enum Kind<'s> {
    Literal(Literal),
    Var(VarId, Instance),
    /// With its number of operands.
    Primitive(Primitive, usize),
    Construct(Tag<'s>, Vec<Expr<'s>>),
    Tuple(Vec<Expr<'s>>),
    List(Vec<Expr<'s>>),
    Array(Vec<Expr<'s>>),
    /// The fields in their declared order; those that are missing come from the base.
    Record(Option<Box<Expr<'s>>>, Vec<Option<Expr<'s>>>),
    Field(Box<Expr<'s>>, usize),
    SetField(Box<Expr<'s>>, usize, Box<Expr<'s>>),
    /// The value of a polymorphic field, with the variables that stand for those of the field's type.
    Generalised(Vec<Type>, Box<Expr<'s>>),
    /// A use of a polymorphic field.
    Instantiated(Box<Expr<'s>>, Vec<Type>),
    Apply(Box<Expr<'s>>, Vec<Expr<'s>>),
    /// Nothing happens until it has all its parameters.
    Function(Vec<VarId>, Box<Expr<'s>>),
    /// With no `arms`, the subject's value is the result. The `handlers` catch what the subject raises.
    Match {
        subject: Box<Expr<'s>>,
        arms: Vec<Arm<'s>>,
        handlers: Vec<Arm<'s>>,
    },
    Block(Vec<Statement<'s>>, Box<Expr<'s>>),
    If(Box<[Expr<'s>; 3]>),
    While(Box<[Expr<'s>; 2]>),
    /// The two bounds, and the body.
    For {
        index: VarId,
        upward: bool,
        parts: Box<[Expr<'s>; 3]>,
    },
    /// Raises `Match_failure` or `Assert_failure` with this place.
    Fail(ExtensionId),
    /// Around the call that makes a lazy value.
    Lazy(Box<Expr<'s>>),
    /// A number that is new each time.
    Stamp,
    /// `Some e` if the program [scans](Uses::scans), and otherwise `None`.
    Scanner(Box<Expr<'s>>),
}

pub struct Arm<'s> {
    pub pattern: Pattern<'s>,
    pub guard: Option<Expr<'s>>,
    pub body: Expr<'s>,
}

pub struct Pattern<'s> {
    pub kind: PatternKind<'s>,
    pub ty: Type,
    pub span: Span,
}

pub enum PatternKind<'s> {
    Any,
    /// The variable's type may be more general than the pattern's, as in `Error _ as e`.
    Bind(VarId, Box<Pattern<'s>>),
    Literal(Literal),
    Range(u8, u8),
    Construct(Tag<'s>, Vec<Pattern<'s>>),
    /// All the items of a tuple, or all the fields of a record.
    Product(Vec<Pattern<'s>>),
    Array(Vec<Pattern<'s>>),
    Or(Vec<Pattern<'s>>),
    /// With the function that forces.
    Lazy(Box<Expr<'s>>, Box<Pattern<'s>>),
}

impl<'s> Pattern<'s> {
    pub fn children(&self) -> &[Pattern<'s>] {
        use PatternKind::*;
        match &self.kind {
            Any | Literal(_) | Range(..) => &[],
            Bind(_, inner) | Lazy(_, inner) => std::slice::from_ref(inner),
            Construct(_, items) | Product(items) | Array(items) | Or(items) => items,
        }
    }

    pub fn is_any(&self) -> bool {
        matches!(self.kind, PatternKind::Any)
    }

    pub fn as_variable(&self) -> Option<VarId> {
        match &self.kind {
            PatternKind::Bind(var, inner) if inner.is_any() => Some(*var),
            _ => None,
        }
    }
}

/// A part of an expression.
#[derive(Clone, Copy)]
pub enum Part<'e, 's> {
    Expr(&'e Expr<'s>),
    Pattern(&'e Pattern<'s>),
    Group(&'e Group<'s>),
}

impl<'s> Statement<'s> {
    pub fn parts(&self) -> impl Iterator<Item = Part<'_, 's>> {
        match self {
            Statement::Define(group) => [Some(Part::Group(group)), None],
            Statement::Match(both) => [Some(Part::Pattern(&both.0)), Some(Part::Expr(&both.1))],
        }
        .into_iter()
        .flatten()
    }
}

impl<'e, 's> Part<'e, 's> {
    /// Adds the parts that are directly inside this one.
    pub fn push_children(self, parts: &mut Vec<Part<'e, 's>>) {
        let expr = match self {
            Part::Expr(expr) => expr,
            Part::Group(group) => {
                return parts.extend(group.members.iter().map(|member| Part::Expr(&member.value)));
            }
            Part::Pattern(pattern) => {
                if let PatternKind::Lazy(force, _) = &pattern.kind {
                    parts.push(Part::Expr(force));
                }
                return parts.extend(pattern.children().iter().map(Part::Pattern));
            }
        };
        let mut add = |exprs: &mut dyn Iterator<Item = &'e Expr<'s>>| parts.extend(exprs.map(Part::Expr));
        match &expr.kind {
            Kind::Literal(_) | Kind::Var(..) | Kind::Primitive(..) | Kind::Fail(_) | Kind::Stamp => {}
            Kind::Construct(_, items) | Kind::Tuple(items) | Kind::List(items) | Kind::Array(items) => {
                add(&mut items.iter());
            }
            Kind::Record(base, fields) => {
                add(&mut base.as_deref().into_iter().chain(fields.iter().flatten()))
            }
            Kind::Field(inner, _)
            | Kind::Generalised(_, inner)
            | Kind::Instantiated(inner, _)
            | Kind::Function(_, inner)
            | Kind::Lazy(inner)
            | Kind::Scanner(inner) => parts.push(Part::Expr(inner)),
            Kind::SetField(record, _, value) => add(&mut [&**record, value].into_iter()),
            Kind::Apply(function, args) => add(&mut args.iter().chain([&**function])),
            Kind::If(three) | Kind::For { parts: three, .. } => add(&mut three.iter()),
            Kind::While(two) => add(&mut two.iter()),
            Kind::Match { subject, arms, handlers } => {
                parts.push(Part::Expr(subject));
                for arm in arms.iter().chain(handlers) {
                    parts.push(Part::Pattern(&arm.pattern));
                    parts.extend(arm.guard.iter().chain([&arm.body]).map(Part::Expr));
                }
            }
            Kind::Block(statements, last) => {
                parts.extend(statements.iter().flat_map(Statement::parts).chain([Part::Expr(last)]));
            }
        }
    }
}

impl<'s> Expr<'s> {
    pub fn is_constant_constructor(&self) -> bool {
        matches!(&self.kind, Kind::Construct(_, args) if args.is_empty())
    }
}
