//! Whether a type is well-formed: no type that it unfolds to may break the holding rules.
//!
//! Each type gets its verdict once. A query explores the types that have none yet, and spreads the faults
//! that it finds back along the edges, so faulty types are as cheap to meet again as sound ones.

use std::collections::hash_map::Entry;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use saxc_ast::{self as ast, Ident, Span};
use saxc_core::{Mode, TypeDefId, TypeId, TypeKind};

use super::holding::Fault;
use crate::checker::{Checked, Checker, Rejected, reject};

/// Definitions that apply each other twice over unfold to exponentially many types. One annotation may
/// reach this many new ones, beyond an allowance for each type that is written out.
const MAX_INSTANCES: usize = 250_000;
const ALLOWANCE: usize = 4;

#[derive(Default)]
pub(crate) struct Formation {
    verdicts: SecondaryMap<TypeId, Verdict>,
    faults: Vec<Fault>,
    /// The pairs that a cell of a given mode is known to be able to hold.
    pub(super) fitting: FxHashSet<(TypeId, Mode)>,
    exceeded_limit: bool,
}

#[derive(Clone, Copy, Default)]
enum Verdict {
    #[default]
    Unknown,
    Sound,
    /// An index into the faults.
    Faulty(u32),
}

struct Reached {
    /// The definition through which it was first reached.
    inside: Option<TypeDefId>,
    parents: Vec<TypeId>,
}

impl Checker<'_> {
    /// Resolves an annotation, and checks that it is well-formed.
    pub(crate) fn check_type(&mut self, syntax: ast::TypeId) -> Checked<TypeId> {
        let ty = self.resolve(syntax, None)?;
        self.check_formed(ty, self.ast[syntax].span)
    }

    /// Like [`Checker::check_type`], for the name of a definition that has no parameters.
    pub(crate) fn check_defined(&mut self, name: Ident) -> Checked<TypeId> {
        let def = self.type_defs.names.get(name.symbol).filter(|&def| !self.type_defs.is_faulty(def));
        let kind = TypeKind::Named { def: def.ok_or(Rejected::Elsewhere)?, args: [].into(), mode: None };
        let ty = self.program.types.intern(kind);
        self.check_formed(ty, name.span)
    }

    fn check_formed(&mut self, ty: TypeId, span: Span) -> Checked<TypeId> {
        match self.find_fault(ty, span)? {
            Some(fault) => Err(self.describe_fault(fault, span).into()),
            None => Ok(ty),
        }
    }

    pub(super) fn find_fault(&mut self, root: TypeId, span: Span) -> Checked<Option<Fault>> {
        if let Verdict::Unknown = self.formation.verdicts[root] {
            let Some((order, reached)) = self.explore(root) else {
                self.formation.exceeded_limit = true;
                return reject(
                    span,
                    format!("this type unfolds to more than the limit of {MAX_INSTANCES} types"),
                );
            };
            self.judge(&order, &reached);
        }
        Ok(match self.formation.verdicts[root] {
            Verdict::Faulty(index) => Some(self.formation.faults[index as usize]),
            _ => None,
        })
    }

    /// The types that `root` reaches, as far as those that have a verdict, unless there are too many.
    fn explore(&mut self, root: TypeId) -> Option<(Vec<TypeId>, FxHashMap<TypeId, Reached>)> {
        // After one refusal the program is rejected anyway, and further ones should be quick.
        let limit = if self.formation.exceeded_limit { 1000 } else { MAX_INSTANCES };
        let limit = limit + ALLOWANCE * self.resolver.work;
        let types = &mut self.program.types;
        let mut reached = FxHashMap::from_iter([(root, Reached { inside: None, parents: Vec::new() })]);
        let mut order = vec![root];
        let mut next = 0;
        while let Some(&ty) = order.get(next) {
            next += 1;
            if order.len() > limit {
                return None;
            }
            if !matches!(self.formation.verdicts[ty], Verdict::Unknown) {
                continue;
            }
            let inside = reached[&ty].inside;
            let mut reach = |child, inside| match reached.entry(child) {
                Entry::Occupied(mut entry) => entry.get_mut().parents.push(ty),
                Entry::Vacant(entry) => {
                    entry.insert(Reached { inside, parents: vec![ty] });
                    order.push(child);
                }
            };
            types.kind(ty).for_each_child(|child| reach(child, inside));
            if let TypeKind::Named { def, .. } = *types.kind(ty) {
                reach(types.unfold_once(ty), Some(def));
            }
        }
        Some((order, reached))
    }

    fn judge(&mut self, order: &[TypeId], reached: &FxHashMap<TypeId, Reached>) {
        let mut faulty = Vec::new();
        for &ty in order.iter().rev() {
            if let Verdict::Unknown = self.formation.verdicts[ty] {
                self.formation.verdicts[ty] = match self.own_fault(ty, reached[&ty].inside) {
                    None => Verdict::Sound,
                    Some(fault) => {
                        self.formation.faults.push(fault);
                        Verdict::Faulty(self.formation.faults.len() as u32 - 1)
                    }
                };
            }
            if let Verdict::Faulty(_) = self.formation.verdicts[ty] {
                faulty.push(ty);
            }
        }
        let verdicts = &mut self.formation.verdicts;
        while let Some(ty) = faulty.pop() {
            for &parent in &reached[&ty].parents {
                if let Verdict::Sound = verdicts[parent] {
                    verdicts[parent] = verdicts[ty];
                    faulty.push(parent);
                }
            }
        }
    }
}
