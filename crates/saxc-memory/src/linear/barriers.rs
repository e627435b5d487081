//! Stores into objects that exist already, and what the collectors must be told of them.

use saxc_lir::{Builder, Error, Operand, Type};
use saxc_mir::{ClassId, CtorId, Rep};

use super::LinearMemory;
use crate::Write;
use crate::arithmetic::reinterpret;
use crate::emitter::{Emitter, Linker};
use crate::objects::{Construction, Objects, Reuse, Scalar};
use crate::runtime::Runtime;

/// With more new references than this, one barrier for a whole rebuilt cell is cheaper than one for each.
const MOST_SINGLE_BARRIERS: usize = 2;

/// A field or an element.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub object: Operand,
    /// The slot is at `base + offset`.
    pub base: Operand,
    pub offset: u32,
}

impl Slot {
    pub(super) fn field(cell: Operand, offset: u32) -> Self {
        Self { object: cell, base: cell, offset }
    }
}

/// Writes `action` for where a scalar is a reference, as its tag may have to say. A constant is never a heap object.
fn if_reference(e: &mut Emitter<'_, '_>, value: Scalar, action: impl FnOnce(&mut Emitter<'_, '_>, Operand)) {
    match value.rep {
        _ if value.operand.as_local().is_none() => {}
        Rep::Any(var) => {
            let tag = e.tag(var);
            let done = e.code.begin_if(tag);
            let reference = reinterpret(&mut e.code, value.operand, Type::I32);
            action(e, reference.into());
            e.code.join(done);
        }
        Rep::Ptr(_) | Rep::Weak => action(e, value.operand),
        _ => {}
    }
}

impl LinearMemory<'_> {
    /// Comes before a store in a mutable object, in a place that its class declares as `field`.
    pub(super) fn track(
        &self,
        e: &mut Emitter<'_, '_>,
        object: Operand,
        class: ClassId,
        field: Rep,
        value: Scalar,
    ) {
        let is_cyclic = !matches!(value.rep, Rep::Ptr(held) if !self.cycles.is_cyclic(held));
        if is_cyclic && self.cycles.can_close(class, field) {
            if_reference(e, value, |e, reference| {
                drop(e.call(Runtime::BeforeCyclicStore, &[object, reference]))
            });
        }
    }

    /// Stores a value over another of the same type, and releases that.
    pub(super) fn overwrite(&mut self, e: &mut Emitter<'_, '_>, slot: Slot, value: Scalar) {
        let width = self.width(value.rep);
        let is_counted = self.counted && self.is_counted(value.rep);
        let old = is_counted.then(|| e.code.load(width, slot.base, slot.offset));
        e.code.store(width, slot.base, slot.offset, value.operand);
        match old {
            Some(old) => self.release(e, Scalar { operand: old.into(), ..value }),
            None => self.after_store(e, slot, value),
        }
    }

    pub(super) fn after_store(&mut self, e: &mut Emitter<'_, '_>, slot: Slot, value: Scalar) {
        if self.is_root(value.rep) {
            let Slot { object, base, offset } = slot;
            if_reference(e, value, |e, value| {
                self.barrier(e, Write::Reference { object, base, offset, value })
            });
        }
    }

    /// Comes after a cell has been built in the memory of a dead one.
    pub(super) fn after_reuse(&mut self, e: &mut Emitter<'_, '_>, cell: &Construction<'_>, dead: &Reuse<'_>) {
        if self.counted {
            return;
        }
        let (old, new) = (self.references(dead.ctor, dead.fields), self.references(cell.ctor, cell.fields));
        let in_place = |fields: &[(u32, Scalar)], offset| {
            fields.binary_search_by_key(&offset, |field| field.0).ok().map(|position| fields[position].1)
        };
        let stays_a_reference = |&(offset, was): &(u32, Scalar)| {
            in_place(&new, offset).is_some_and(|is| is.rep == was.rep || !matches!(is.rep, Rep::Any(_)))
        };
        let is_fresh = |&&(offset, value): &&(u32, Scalar)| {
            value.operand.as_local().is_some() && in_place(&old, offset) != Some(value)
        };
        let fresh: Vec<_> = new.iter().filter(is_fresh).collect();
        let object = dead.token.into();
        if fresh.len() > MOST_SINGLE_BARRIERS || !old.iter().all(stays_a_reference) {
            return self.barrier(e, Write::Rebuilt { object });
        }
        for &(offset, value) in fresh {
            self.after_store(e, Slot::field(object, offset), value);
        }
    }

    /// The fields of a cell that may be references, by offset.
    fn references(&self, ctor: CtorId, fields: &[Scalar]) -> Vec<(u32, Scalar)> {
        let placed = self.shapes[ctor].offsets.iter().copied().zip(fields.iter().copied());
        placed.filter(|(_, field)| self.is_root(field.rep)).collect()
    }

    fn barrier(&mut self, e: &mut Emitter<'_, '_>, write: Write) {
        e.attempt(|library, code| self.model.write_barrier(library, code, write));
    }

    /// Defines the routine by which other routines reach the model's barrier.
    pub(super) fn define_barrier(
        &mut self,
        linker: &mut Linker<'_>,
        lir: &mut saxc_lir::Module,
    ) -> Result<(), Error> {
        let name = Runtime::AfterRoutineStore.name();
        let func = lir.declare_func(name, &[Type::I32; 3], &[]);
        linker.library.define_func(name, func);
        let mut code = Builder::new(lir, func);
        let [object, base, value] = [0, 1, 2].map(|position| code.param(position).into());
        self.model.write_barrier(
            &mut linker.library,
            &mut code,
            Write::Reference { object, base, offset: 0, value },
        )?;
        code.ret(Vec::<Operand>::new());
        code.finish();
        Ok(())
    }
}
