//! Tells MIR which scalars may point to the value stack, so that it can check each pop.

use saxc_core::{Mode, TypeKind, VarId};
use saxc_layout::Ty;
use saxc_mir::{Function, Value};

use crate::{Flattener, Input};

/// Pairs with units in them nest without growing wider. What lies past this many goes unchecked.
const MOST_PARTS: usize = 256;

/// `scalars` are those of a value of type `ty`, which has just arrived from elsewhere.
pub(crate) fn declare_second_class(function: &mut Function, input: Input<'_>, ty: Ty, scalars: &[Value]) {
    if !input.stack.uses_stack() {
        return;
    }
    let layout = input.layout;
    let mut parts = vec![(ty, scalars)];
    for _ in 0..MOST_PARTS {
        let Some((ty, scalars)) = parts.pop() else { break };
        match (layout.kind(ty), layout.cells(ty)) {
            (TypeKind::Pair(..), None) => {
                let slots = [layout.slot(ty, 0), layout.slot(ty, 1)];
                let (first, second) = scalars.split_at(layout.reps_in(slots[0]).len());
                parts.extend([(layout.content(slots[0]), first), (layout.content(slots[1]), second)]);
            }
            (kind, Some(_)) if kind.mode() == Some(Mode::Stack) => function.set_second_class(scalars[0]),
            _ => {}
        }
    }
}

impl Flattener<'_> {
    /// For a parameter, or a variable that has been read out of a cell.
    pub(crate) fn declare_variable(&self, function: &mut Function, var: VarId) {
        let ty = self.input.layout.ty(self.input.program.vars[var].ty);
        declare_second_class(function, self.input, ty, &self.scalars[var]);
    }
}
