//! Coinductive subtyping.
//!
//! Every rule is a conjunction, so a query is a search of the pairs of types that it reaches: it holds
//! unless one of them fails outright. The pairs of a successful search are remembered as true, and those
//! on the way to a failure as false. The search is breadth first, so a mismatch has the shortest path.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc_core::{Field, Label, Substitution, TypeId, TypeKind, TypeVar, TypeVarData, Types};

use super::mismatch::{Cause, Mismatch, Step};
use crate::checker::Checker;

type Pair = (TypeId, TypeId);

#[derive(Default)]
pub(crate) struct Subtyping {
    /// True, or assumed by the current query.
    holds: FxHashSet<Pair>,
    fails: FxHashMap<Pair, Mismatch>,
    /// Variables that stand for the binders of polymorphic functions: the plain ones, and the shared.
    skolems: [Vec<TypeVar>; 2],
    goals: Vec<Goal>,
}

#[derive(Clone, Copy)]
struct Goal {
    pair: Pair,
    /// The goal that needs this one, and why.
    parent: Option<(usize, Step)>,
}

impl Checker<'_> {
    /// Whether a `sub` can be used as a `sup`.
    pub(crate) fn subtype(&mut self, sub: TypeId, sup: TypeId) -> Result<(), Mismatch> {
        self.subtyping.goals.clear();
        self.subtyping.require((sub, sup), None);
        let mut next = 0;
        while let Some(&Goal { pair, .. }) = self.subtyping.goals.get(next) {
            let outcome = match self.subtyping.fails.get(&pair) {
                Some(known) => Err(known.clone()),
                None => self.decompose(pair, next).map_err(|cause| Mismatch::new(pair.0, pair.1, cause)),
            };
            outcome.map_err(|mismatch| self.subtyping.refute(next, mismatch))?;
            next += 1;
        }
        Ok(())
    }

    /// Compares the outermost constructors, and adds the goals for what is inside them.
    fn decompose(&mut self, (sub, sup): Pair, goal: usize) -> Result<(), Cause> {
        let (types, state) = (&mut self.program.types, &mut self.subtyping);
        let (sub, sup) = (types.unfold(sub), types.unfold(sup));
        if sub == sup {
            return Ok(());
        }
        let kinds = (types.kind(sub).clone(), types.kind(sup).clone());
        let modes = kinds.0.mode().zip(kinds.1.mode());
        let mut require = |pair, step| state.require(pair, Some((goal, step)));
        match kinds {
            (TypeKind::Pair(a, b), TypeKind::Pair(c, d)) => {
                require((a, c), Step::First);
                require((b, d), Step::Second);
            }
            (TypeKind::Sum(_, fewer), TypeKind::Sum(_, more)) => {
                for &Field { label, ty } in &*fewer {
                    require((ty, find(&more, label).ok_or(Cause::ExtraLabel(label))?), Step::Label(label));
                }
            }
            (TypeKind::Record(_, more), TypeKind::Record(_, fewer)) => {
                for &Field { label, ty } in &*fewer {
                    require((find(&more, label).ok_or(Cause::MissingLabel(label))?, ty), Step::Label(label));
                }
            }
            (TypeKind::Lazy(a), TypeKind::Lazy(b)) => require((a, b), Step::Result),
            (TypeKind::Array(_, a), TypeKind::Array(_, b)) => require((a, b), Step::Element),
            (TypeKind::Cell(_, a), TypeKind::Cell(_, b))
            | (TypeKind::Buffer(_, a), TypeKind::Buffer(_, b)) => {
                require((a, b), Step::Mutable);
                require((b, a), Step::Mutable);
            }
            (
                TypeKind::Function { binders: left, arg: a, result: b, .. },
                TypeKind::Function { binders: right, arg: c, result: d, .. },
            ) => {
                let shared = |binder: &TypeVar| types.type_vars[*binder].shared;
                if !left.iter().map(shared).eq(right.iter().map(shared)) {
                    return Err(Cause::Binders);
                }
                let skolems = state.skolems_for(types, &left, (sub, sup));
                let ([a, b], [c, d]) =
                    (open(types, &left, &skolems, [a, b]), open(types, &right, &skolems, [c, d]));
                state.require((c, a), Some((goal, Step::Argument)));
                state.require((b, d), Some((goal, Step::Result)));
            }
            _ => return Err(Cause::Shape),
        }
        match modes {
            Some((lower, upper)) if !self.order.le(types, lower, upper) => Err(Cause::Mode(lower, upper)),
            _ => Ok(()),
        }
    }
}

impl Subtyping {
    fn require(&mut self, pair: Pair, parent: Option<(usize, Step)>) {
        if pair.0 != pair.1 && self.holds.insert(pair) {
            self.goals.push(Goal { pair, parent });
        }
    }

    /// Withdraws the assumptions of this query, and carries `mismatch` from `goal` up to its root.
    fn refute(&mut self, mut goal: usize, mut mismatch: Mismatch) -> Mismatch {
        for assumed in &self.goals {
            self.holds.remove(&assumed.pair);
        }
        loop {
            self.fails.insert(self.goals[goal].pair, mismatch.clone());
            let Some((parent, step)) = self.goals[goal].parent else { return mismatch };
            mismatch.enclose(step);
            goal = parent;
        }
    }

    /// A variable for each of `binders`: the least that are free in neither type. Fresh ones would make
    /// the comparison of recursive types endless.
    fn skolems_for(&mut self, types: &mut Types, binders: &[TypeVar], (sub, sup): Pair) -> Vec<TypeId> {
        let mut taken = [0, 0];
        let choose = |&binder: &TypeVar| loop {
            let shared = types.type_vars[binder].shared;
            let (pool, taken) = (&mut self.skolems[usize::from(shared)], &mut taken[usize::from(shared)]);
            if *taken == pool.len() {
                let name = format!("${}{taken}", if shared { "s" } else { "a" }).into();
                pool.push(types.type_vars.push(TypeVarData { name, shared }));
            }
            let skolem = pool[*taken];
            *taken += 1;
            if [sub, sup].iter().all(|&ty| types.free_vars(ty).binary_search(&skolem).is_err()) {
                break types.intern(TypeKind::Var(skolem));
            }
        };
        binders.iter().map(choose).collect()
    }
}

fn find(fields: &[Field], label: Label) -> Option<TypeId> {
    fields.binary_search_by_key(&label, |field| field.label).ok().map(|index| fields[index].ty)
}

/// Replaces `binders` by `args` in the argument and result types of a function.
pub(crate) fn open(
    types: &mut Types,
    binders: &[TypeVar],
    args: &[TypeId],
    sides: [TypeId; 2],
) -> [TypeId; 2] {
    if binders.is_empty() {
        return sides;
    }
    let mut substitution = Substitution::new(binders.iter().copied().zip(args.iter().copied()), []);
    sides.map(|side| types.substitute(side, &mut substitution))
}
