//! Globals: static cells that are mutable. They never die, and every collection visits them, so a store in one
//! needs no barrier.

use cranelift_entity::EntitySet;
use saxc_lir::{Error, Library, Memory, Operand};
use saxc_mir::{CtorId, Data, Field, Form, Static, StaticId};

use super::LinearMemory;
use crate::emitter::Emitter;
use crate::objects::{Objects, Scalar};

impl LinearMemory<'_> {
    pub(super) fn is_global(&self, data: &Data, ctor: CtorId) -> bool {
        data.class_of(ctor).form == Form::Mutable && self.classes[data.ctors[ctor].class].has_static_cells
    }

    /// Lists the references in the globals among `used`, for the routines of `runtime/globals.lir`.
    pub(super) fn add_globals(
        &self,
        data: &Data,
        used: &EntitySet<StaticId>,
        memory: &mut Memory,
        library: &mut Library,
    ) -> Result<(), Error> {
        let mut table = Vec::new();
        for id in used.iter() {
            let Static::Cell(ctor, ref fields) = data.statics()[id] else { continue };
            for (&(rep, _), index) in fields.iter().zip(0..) {
                if self.is_global(data, ctor) && self.is_managed(rep) {
                    table
                        .extend((self.statics[id] + self.shapes.offset(Field { ctor, index })).to_le_bytes());
                }
            }
        }
        library.define_const("HAS_GLOBALS", !table.is_empty());
        if table.is_empty() {
            return Ok(());
        }
        let start = memory.add_data(&table, 4);
        library.define_const("GLOBALS", start);
        library.define_const("GLOBALS_END", start + table.len() as u32);
        library.add_source("globals.lir", include_str!("../../runtime/globals.lir"))
    }

    pub(super) fn replace_in_global(
        &mut self,
        e: &mut Emitter<'_, '_>,
        cell: Operand,
        field: Field,
        value: Scalar,
    ) {
        let (width, offset) = (self.width(value.rep), self.shapes.offset(field));
        let old = e.code.load(width, cell, offset);
        e.code.store(width, cell, offset, value.operand);
        self.release(e, Scalar { operand: old.into(), ..value });
    }
}
