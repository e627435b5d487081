//! The types that a builder was told, where the context fixes another.
//!
//! The context decides modes and which labels a value may have, so those may differ. All else must agree.

use rustc_hash::FxHashSet;
use saxc_ast as ast;
use saxc_core::{TypeId, TypeKind};

use crate::checker::{Checked, Checker};

/// The pairs that agree, or are assumed to by the current query.
#[derive(Default)]
pub(crate) struct Agreements(FxHashSet<Comparison>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Comparison {
    types: [TypeId; 2],
    /// Inside polymorphic functions, whose binders may have different names.
    is_under_binders: bool,
}

impl Checker<'_> {
    /// The type `claimed`, if it does not agree with `actual`.
    pub(crate) fn refute_claim(&mut self, claimed: ast::TypeId, actual: TypeId) -> Checked<Option<TypeId>> {
        let syntax = claimed;
        let claimed = self.resolve(syntax, None)?;
        if claimed == actual {
            return Ok(None);
        }
        // The holding rules depend on modes, so only the limit on unfolding matters here.
        self.find_fault(claimed, self.ast[syntax].span)?;
        let mut pending = vec![Comparison { types: [claimed, actual], is_under_binders: false }];
        while let Some(next) = pending.pop() {
            if self.agreements.0.insert(next) && !self.heads_agree(next, &mut pending) {
                self.agreements = Agreements::default();
                return Ok(Some(claimed));
            }
        }
        Ok(None)
    }

    fn heads_agree(&mut self, comparison: Comparison, pending: &mut Vec<Comparison>) -> bool {
        let types = &mut self.program.types;
        let [one, other] = comparison.types.map(|ty| types.head(ty));
        let mut is_under_binders = comparison.is_under_binders;
        let mut children = Vec::new();
        match (&one, &other) {
            _ if one == other => {}
            (TypeKind::Var(a), TypeKind::Var(b)) => {
                return is_under_binders || types.type_vars[*a].name == types.type_vars[*b].name;
            }
            (TypeKind::Sum(_, a), TypeKind::Sum(_, b)) | (TypeKind::Record(_, a), TypeKind::Record(_, b)) => {
                let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
                for field in &**few {
                    let Ok(index) = many.binary_search_by_key(&field.label, |it| it.label) else {
                        return false;
                    };
                    children.push([field.ty, many[index].ty]);
                }
            }
            (TypeKind::Pair(a, b), TypeKind::Pair(c, d)) => children.extend([[*a, *c], [*b, *d]]),
            (
                TypeKind::Function { binders: left, arg: a, result: b, .. },
                TypeKind::Function { binders: right, arg: c, result: d, .. },
            ) if left.len() == right.len() => {
                is_under_binders |= !left.is_empty();
                children.extend([[*a, *c], [*b, *d]]);
            }
            (TypeKind::Lazy(a), TypeKind::Lazy(b))
            | (TypeKind::Array(_, a), TypeKind::Array(_, b))
            | (TypeKind::Buffer(_, a), TypeKind::Buffer(_, b))
            | (TypeKind::Cell(_, a), TypeKind::Cell(_, b)) => children.push([*a, *b]),
            _ => return false,
        }
        pending.extend(children.into_iter().map(|types| Comparison { types, is_under_binders }));
        true
    }
}
