//! The types of both calculi. Bound variables are nameless, so equal types are identical.

use saxc_bitmap::{Bit, TypeVar};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// An unboxed base type.
    Int,
    /// A boxed base type.
    String,
    Var(TypeVar),
    /// Binder `index` of the function type that is `depth` function types out from here.
    Bound {
        depth: usize,
        index: usize,
    },
    /// `∀t̄. parameters → result`, which takes its types and its arguments at once (5.4, uncurrying).
    Function {
        binders: usize,
        parameters: Vec<Type>,
        result: Box<Type>,
    },
    Record(Vec<Type>),
    Sum(Vec<Type>),
    /// `⟨σ⟩`, in the target only: its one value is the bit of `σ`.
    Tag(Box<Type>),
}

impl Type {
    /// The type of `Λbinders. λparameters. result`.
    pub fn function(binders: &[TypeVar], parameters: &[Type], result: &Type) -> Type {
        let close = |ty: &Type| {
            ty.map_leaves(0, &|leaf, depth| {
                let index = binders.iter().position(|&binder| *leaf == Type::Var(binder));
                index.map_or(leaf.clone(), |index| Type::Bound { depth, index })
            })
        };
        let parameters = parameters.iter().map(close).collect();
        Type::Function { binders: binders.len(), parameters, result: Box::new(close(result)) }
    }

    /// The parameters and result at `arguments`, if this is a function with that many binders.
    pub fn instantiate(&self, arguments: &[Type]) -> Option<(Vec<Type>, Type)> {
        let Type::Function { binders, parameters, result } = self else { return None };
        let open = |ty: &Type| {
            ty.map_leaves(0, &|leaf, here| match *leaf {
                Type::Bound { depth, index } if depth == here => arguments[index].clone(),
                _ => leaf.clone(),
            })
        };
        (*binders == arguments.len()).then(|| (parameters.iter().map(open).collect(), open(result)))
    }

    /// The paper's `tagOf`.
    pub fn bit(&self) -> Bit {
        match self {
            Type::Int | Type::Tag(_) => Bit::Zero,
            Type::String | Type::Function { .. } | Type::Record(_) | Type::Sum(_) => Bit::One,
            Type::Var(var) => Bit::Tag(*var),
            Type::Bound { .. } => unreachable!("a function type is instantiated before it is looked into"),
        }
    }

    pub fn tag_of(var: TypeVar) -> Type {
        Type::Tag(Box::new(Type::Var(var)))
    }

    fn map_leaves(&self, depth: usize, map: &impl Fn(&Type, usize) -> Type) -> Type {
        let all = |types: &[Type], depth| types.iter().map(|ty| ty.map_leaves(depth, map)).collect();
        match self {
            Type::Function { binders, parameters, result } => Type::Function {
                binders: *binders,
                parameters: all(parameters, depth + 1),
                result: Box::new(result.map_leaves(depth + 1, map)),
            },
            Type::Record(fields) => Type::Record(all(fields, depth)),
            Type::Sum(cases) => Type::Sum(all(cases, depth)),
            Type::Tag(ty) => Type::Tag(Box::new(ty.map_leaves(depth, map))),
            leaf => map(leaf, depth),
        }
    }
}
