//! The syntax of types and modes.

use crate::{Ident, Span, Symbol, TypeId};

/// A type as it is written.
#[derive(Clone, Debug)]
pub struct Type {
    /// Its outermost form.
    pub kind: TypeKind,
    /// Where it is.
    pub span: Span,
}

/// The outermost form of a [`Type`].
#[derive(Clone, Debug)]
pub enum TypeKind {
    /// `1`.
    Unit,
    /// `name` or `name[A, B]`: a type variable, a definition or a builtin type.
    Name(Ident, Vec<TypeId>),
    /// `A * B`.
    Pair(TypeId, TypeId),
    /// `+{'l : A, ...}`.
    Sum(Vec<Field>),
    /// `&{'l : A, ...}`.
    Record(Vec<Field>),
    /// `A => B` or `[a, @shared b] A => B`.
    Function {
        /// Empty unless the function is polymorphic.
        binders: Vec<TypeParam>,
        /// The type of the argument.
        arg: TypeId,
        /// The type of the result.
        result: TypeId,
    },
    /// `@mode A`.
    Moded(ModeWord, TypeId),
}

/// `'label : A`.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// The label.
    pub label: Ident,
    /// Its type.
    pub ty: TypeId,
}

/// `a` or `@shared a`, where it is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeParam {
    /// The variable.
    pub name: Ident,
    /// Whether it is marked `@shared`.
    pub shared: bool,
}

/// One occurrence of a mode.
#[derive(Clone, Copy, Debug)]
pub struct ModeWord {
    /// Which mode it is.
    pub mode: Mode,
    /// Where it occurs.
    pub span: Span,
}

/// What follows an `@` in a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `@lin`.
    Linear,
    /// `@shared`.
    Shared,
    /// `@stack`.
    Stack,
    /// A mode variable or a level.
    Named(Symbol),
}

impl TypeKind {
    /// Visits the types directly inside this one, from left to right.
    pub fn for_each_child(&self, mut visit: impl FnMut(TypeId)) {
        match self {
            Self::Unit => {}
            Self::Name(_, args) => args.iter().copied().for_each(visit),
            Self::Pair(first, second) | Self::Function { arg: first, result: second, .. } => {
                [*first, *second].into_iter().for_each(visit);
            }
            Self::Sum(fields) | Self::Record(fields) => fields.iter().for_each(|field| visit(field.ty)),
            Self::Moded(_, inner) => visit(*inner),
        }
    }
}
