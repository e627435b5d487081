//! Whether a type is linear, and whether it is second class.
//!
//! A pair takes both from its components. Pairs can be cyclic (`type a = a * a`), so the answer is the
//! least fixed point: a pair is linear if a linear type can be reached from it through pairs alone.

use rustc_hash::FxHashMap;

use super::{Mode, TypeId, TypeKind, Types};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Usage {
    linear: bool,
    second_class: bool,
}

impl Usage {
    fn join(self, other: Self) -> Self {
        Self { linear: self.linear | other.linear, second_class: self.second_class | other.second_class }
    }
}

impl Types {
    /// Whether a value of `ty` must be used exactly once. A plain type variable is linear; `1` is not.
    pub fn is_linear(&mut self, ty: TypeId) -> bool {
        self.usage(ty).linear
    }

    /// Whether a value of `ty` may live on the stack. One whose mode is a variable may.
    pub fn is_second_class(&mut self, ty: TypeId) -> bool {
        self.usage(ty).second_class
    }

    fn usage(&mut self, ty: TypeId) -> Usage {
        let root = self.unfold(ty);
        if let Some(usage) = self.facts[root].usage {
            return usage;
        }
        let mut parents: FxHashMap<TypeId, Vec<TypeId>> = FxHashMap::default();
        let mut changed = Vec::new();
        let mut unvisited = vec![root];
        while let Some(ty) = unvisited.pop() {
            changed.push(ty);
            if self.facts[ty].usage.is_some() {
                continue;
            }
            self.facts[ty].usage = Some(self.own_usage(ty));
            if let TypeKind::Pair(first, second) = *self.kind(ty) {
                for component in [self.unfold(first), self.unfold(second)] {
                    parents.entry(component).or_default().push(ty);
                    unvisited.push(component);
                }
            }
        }
        changed.sort_unstable();
        changed.dedup();
        while let Some(ty) = changed.pop() {
            let usage = self.facts[ty].usage.unwrap_or_default();
            for &parent in parents.get(&ty).into_iter().flatten() {
                let joined = self.facts[parent].usage.map(|old| old.join(usage));
                if std::mem::replace(&mut self.facts[parent].usage, joined) != joined {
                    changed.push(parent);
                }
            }
        }
        self.facts[root].usage.unwrap_or_default()
    }

    fn own_usage(&self, unfolded: TypeId) -> Usage {
        match self.kind(unfolded) {
            TypeKind::Var(var) => Usage { linear: !self.type_vars[*var].shared, second_class: false },
            kind => {
                let mode = kind.mode().unwrap_or(Mode::Shared);
                Usage { linear: mode == Mode::Linear, second_class: mode.is_second_class() }
            }
        }
    }
}
