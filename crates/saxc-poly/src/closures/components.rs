//! The type variables that a type has as components through pairs.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use saxc_core::{TypeId, TypeKind, TypeVar, Types};
use smallvec::SmallVec;

pub(super) struct Components<'a> {
    /// Unfolding needs a table to write to, but a monomorphic program never gets that far.
    types: Cow<'a, Types>,
    known: FxHashMap<TypeId, SmallVec<[TypeVar; 2]>>,
}

impl<'a> Components<'a> {
    pub fn new(types: &'a Types) -> Self {
        Components { types: Cow::Borrowed(types), known: FxHashMap::default() }
    }

    /// The outermost constructor of `ty`, unless it mentions no type variable.
    pub fn open_head(&mut self, ty: TypeId) -> Option<TypeKind> {
        (!self.types.free_vars(ty).is_empty()).then(|| self.types.to_mut().head(ty))
    }

    pub fn of(&mut self, ty: TypeId) -> &[TypeVar] {
        if self.types.free_vars(ty).is_empty() {
            return &[];
        }
        if !self.known.contains_key(&ty) {
            self.explore(ty);
        }
        &self.known[&ty]
    }

    fn explore(&mut self, root: TypeId) {
        let mut pending: Vec<(TypeId, Option<[TypeId; 2]>)> = vec![(root, None)];
        while let Some((ty, explored)) = pending.pop() {
            let components = match explored {
                Some([first, second]) => {
                    let mut both = self.known[&first].clone();
                    both.extend_from_slice(&self.known[&second]);
                    both.sort_unstable();
                    both.dedup();
                    both
                }
                None if self.known.contains_key(&ty) => continue,
                None => match self.open_head(ty) {
                    Some(TypeKind::Var(variable)) => SmallVec::from_slice(&[variable]),
                    Some(TypeKind::Pair(first, second)) => {
                        pending.extend([(ty, Some([first, second])), (first, None), (second, None)]);
                        // Only a pair that contains itself sees this upper bound.
                        SmallVec::from_slice(self.types.free_vars(ty))
                    }
                    _ => SmallVec::new(),
                },
            };
            self.known.insert(ty, components);
        }
    }
}
