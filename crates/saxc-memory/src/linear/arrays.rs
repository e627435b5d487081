//! Arrays and buffers.

use saxc_lir::{Local, Operand, Width};
use saxc_mir::{ClassId, Data, Form, Place, Rep};

use super::LinearMemory;
use super::barriers::Slot;
use super::header::{FLAG, Header, Kind};
use crate::emitter::Emitter;
use crate::objects::{Objects, Reading, Scalar};
use crate::runtime::Runtime;

fn flag_for(place: Place) -> u32 {
    if place == Place::Stack { FLAG } else { 0 }
}

impl LinearMemory<'_> {
    /// The offsets of the first element's scalars, and the bytes of an element. A string's is one.
    pub(super) fn element_layout(&self, e: &Emitter<'_, '_>, array: Rep) -> (Vec<u32>, u32) {
        let first = self.shapes.elements();
        if let Rep::Ptr(class) = array
            && let Form::Array { element, .. } = &e.data.classes[class].form
        {
            let (offsets, end) = self.shapes.offsets(element, first);
            return (offsets, end - first);
        }
        (vec![first], 1)
    }

    /// An address, and the offsets from it of an element's scalars.
    pub(super) fn element_address(
        &self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        index: Operand,
    ) -> (Operand, Vec<u32>) {
        self.touch(e, array.operand);
        let (offsets, stride) = self.element_layout(e, array.rep);
        let skipped = e.code.mul(index, stride);
        (e.code.add(array.operand, skipped).into(), offsets)
    }

    fn array_memory(&self, e: &mut Emitter<'_, '_>, bytes: Local, place: Place) -> Local {
        if place == Place::Stack {
            return e.value_of(Runtime::StackPush, &[bytes.into()]);
        }
        e.count_allocation();
        e.value_of(Runtime::AllocateBytes, &[bytes.into()])
    }

    pub(super) fn build_array(
        &mut self,
        e: &mut Emitter<'_, '_>,
        class: ClassId,
        place: Place,
        length: Operand,
        element: &[Scalar],
    ) -> Local {
        let (offsets, stride) = self.element_layout(e, Rep::Ptr(class));
        let bytes = e.value_of(Runtime::ArrayBytes, &[length, stride.into()]);
        let array = self.array_memory(e, bytes, place);
        if self.counted {
            e.code.store(Width::I32, array, 0, 1);
        }
        let bits: Vec<_> =
            offsets.iter().zip(element).map(|(&at, scalar)| (at, self.bit(e, scalar.rep))).collect();
        let cyclic = self.cycles.is_cyclic(class);
        let header =
            Header { flag: place == Place::Stack, cyclic, words: stride / 4, ..Header::new(Kind::Array) };
        for (offset, recipe) in self.shapes.descriptor(header, offsets[0]..offsets[0] + stride, bits) {
            let word = e.bitmap_word(recipe);
            e.code.store(Width::I32, array, offset, word);
        }
        e.code.store(Width::I32, array, self.shapes.body(), length);
        let done = e.code.begin_if(length);
        element.iter().for_each(|&scalar| self.add_references(e, scalar, length));
        let (next, size, again) = (e.code.copy(array), e.code.mul(length, stride), e.code.block());
        let end = e.code.add(array, size);
        e.code.join(again);
        for (scalar, offset) in element.iter().zip(offsets) {
            e.code.store(self.width(scalar.rep), next, offset, scalar.operand);
        }
        let advanced = e.code.add(next, stride);
        e.code.assign(next, advanced);
        let more = e.code.ne(next, end);
        e.code.branch(more, again, done);
        e.code.switch_to(done);
        array
    }

    pub(super) fn read_element(
        &mut self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        index: Operand,
        reps: &[Rep],
        reading: Reading,
    ) -> Vec<Local> {
        let (address, offsets) = self.element_address(e, array, index);
        if matches!(array.rep, Rep::Ptr(class) if e.data.classes[class].form == Form::Bytes) {
            return vec![e.code.load(Width::I8, address, offsets[0])];
        }
        let locals: Vec<Local> =
            reps.iter().zip(&offsets).map(|(&rep, &at)| e.code.load(self.width(rep), address, at)).collect();
        if reading == Reading::Glance && !self.counted {
            return locals;
        }
        let done = (reading == Reading::Take && reps.iter().any(|&rep| self.is_counted(rep))).then(|| {
            let (unique, shared, done) = (e.code.block(), e.code.cold_block(), e.code.block());
            let is_shared = self.is_shared(e, array.operand);
            e.code.branch(is_shared, shared, unique);
            e.code.switch_to(unique);
            // What has been moved out must not be released when it is replaced.
            for (_, &offset) in
                reps.iter().zip(&offsets).filter(|(rep, _)| self.counted && self.is_counted(**rep))
            {
                e.code.store(Width::I32, address, offset, 0);
            }
            e.code.jump(done);
            e.code.switch_to(shared);
            done
        });
        for (&local, &rep) in locals.iter().zip(reps) {
            self.retain(e, Scalar { operand: local.into(), rep });
        }
        if let Some(done) = done {
            e.code.join(done);
        }
        locals
    }

    pub(super) fn write_element(
        &mut self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        index: Operand,
        element: &[Scalar],
    ) {
        let (base, offsets) = self.element_address(e, array, index);
        if let Rep::Ptr(class) = array.rep
            && let Form::Array { element: declared, mutable: true } = &e.data.classes[class].form
        {
            for (&field, &value) in declared.iter().zip(element) {
                self.track(e, array.operand, class, field, value);
            }
        }
        for (&value, offset) in element.iter().zip(offsets) {
            self.overwrite(e, Slot { object: array.operand, base, offset }, value);
        }
    }

    fn flag(&self, e: &mut Emitter<'_, '_>, array: Operand) -> Local {
        let header = e.code.load(Width::I32, array, self.shapes.header);
        e.code.and(header, FLAG)
    }

    /// Whether an array may have another reference.
    fn is_shared(&self, e: &mut Emitter<'_, '_>, array: Operand) -> Local {
        if !self.counted {
            return self.flag(e, array);
        }
        let count = e.code.load(Width::I32, array, 0);
        e.code.ne(count, 1)
    }

    /// Whether an array's elements may need retaining.
    fn holds_counted(&self, data: &Data, array: Rep) -> bool {
        let Rep::Ptr(class) = array else { return false };
        let is_counted =
            |&rep: &Rep| if rep == Rep::Opaque { self.any_is_counted } else { self.is_counted(rep) };
        matches!(&data.classes[class].form, Form::Array { element, .. } if element.iter().any(is_counted))
    }

    pub(super) fn copy_unless_unique(
        &mut self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        place: Place,
    ) -> Local {
        let mut must_copy = self.is_shared(e, array.operand);
        let may_be_on_stack = matches!(array.rep, Rep::Ptr(class) if e.data.classes[class].on_stack);
        if self.counted && place == Place::Heap && may_be_on_stack {
            let on_stack = self.flag(e, array.operand);
            must_copy = e.code.or(must_copy, on_stack);
        }
        let unique = e.code.copy(array.operand);
        let done = e.code.begin_cold_if(must_copy);
        // An engine moves only the first block of a cold path out of the way, so this is one call if it can be.
        let copy = if self.counted && place == Place::Heap {
            e.value_of(Runtime::CopyToHeap, &[array.operand])
        } else {
            let (length, stride) = (self.length(e, array), self.element_layout(e, array.rep).1);
            let bytes = e.value_of(Runtime::ArrayBytes, &[length.into(), stride.into()]);
            let copy = self.array_memory(e, bytes, place);
            e.call(Runtime::CopyArray, &[copy.into(), array.operand, bytes.into(), flag_for(place).into()]);
            if !self.counted && self.holds_counted(e.data, array.rep) {
                e.call(Runtime::MarkElementsShared, &[copy.into()]);
            }
            copy
        };
        e.code.assign(unique, copy);
        e.code.join(done);
        unique
    }
}
