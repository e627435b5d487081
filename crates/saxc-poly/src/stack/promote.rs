//! Asks `saxc-modes` which shared types can be second class.

use rustc_hash::FxHashSet;
use saxc_core::{Program, TypeId};
use saxc_modes::{Group, Groups};

use super::describe::{Description, Purpose};
use crate::ClosurePlan;

/// The types of a program, in groups that share a layout.
#[derive(Clone, Debug)]
pub struct Grouping {
    /// The groups.
    pub groups: Groups,
    /// The group of each type, by its number.
    pub of_type: Vec<Group>,
    /// Whether each type takes a cell, by its number.
    pub has_cells: Vec<bool>,
}

/// What is second class though it was not declared so.
#[derive(Clone, Debug, Default)]
pub struct Promoted {
    /// The groups, in order.
    pub groups: Vec<Group>,
    pub(super) types: FxHashSet<TypeId>,
}

/// Finds the groups whose values can all live on the value stack.
///
/// # Panics
/// If the program is not a checked one, or `grouping` is not of its types.
pub fn promote(program: &Program, closures: &ClosurePlan, grouping: &Grouping) -> Promoted {
    let description = Description::new(program, closures, Purpose::Promote(grouping));
    let group_of = |ty: TypeId| grouping.of_type[ty.as_u32() as usize];
    let groups = saxc_modes::promote(&description, &grouping.groups, group_of)
        .expect("a checked program is well formed");
    let types = (0..grouping.of_type.len() as u32).map(TypeId::from_u32);
    Promoted { types: types.filter(|&ty| groups.binary_search(&group_of(ty)).is_ok()).collect(), groups }
}
