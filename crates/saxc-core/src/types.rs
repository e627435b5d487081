//! The table of types.

mod display;
mod kind;
mod substitute;
mod usage;

use std::sync::Arc;

use cranelift_entity::{EntityRef, PrimaryMap};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub use kind::{
    Field, Label, Level, LevelData, Mode, ModeVar, ModeVarData, TypeDef, TypeDefId, TypeId, TypeKind,
    TypeVar, TypeVarData,
};
pub use substitute::Substitution;
use usage::Usage;

/// Hash-consed types, and the definitions, labels, variables and levels that they mention.
///
/// The table only grows, so a copy of it gives every existing id the same meaning.
#[derive(Clone, Debug)]
pub struct Types {
    kinds: IndexSet<TypeKind, FxBuildHasher>,
    facts: PrimaryMap<TypeId, Facts>,
    labels: IndexSet<Arc<str>, FxBuildHasher>,
    /// The `type` definitions. Each must be contractive, and complete before it is first unfolded.
    pub defs: PrimaryMap<TypeDefId, TypeDef>,
    /// The type variables. Each binder in the source has its own.
    pub type_vars: PrimaryMap<TypeVar, TypeVarData>,
    /// The mode variables. The first is reserved for [`Mode::INHERITED`].
    pub mode_vars: PrimaryMap<ModeVar, ModeVarData>,
    /// The declared storage levels.
    pub levels: PrimaryMap<Level, LevelData>,
}

/// What is known about one type.
#[derive(Clone, Debug, Default)]
struct Facts {
    /// Sorted, and `None` rather than empty.
    free_vars: Option<Arc<[TypeVar]>>,
    has_mode_vars: bool,
    unfolded: Option<TypeId>,
    usage: Option<Usage>,
}

impl Default for Types {
    fn default() -> Self {
        Self::new()
    }
}

impl Types {
    /// A table that holds only the constants of [`TypeId`] and [`Label`].
    pub fn new() -> Self {
        let mut types = Self {
            kinds: IndexSet::default(),
            facts: PrimaryMap::new(),
            labels: ["false", "true"].into_iter().map(Arc::from).collect(),
            defs: PrimaryMap::new(),
            type_vars: PrimaryMap::new(),
            mode_vars: PrimaryMap::new(),
            levels: PrimaryMap::new(),
        };
        for kind in
            [TypeKind::Unit, TypeKind::Int, TypeKind::I64, TypeKind::F64, TypeKind::String, TypeKind::Bytes]
        {
            types.intern(kind);
        }
        types.mode_vars.push(ModeVarData { name: "_".into(), at_least: Vec::new(), at_most: Vec::new() });
        types
    }

    /// How many types there are. Their ids are the numbers below this one.
    pub fn count(&self) -> usize {
        self.kinds.len()
    }

    /// The id of `kind`, whose fields must be sorted by label.
    pub fn intern(&mut self, kind: TypeKind) -> TypeId {
        let (index, is_new) = self.kinds.insert_full(kind);
        if is_new {
            let facts = self.facts_of(&self.kinds[index]);
            self.facts.push(facts);
        }
        TypeId::new(index)
    }

    /// The outermost constructor of `ty`, which may be a name. See [`Types::unfold`].
    pub fn kind(&self, ty: TypeId) -> &TypeKind {
        &self.kinds[ty.index()]
    }

    /// Replaces names by their definitions until the outermost constructor is not a name.
    ///
    /// Only finitely many types can be reached from a checked type by unfolding and taking children.
    pub fn unfold(&mut self, ty: TypeId) -> TypeId {
        if let Some(unfolded) = self.facts[ty].unfolded {
            return unfolded;
        }
        let mut aliases = Vec::new();
        let mut current = ty;
        while let TypeKind::Named { .. } = self.kind(current) {
            aliases.push(current);
            current = self.facts[current].unfolded.unwrap_or_else(|| self.unfold_once(current));
        }
        for alias in aliases {
            self.facts[alias].unfolded = Some(current);
        }
        current
    }

    /// The definition of `ty` if it is a name, which may be another name; otherwise `ty`.
    pub fn unfold_once(&mut self, ty: TypeId) -> TypeId {
        let TypeKind::Named { def, args, mode } = self.kind(ty) else { return ty };
        let def = &self.defs[*def];
        let bindings = def.params.iter().copied().zip(args.iter().copied());
        let mut substitution = Substitution::new(bindings, []).inheriting(*mode);
        self.substitute(def.body, &mut substitution)
    }

    /// The outermost constructor of `ty` once unfolded. It is never [`TypeKind::Named`].
    pub fn head(&mut self, ty: TypeId) -> TypeKind {
        let unfolded = self.unfold(ty);
        self.kind(unfolded).clone()
    }

    /// The type under `label`, if `ty` unfolds to a sum or lazy record that has it.
    pub fn field(&mut self, ty: TypeId, label: Label) -> Option<TypeId> {
        let unfolded = self.unfold(ty);
        let (TypeKind::Sum(_, fields) | TypeKind::Record(_, fields)) = self.kind(unfolded) else {
            return None;
        };
        let index = fields.binary_search_by_key(&label, |field| field.label).ok()?;
        Some(fields[index].ty)
    }

    /// Whether `ty` has neither free type variables nor mode variables.
    pub fn is_closed(&self, ty: TypeId) -> bool {
        let facts = &self.facts[ty];
        facts.free_vars.is_none() && !facts.has_mode_vars
    }

    /// The type variables that are free in `ty`, sorted.
    pub fn free_vars(&self, ty: TypeId) -> &[TypeVar] {
        self.facts[ty].free_vars.as_deref().unwrap_or_default()
    }

    /// The label called `name`, which has no leading quote.
    pub fn label(&mut self, name: &str) -> Label {
        let known = self.labels.get_index_of(name);
        Label::new(known.unwrap_or_else(|| self.labels.insert_full(name.into()).0))
    }

    /// The name of `label`, with no leading quote.
    pub fn label_name(&self, label: Label) -> &str {
        &self.labels[label.index()]
    }

    fn facts_of(&self, kind: &TypeKind) -> Facts {
        let mut has_mode_vars = matches!(kind.mode(), Some(Mode::Var(_)));
        let mut free = Vec::new();
        kind.for_each_child(|child| {
            has_mode_vars |= self.facts[child].has_mode_vars;
            free.extend_from_slice(self.free_vars(child));
        });
        free.sort_unstable();
        free.dedup();
        match kind {
            TypeKind::Var(var) => free.push(*var),
            TypeKind::Function { binders, .. } => free.retain(|var| !binders.contains(var)),
            _ => {}
        }
        Facts { free_vars: (!free.is_empty()).then(|| free.into()), has_mode_vars, ..Facts::default() }
    }
}
