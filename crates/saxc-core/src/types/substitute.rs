//! Capture-avoiding substitution of types and modes for variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Field, Mode, ModeVar, TypeId, TypeKind, TypeVar, Types};

/// A simultaneous substitution, for [`Types::substitute`].
///
/// It remembers its results, so applying one to all the types of a proc visits each type once.
#[derive(Clone, Debug)]
pub struct Substitution {
    /// The first scope holds the caller's bindings. The others apply under binders that had to be renamed.
    scopes: Vec<FxHashMap<TypeVar, TypeId>>,
    modes: FxHashMap<ModeVar, Mode>,
    /// The word that replaces [`Mode::INHERITED`].
    inherited: Option<Mode>,
    results: FxHashMap<(usize, TypeId), TypeId>,
}

impl Substitution {
    /// Maps the given variables, and leaves all others alone.
    pub fn new(
        types: impl IntoIterator<Item = (TypeVar, TypeId)>,
        modes: impl IntoIterator<Item = (ModeVar, Mode)>,
    ) -> Self {
        Self {
            scopes: vec![types.into_iter().collect()],
            modes: modes.into_iter().collect(),
            inherited: Some(Mode::INHERITED),
            results: FxHashMap::default(),
        }
    }

    /// Applies the substitution to a mode.
    pub fn mode(&self, mode: Mode) -> Mode {
        match mode {
            Mode::Var(var) => self.modes.get(&var).copied().unwrap_or(mode),
            _ => mode,
        }
    }

    pub(super) fn inheriting(self, inherited: Option<Mode>) -> Self {
        Self { inherited, ..self }
    }
}

enum Step {
    Enter {
        scope: usize,
        ty: TypeId,
    },
    /// The children have been substituted in `inner`, which differs from `scope` if binders were renamed.
    Rebuild {
        scope: usize,
        inner: usize,
        ty: TypeId,
        renamed: Option<Arc<[TypeVar]>>,
    },
}

impl Types {
    /// Applies `substitution` to `ty`, without unfolding names.
    pub fn substitute(&mut self, ty: TypeId, substitution: &mut Substitution) -> TypeId {
        if let Some(result) = self.known_result(0, ty, substitution) {
            return result;
        }
        let mut steps = vec![Step::Enter { scope: 0, ty }];
        while let Some(step) = steps.pop() {
            match step {
                Step::Enter { scope, ty } if self.known_result(scope, ty, substitution).is_some() => {}
                Step::Enter { scope, ty } => {
                    let renamed = self.rename_clashing_binders(scope, ty, substitution);
                    let inner = if renamed.is_some() { substitution.scopes.len() - 1 } else { scope };
                    steps.push(Step::Rebuild { scope, inner, ty, renamed });
                    self.kind(ty).for_each_child(|ty| steps.push(Step::Enter { scope: inner, ty }));
                }
                Step::Rebuild { scope, inner, ty, renamed } => {
                    let kind = self.rebuild(inner, ty, renamed, substitution);
                    substitution.results.insert((scope, ty), self.intern(kind));
                }
            }
        }
        substitution.results[&(0, ty)]
    }

    fn known_result(&self, scope: usize, ty: TypeId, substitution: &Substitution) -> Option<TypeId> {
        match self.kind(ty) {
            _ if self.is_closed(ty) => Some(ty),
            TypeKind::Var(var) => Some(substitution.scopes[scope].get(var).copied().unwrap_or(ty)),
            _ => substitution.results.get(&(scope, ty)).copied(),
        }
    }

    /// If a binder of `ty` would be substituted for, or would capture a variable, opens a scope that
    /// renames all its binders and returns their new names.
    fn rename_clashing_binders(
        &mut self,
        scope: usize,
        ty: TypeId,
        substitution: &mut Substitution,
    ) -> Option<Arc<[TypeVar]>> {
        let TypeKind::Function { binders, .. } = self.kind(ty).clone() else { return None };
        let bindings = &substitution.scopes[scope];
        let clashes = |binder: &TypeVar| {
            let mut images = self.free_vars(ty).iter().filter_map(|var| bindings.get(var));
            bindings.contains_key(binder)
                || images.any(|&image| self.free_vars(image).binary_search(binder).is_ok())
        };
        if !binders.iter().any(clashes) {
            return None;
        }
        let mut bindings = bindings.clone();
        let rename = |&binder: &TypeVar| {
            let fresh = self.type_vars.push(self.type_vars[binder].clone());
            bindings.insert(binder, self.intern(TypeKind::Var(fresh)));
            fresh
        };
        let renamed = binders.iter().map(rename).collect();
        substitution.scopes.push(bindings);
        Some(renamed)
    }

    fn rebuild(
        &self,
        scope: usize,
        ty: TypeId,
        renamed: Option<Arc<[TypeVar]>>,
        substitution: &Substitution,
    ) -> TypeKind {
        let child = |ty| self.known_result(scope, ty, substitution).expect("children are rebuilt first");
        let all = |fields: &[Field]| fields.iter().map(|&old| Field { ty: child(old.ty), ..old }).collect();
        let kind = match *self.kind(ty) {
            TypeKind::Pair(first, second) => TypeKind::Pair(child(first), child(second)),
            TypeKind::Sum(mode, ref fields) => TypeKind::Sum(mode, all(fields)),
            TypeKind::Record(mode, ref fields) => TypeKind::Record(mode, all(fields)),
            TypeKind::Function { mode, ref binders, arg, result } => {
                let binders = renamed.unwrap_or_else(|| binders.clone());
                TypeKind::Function { mode, binders, arg: child(arg), result: child(result) }
            }
            TypeKind::Lazy(result) => TypeKind::Lazy(child(result)),
            TypeKind::Array(mode, element) => TypeKind::Array(mode, child(element)),
            TypeKind::Cell(mode, element) => TypeKind::Cell(mode, child(element)),
            TypeKind::Buffer(mode, element) => TypeKind::Buffer(mode, child(element)),
            TypeKind::Named { def, ref args, mode } => {
                TypeKind::Named { def, args: args.iter().copied().map(child).collect(), mode }
            }
            ref leaf => leaf.clone(),
        };
        match kind.mode() {
            Some(Mode::INHERITED) => kind.under(substitution.inherited),
            Some(mode) => kind.under(Some(substitution.mode(mode))),
            None => kind,
        }
    }
}
