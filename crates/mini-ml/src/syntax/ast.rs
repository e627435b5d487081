//! The syntax tree. Operators, indexing and `let f x = ..` are already applications and functions.

use std::fmt;
use std::rc::Rc;

use crate::error::Span;

/// One step of a path: `M`, or `F(X)(Y)`.
#[derive(Clone)]
pub struct Step<'s> {
    pub name: &'s str,
    pub args: Vec<Vec<Step<'s>>>,
}

/// `name` or `A.B.name`.
#[derive(Clone)]
pub struct Path<'s> {
    pub modules: Vec<Step<'s>>,
    pub name: &'s str,
    pub span: Span,
}

/// The first step of a path that starts in the library, whatever the program has defined.
pub const LIBRARY_ROOT: &str = "";

impl<'s> Step<'s> {
    pub fn new(name: &'s str) -> Self {
        Step { name, args: Vec::new() }
    }
}

impl<'s> Path<'s> {
    pub fn bare(name: &'s str, span: Span) -> Self {
        Path { modules: Vec::new(), name, span }
    }

    pub fn library(module: &'s str, name: &'s str, span: Span) -> Self {
        Path { modules: vec![Step::new(LIBRARY_ROOT), Step::new(module)], name, span }
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for step in self.modules.iter().filter(|step| step.name != LIBRARY_ROOT) {
            write!(f, "{}{}.", step.name, "(..)".repeat(step.args.len()))?;
        }
        f.write_str(self.name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    Float(f64),
    Char(u8),
    String(Rc<[u8]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Label<'s> {
    None,
    Named(&'s str),
    Optional(&'s str),
}

/// A phrase of a structure, or one of those that `let .. in` and `;` put before an expression.
pub enum Item<'s> {
    Let { recursive: bool, bindings: Vec<Binding<'s>>, start: Span },
    Do(Expr<'s>),
    External(External<'s>),
    Declare(Declaration<'s>),
    Module(&'s str, ModuleExpr<'s>),
    Open(ModuleExpr<'s>),
    Include(ModuleExpr<'s>),
}

/// A phrase of a signature.
pub enum Spec<'s> {
    Value(&'s str, TypeExpr<'s>, Span),
    Declare(Declaration<'s>),
    /// `type t := ..`.
    LocalTypes(Vec<TypeDecl<'s>>),
    Module(&'s str, ModuleType<'s>),
    /// `module M := N`.
    LocalModule(&'s str, ModuleExpr<'s>),
    Open(ModuleExpr<'s>),
    Include(ModuleType<'s>, Span),
}

/// What reads the same in a structure and in a signature.
pub enum Declaration<'s> {
    Types {
        recursive: bool,
        decls: Vec<TypeDecl<'s>>,
    },
    /// `type 'a t += ..`, or with no `ty`, an exception.
    Extend {
        ty: Option<Path<'s>>,
        params: Vec<TypeParam<'s>>,
        constructors: Vec<ConstructorDecl<'s>>,
    },
    ModuleType(&'s str, Rc<ModuleType<'s>>),
}

pub struct External<'s> {
    pub name: &'s str,
    pub ty: TypeExpr<'s>,
    pub primitive: Rc<[u8]>,
    pub span: Span,
}

pub struct ModuleExpr<'s> {
    pub kind: ModuleKind<'s>,
    pub span: Span,
}

pub enum ModuleKind<'s> {
    Path(Vec<Step<'s>>),
    Structure(Vec<Item<'s>>),
    Functor(Rc<Parameter<'s>>, Rc<ModuleExpr<'s>>),
    /// With no argument, `F ()`.
    Apply(Box<ModuleExpr<'s>>, Option<Box<ModuleExpr<'s>>>),
    Ascribed(Box<ModuleExpr<'s>>, Box<ModuleType<'s>>),
}

/// `(X : S)`, or with no type, `()`.
pub struct Parameter<'s> {
    pub name: &'s str,
    pub ty: Option<ModuleType<'s>>,
}

pub enum ModuleType<'s> {
    Named(Path<'s>),
    Signature(Vec<Spec<'s>>),
    Functor(Rc<Parameter<'s>>, Rc<ModuleType<'s>>),
    With(Box<ModuleType<'s>>, Vec<Constraint<'s>>),
    Of(Box<ModuleExpr<'s>>),
    /// The `N` of `module M = N`.
    Alias(Box<ModuleExpr<'s>>),
}

pub struct Constraint<'s> {
    pub path: Path<'s>,
    /// `:=` rather than `=`.
    pub removes: bool,
    pub kind: ConstraintKind<'s>,
}

pub enum ConstraintKind<'s> {
    Type { params: Vec<TypeParam<'s>>, private: bool, ty: TypeExpr<'s> },
    Module(ModuleExpr<'s>),
    ModuleType(Rc<ModuleType<'s>>),
}

pub struct Binding<'s> {
    pub pattern: Pattern<'s>,
    /// The explicitly polymorphic type of a variable.
    pub scheme: Option<Scheme<'s>>,
    pub value: Expr<'s>,
}

/// `'a 'b. t`, or `type a b. t`.
pub struct Scheme<'s> {
    pub vars: Vec<&'s str>,
    pub locally_abstract: bool,
    pub ty: TypeExpr<'s>,
}

pub struct Expr<'s> {
    pub kind: ExprKind<'s>,
    pub span: Span,
}

pub enum ExprKind<'s> {
    Literal(Literal),
    Var(Path<'s>),
    /// A variable of code that the compiler writes.
    Temporary(usize),
    Construct(Path<'s>, Option<Box<Expr<'s>>>),
    Variant(&'s str, Option<Box<Expr<'s>>>),
    /// `()` is the empty tuple.
    Tuple(Vec<Expr<'s>>),
    List(Vec<Expr<'s>>),
    Array(Vec<Expr<'s>>),
    Record(Option<Box<Expr<'s>>>, Vec<(Path<'s>, Expr<'s>)>),
    Field(Box<Expr<'s>>, Path<'s>),
    SetField(Box<Expr<'s>>, Path<'s>, Box<Expr<'s>>),
    Apply(Box<Expr<'s>>, Vec<(Label<'s>, Expr<'s>)>),
    /// `function`; `fun x y -> e` is two of these.
    Function {
        label: Label<'s>,
        default: Option<Box<Expr<'s>>>,
        arms: Vec<Arm<'s>>,
    },
    /// `fun (type a) -> e`.
    NewType(&'s str, Box<Expr<'s>>),
    Match(Box<Expr<'s>>, Vec<Arm<'s>>),
    Try(Box<Expr<'s>>, Vec<Arm<'s>>),
    /// A run of `let .. in` and `e;`, and its last expression.
    Block(Vec<Item<'s>>, Box<Expr<'s>>),
    If(Box<Expr<'s>>, Box<Expr<'s>>, Option<Box<Expr<'s>>>),
    While(Box<Expr<'s>>, Box<Expr<'s>>),
    For {
        index: &'s str,
        bounds: Box<[Expr<'s>; 2]>,
        upward: bool,
        body: Box<Expr<'s>>,
    },
    Annotated(Box<Expr<'s>>, Box<TypeExpr<'s>>),
    Coerced(Box<Expr<'s>>, Box<TypeExpr<'s>>),
    Assert(Box<Expr<'s>>),
    Lazy(Box<Expr<'s>>),
    /// The `.` of `| p -> .`.
    Unreachable,
    /// The part of a format that scans: `Some e` if the program uses `Scanf`, and otherwise `None`.
    Scanner(Box<Expr<'s>>),
}

impl<'s> Expr<'s> {
    pub fn var(path: Path<'s>) -> Self {
        Expr { span: path.span, kind: ExprKind::Var(path) }
    }

    pub fn apply(self, args: impl IntoIterator<Item = Expr<'s>>, span: Span) -> Self {
        let args = args.into_iter().map(|arg| (Label::None, arg)).collect();
        Expr { kind: ExprKind::Apply(Box::new(self), args), span }
    }

    pub fn lambda(pattern: Pattern<'s>, body: Expr<'s>) -> Self {
        let span = pattern.span.to(body.span);
        let arms = vec![Arm { pattern, guard: None, body }];
        Expr { kind: ExprKind::Function { label: Label::None, default: None, arms }, span }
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
    Temporary(usize),
    Literal(Literal),
    CharRange(u8, u8),
    Construct(Path<'s>, Option<Box<Pattern<'s>>>),
    Variant(&'s str, Option<Box<Pattern<'s>>>),
    /// `#t`.
    VariantsOf(Path<'s>),
    Tuple(Vec<Pattern<'s>>),
    Array(Vec<Pattern<'s>>),
    Record(Vec<(Path<'s>, Pattern<'s>)>),
    Or(Vec<Pattern<'s>>),
    Alias(Box<Pattern<'s>>, &'s str),
    Annotated(Box<Pattern<'s>>, Box<TypeExpr<'s>>),
    Lazy(Box<Pattern<'s>>),
    Exception(Box<Pattern<'s>>),
    Open(Vec<Step<'s>>, Box<Pattern<'s>>),
}

pub enum TypeExpr<'s> {
    Any(Span),
    Var(&'s str, Span),
    Named(Path<'s>, Vec<TypeExpr<'s>>),
    Tuple(Vec<TypeExpr<'s>>),
    Arrow(Label<'s>, Box<TypeExpr<'s>>, Box<TypeExpr<'s>>),
    Alias(Box<TypeExpr<'s>>, &'s str, Span),
    Variants(Vec<RowItem<'s>>, RowBound<'s>, Span),
}

pub enum RowItem<'s> {
    Tag(&'s str, Option<TypeExpr<'s>>),
    Inherit(TypeExpr<'s>),
}

pub enum RowBound<'s> {
    Exactly,
    AtLeast,
    /// With the tags that must be there.
    AtMost(Vec<&'s str>),
}

#[derive(Clone, Copy)]
pub struct TypeParam<'s> {
    pub name: &'s str,
    /// `+`, `-` or nothing.
    pub sign: &'s str,
}

pub struct TypeDecl<'s> {
    pub name: &'s str,
    pub span: Span,
    pub params: Vec<TypeParam<'s>>,
    pub manifest: Option<TypeExpr<'s>>,
    pub private: bool,
    pub body: TypeBody<'s>,
}

pub enum TypeBody<'s> {
    Abstract,
    Extensible,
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
    /// `exception E = F`.
    Rebind(Path<'s>),
}

pub struct FieldDecl<'s> {
    pub name: &'s str,
    pub span: Span,
    pub mutable: bool,
    /// The variables of a polymorphic field.
    pub vars: Vec<&'s str>,
    pub ty: TypeExpr<'s>,
}
