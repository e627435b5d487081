//! Replaces declared storage levels, which matter only to the checker, by `@stack`.

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};
use saxc_core::{Field, Mode, ModeVar, TypeDefId, TypeId, TypeKind, Types};

/// For each type of the old program, its twin with no levels. Empty if no level is declared.
pub(super) struct Levels {
    twins: Vec<TypeId>,
}

pub(super) fn mode(mode: Mode) -> Mode {
    if matches!(mode, Mode::Level(_)) { Mode::Stack } else { mode }
}

/// `Shared` for each of a proc's mode parameters, unless its bounds put it above a second-class mode.
pub(super) fn least_modes(types: &Types, params: &[ModeVar]) -> Vec<Mode> {
    let mut above: FxHashMap<Mode, Vec<Mode>> = FxHashMap::default();
    for &var in params {
        let bounds = &types.mode_vars[var];
        bounds.at_least.iter().for_each(|&low| above.entry(mode(low)).or_default().push(Mode::Var(var)));
        above.entry(Mode::Var(var)).or_default().extend(&bounds.at_most);
    }
    let (mut raised, mut work) = (FxHashSet::default(), vec![Mode::Stack]);
    while let Some(mode) = work.pop() {
        raised.insert(mode);
        work.extend(above.remove(&mode).unwrap_or_default());
    }
    params
        .iter()
        .map(|&var| if raised.contains(&Mode::Var(var)) { Mode::Stack } else { Mode::Shared })
        .collect()
}

impl Levels {
    pub fn erase(types: &mut Types) -> Levels {
        let mut levels = Levels { twins: Vec::new() };
        if types.levels.is_empty() {
            return levels;
        }
        // The table remembers how names unfold, so definitions get twins too and are not changed in place.
        let defs = types.defs.len();
        for def in (0..defs).map(TypeDefId::new) {
            types.defs.push(types.defs[def].clone());
        }
        // A type is numbered after its children.
        for ty in (0..types.count()).map(TypeId::new) {
            let twin = levels.twin(types.kind(ty), defs);
            levels.twins.push(types.intern(twin));
        }
        for def in types.defs.values_mut().skip(defs) {
            def.body = levels.ty(def.body);
        }
        levels
    }

    pub fn ty(&self, ty: TypeId) -> TypeId {
        self.twins.get(ty.index()).copied().unwrap_or(ty)
    }

    fn twin(&self, kind: &TypeKind, defs: usize) -> TypeKind {
        let all = |fields: &[Field]| fields.iter().map(|&old| Field { ty: self.ty(old.ty), ..old }).collect();
        match *kind {
            TypeKind::Pair(first, second) => TypeKind::Pair(self.ty(first), self.ty(second)),
            TypeKind::Sum(old, ref fields) => TypeKind::Sum(mode(old), all(fields)),
            TypeKind::Record(old, ref fields) => TypeKind::Record(mode(old), all(fields)),
            TypeKind::Function { mode: old, ref binders, arg, result } => TypeKind::Function {
                mode: mode(old),
                binders: binders.clone(),
                arg: self.ty(arg),
                result: self.ty(result),
            },
            TypeKind::Lazy(result) => TypeKind::Lazy(self.ty(result)),
            TypeKind::Array(old, element) => TypeKind::Array(mode(old), self.ty(element)),
            TypeKind::Cell(old, element) => TypeKind::Cell(mode(old), self.ty(element)),
            TypeKind::Buffer(old, element) => TypeKind::Buffer(mode(old), self.ty(element)),
            TypeKind::Named { def, ref args, mode: old } => TypeKind::Named {
                def: TypeDefId::new(def.index() + defs),
                args: args.iter().map(|&arg| self.ty(arg)).collect(),
                mode: old.map(mode),
            },
            TypeKind::Unit
            | TypeKind::Int
            | TypeKind::I64
            | TypeKind::F64
            | TypeKind::String
            | TypeKind::Bytes
            | TypeKind::Var(_) => kind.clone(),
        }
    }
}
