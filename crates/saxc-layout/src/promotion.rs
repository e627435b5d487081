//! Moves to the value stack the shared classes that `saxc-modes` finds can be second class.
//!
//! Assumes a model that counts. Ensures that such a class is laid out as if it had been declared `@stack`.

use cranelift_entity::{EntityRef, EntitySet};
use saxc_core::{Body, CmdKind, Mode, ProcKind, Program, Promises, TypeId, TypeKind};
use saxc_mir::{Data, Ownership};
use saxc_poly::{ClosurePlan, Freedom, Group, Groups, Promoted};

use crate::classes::ClassIndex;
use crate::{Layout, Outside, Ty};

impl Layout {
    /// Changes the classes in `data`, and returns their types, which the stack plan must be given.
    pub fn promote(
        &self,
        program: &Program,
        closures: &ClosurePlan,
        outside: Outside<'_>,
        data: &mut Data,
    ) -> Promoted {
        // A promise is judged on the declared modes, and must hold of the code that runs.
        if program.procs.values().any(|proc| proc.promises != Promises::default()) {
            return Promoted::default();
        }
        let is_fixed = self.fixed_classes(program, outside);
        let group = |ty: Ty| Group(self.class_of[ty].index() as u32);
        let (mut groups, mut is_any_movable) = (Groups::default(), false);
        for (index, class) in &self.classes {
            let freedom = if is_fixed.contains(index) { Freedom::Fixed } else { self.freedom(index) };
            is_any_movable |= freedom == Freedom::Movable;
            let holder = groups.add(freedom);
            if !matches!(self.class_kind(index), TypeKind::Function { .. } | TypeKind::Record(..)) {
                for slot in class.members.iter().flat_map(|&member| self.graph.slots(member)) {
                    groups.hold(holder, group(self.content(slot)));
                }
            }
        }
        if !is_any_movable {
            return Promoted::default();
        }
        // A type that no command gives a place to is a number or a string.
        let unplaced = groups.add(Freedom::Fixed);
        let types = (0..program.types.count()).map(|id| self.graph.find(TypeId::new(id)));
        let grouping = saxc_poly::Grouping {
            groups,
            of_type: types.clone().map(|ty| ty.map_or(unplaced, group)).collect(),
            has_cells: types.map(|ty| ty.is_none_or(|ty| self.cells(ty).is_some())).collect(),
        };
        let promoted = saxc_poly::promote(program, closures, &grouping);
        for group in &promoted.groups {
            if let Some(cells) = self.classes[ClassIndex::new(group.0 as usize)].cells {
                (data.classes[cells].ownership, data.classes[cells].on_stack) = (Ownership::Stack, true);
            }
        }
        promoted
    }

    fn freedom(&self, index: ClassIndex) -> Freedom {
        let class = &self.classes[index];
        let is_shared = class.members.iter().all(|&member| self.kind(member).mode() == Some(Mode::Shared));
        match (self.class_kind(index), class.cells) {
            (TypeKind::Pair(..), None) => Freedom::Transparent,
            (TypeKind::Sum(..), None) if is_shared => Freedom::Transparent,
            (TypeKind::Sum(..) | TypeKind::Function { .. } | TypeKind::Record(..), Some(_)) if is_shared => {
                Freedom::Movable
            }
            _ => Freedom::Fixed,
        }
    }

    /// The classes that the host, the run time or polymorphic code sees.
    fn fixed_classes(&self, program: &Program, outside: Outside<'_>) -> EntitySet<ClassIndex> {
        let mut exposed: Vec<TypeId> = program.exception.into_iter().collect();
        exposed.extend(outside.entries.iter().map(|&entry| program.procs[entry].result));
        let mut kept = Vec::new();
        for proc in program.procs.values() {
            if proc.export.is_some() || matches!(proc.body, Body::Import { .. }) {
                exposed.extend(proc.params.iter().map(|&param| program.vars[param].ty).chain([proc.result]));
            } else if proc.kind == ProcKind::Once {
                kept.push(proc.result);
            }
        }
        let builtins = program.cmds.values().filter(|cmd| matches!(cmd.kind, CmdKind::Builtin { .. }));
        kept.extend(builtins.map(|cmd| cmd.ty));

        // The host may also call the closures that it is given.
        let mut fixed = EntitySet::new();
        let mut work: Vec<Ty> = exposed.into_iter().filter_map(|id| self.graph.find(id)).collect();
        while let Some(ty) = work.pop() {
            if fixed.insert(self.class_of[ty]) {
                let members = self.classes[self.class_of[ty]].members.iter();
                work.extend(members.flat_map(|&ty| self.graph.slots(ty)).map(|slot| self.content(slot)));
            }
        }
        let arguments = self.graph.types().filter(|&ty| self.graph.is_argument(ty));
        for ty in kept.into_iter().filter_map(|id| self.graph.find(id)).chain(arguments) {
            fixed.insert(self.class_of[ty]);
        }
        fixed
    }
}
