//! Making and freeing cells.

use saxc_bitmap::Bit;
use saxc_lir::{Builder, Local, Operand, Type, Width};
use saxc_mir::{CtorId, Form, Place, Rep};

use super::LinearMemory;
use super::header::{Header, IMMORTAL};
use crate::emitter::Emitter;
use crate::objects::{Construction, Scalar, TokenSource};
use crate::runtime::Runtime;

/// One store that initialises a cell.
#[derive(Clone, Copy, PartialEq)]
struct Store {
    offset: u32,
    width: Width,
    value: Operand,
}

impl LinearMemory<'_> {
    /// A scalar's bit in a bitmap.
    pub(super) fn bit(&self, e: &mut Emitter<'_, '_>, rep: Rep) -> Bit<Operand> {
        match rep {
            Rep::Any(var) => Bit::Tag(e.tag(var)),
            _ if self.is_managed(rep) => Bit::One,
            _ => Bit::Zero,
        }
    }

    /// Every store that makes a cell out of raw memory.
    fn stores(&self, e: &mut Emitter<'_, '_>, ctor: CtorId, place: Place, fields: &[Scalar]) -> Vec<Store> {
        let shape = &self.shapes[ctor];
        let word = |(offset, value): (u32, Operand)| Store { offset, width: Width::I32, value };
        let mut stores: Vec<Store> =
            shape.constants.iter().map(|&(offset, n)| word((offset, n.into()))).collect();
        if let Some(header) = shape.header {
            let flag = place == Place::Stack && e.data.class_of(ctor).form == Form::Mutable;
            let cyclic = self.cycles.is_cyclic(e.data.ctors[ctor].class);
            let count = if place == Place::Heap || flag { 1 } else { IMMORTAL };
            stores.extend(self.counted.then(|| word((0, count.into()))));
            let bits: Vec<_> =
                shape.offsets.iter().zip(fields).map(|(&at, field)| (at, self.bit(e, field.rep))).collect();
            let descriptor =
                self.shapes.descriptor(Header { flag, cyclic, ..header }, shape.mapped.clone(), bits);
            stores
                .extend(descriptor.into_iter().map(|(offset, recipe)| word((offset, e.bitmap_word(recipe)))));
        }
        let field = |(&offset, field): (&u32, &Scalar)| Store {
            offset,
            width: self.width(field.rep),
            value: field.operand,
        };
        stores.extend(shape.offsets.iter().zip(fields).map(field));
        stores
    }

    pub(super) fn build_cell(&mut self, e: &mut Emitter<'_, '_>, cell: &Construction<'_>) -> Local {
        let mut stores = self.stores(e, cell.ctor, cell.place, cell.fields);
        // Only a collector can look at a hole before it is filled.
        if let Some(hole) = cell.hole.filter(|_| self.counted) {
            stores.remove(stores.len() - cell.fields.len() + hole);
        }
        let address = match &cell.reuse {
            None => self.fresh_cell(e, cell),
            Some(reuse) => {
                let mut there = self.stores(e, reuse.ctor, Place::Heap, reuse.fields);
                there.sort_unstable_by_key(|store| store.offset);
                let is_there = |store: &Store| {
                    there
                        .binary_search_by_key(&store.offset, |old| old.offset)
                        .is_ok_and(|at| there[at] == *store)
                };
                let unchanged: Vec<Store> = stores.extract_if(.., |store| is_there(store)).collect();
                let address = e.code.copy(reuse.token);
                if reuse.source == TokenSource::UniqueOrNull {
                    let (reused, fresh, ready) = (e.code.block(), e.code.block(), e.code.block());
                    e.code.branch(address, reused, fresh);
                    e.code.switch_to(fresh);
                    let memory = self.fresh_cell(e, cell);
                    e.code.assign(address, memory);
                    write(&mut e.code, address, unchanged);
                    e.code.jump(ready);
                    e.code.switch_to(reused);
                    e.count_reuse();
                    e.code.join(ready);
                } else if reuse.source == TokenSource::Linear {
                    e.count_reuse();
                }
                address
            }
        };
        write(&mut e.code, address, stores);
        if let Some(dead) = &cell.reuse {
            self.after_reuse(e, cell, dead);
        }
        if cell.place == Place::Stack && e.data.class_of(cell.ctor).form != Form::Mutable {
            let owned = cell
                .fields
                .iter()
                .enumerate()
                .filter(|(position, _)| cell.held.binary_search(position).is_err());
            owned.for_each(|(_, &field)| self.park(e, field));
        }
        match self.shapes[cell.ctor].skew {
            0 => address,
            skew => e.code.sub(address, skew),
        }
    }

    fn fresh_cell(&mut self, e: &mut Emitter<'_, '_>, cell: &Construction<'_>) -> Local {
        let shape = &self.shapes[cell.ctor];
        let bytes = shape.bytes;
        if cell.place == Place::Stack {
            return e.value_of(Runtime::StackPush, &[bytes.into()]);
        }
        e.count_allocation();
        if let Some((start, unused)) = self.run.take().filter(|(_, unused)| !unused.is_empty()) {
            self.run = Some((start, unused.start + bytes..unused.end));
            return e.code.add(start, unused.start);
        }
        if shape.is_large {
            return e.value_of(Runtime::AllocateBytes, &[bytes.into()]);
        }
        if self.counted || !self.model.allocates_runs() {
            return self.allocate(e, bytes);
        }
        let total = bytes + cell.followed_by.iter().map(|&next| self.shapes[next].bytes).sum::<u32>();
        let start = self.allocate(e, total);
        self.run = Some((start, bytes..total));
        e.code.copy(start)
    }

    fn allocate(&mut self, e: &mut Emitter<'_, '_>, bytes: u32) -> Local {
        let compact = e.compact;
        let allocated = e.attempt(|library, code| {
            if !compact {
                return self.model.allocate(library, code, bytes);
            }
            if !self.allocators.contains_key(&bytes) {
                let func = code.module().declare_func(format!("allocate_{bytes}"), &[], &[Type::I32]);
                let mut routine = Builder::new(code.module(), func);
                let cell = self.model.allocate(library, &mut routine, bytes)?;
                routine.ret([cell]);
                routine.finish();
                self.allocators.insert(bytes, func);
            }
            Ok(code.call0(self.allocators[&bytes])[0])
        });
        allocated.unwrap_or_else(|| e.code.local(Type::I32))
    }

    pub(super) fn free(&mut self, e: &mut Emitter<'_, '_>, address: Operand, ctor: CtorId) {
        if !self.counted {
            return;
        }
        e.count(Runtime::CountFree);
        let shape = &self.shapes[ctor];
        if shape.is_large {
            e.call(Runtime::FreeBytes, &[address, shape.bytes.into()]);
        } else {
            e.attempt(|library, code| self.model.free(library, code, address, shape.bytes));
        }
    }
}

/// Carries out stores, joining two constant words that lie side by side.
fn write(code: &mut Builder<'_>, address: Local, mut stores: Vec<Store>) {
    stores.sort_unstable_by_key(|store| store.offset);
    let mut stores = stores.into_iter().peekable();
    while let Some(mut store) = stores.next() {
        if let Operand::I32(low) = store.value
            && let Some(Store { value: Operand::I32(high), .. }) = stores
                .next_if(|next| next.offset == store.offset + 4 && matches!(next.value, Operand::I32(_)))
        {
            (store.width, store.value) =
                (Width::I64, Operand::I64(i64::from(high) << 32 | i64::from(low as u32)));
        }
        code.store(store.width, address, store.offset, store.value);
    }
}
