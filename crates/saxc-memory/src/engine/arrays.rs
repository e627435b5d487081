//! Arrays, buffers and strings. An element is one scalar.

use saxc_lir::{Block, GcType, GcTypeData, Local, Operand, Storage};
use saxc_mir::{ClassId, Form, Rep};

use super::{EngineObjects, convert, read_as, type_of};
use crate::emitter::Emitter;
use crate::objects::{Objects, Scalar};
use crate::runtime::Runtime;

/// The fields of the struct `Versioned` in `runtime/engine.lir`.
const SHARED: u32 = 0;
const ELEMENTS: u32 = 1;

/// The engine's array behind one of ours.
pub(super) struct Elements {
    pub array: Operand,
    pub ty: GcType,
    pub rep: Rep,
}

fn named_type(e: &mut Emitter<'_, '_>, name: &str) -> GcType {
    e.attempt(|library, code| library.gc_type(code.module(), name)).unwrap_or(GcType::from_u32(0))
}

/// The type of a class's elements, and of an array of them.
fn element_types(e: &mut Emitter<'_, '_>, array: Rep) -> (Rep, GcType) {
    let Rep::Ptr(class) = array else { unreachable!("an array is a cell") };
    let Form::Array { element, .. } = &e.data.classes[class].form else {
        return (Rep::I32, named_type(e, "Bytes"));
    };
    let (name, storage) =
        (format!("elements of {}", type_of(element[0])), Storage::from(type_of(element[0])));
    if !e.linker.library.is_linked(&name) {
        let ty = e.code.module().gc_types.push(GcTypeData::Array(storage));
        e.linker.library.define_gc_type(&name, ty);
    }
    (element[0], named_type(e, &name))
}

/// Writes a loop that runs `body` on each index below `length`, from the last.
fn for_each_index(e: &mut Emitter<'_, '_>, length: Local, body: impl FnOnce(&mut Emitter<'_, '_>, Local)) {
    let (index, next) = (e.code.copy(length), e.code.block());
    e.code.join(next);
    let done = e.code.begin_if(index);
    let before = e.code.sub(index, 1);
    e.code.assign(index, before);
    body(e, index);
    e.code.jump(next);
    e.code.switch_to(done);
}

impl EngineObjects {
    pub(super) fn elements(&self, e: &mut Emitter<'_, '_>, array: Scalar) -> Elements {
        let (rep, ty) = element_types(e, array.rep);
        if !self.is_counted(array.rep) {
            return Elements { array: array.operand, ty, rep };
        }
        let versioned = named_type(e, "Versioned");
        Elements { array: e.code.struct_get(versioned, ELEMENTS, array.operand).into(), ty, rep }
    }

    fn unshared(&self, e: &mut Emitter<'_, '_>, elements: Local) -> Local {
        let versioned = named_type(e, "Versioned");
        e.code.struct_new(versioned, [Operand::I32(0), elements.into()])
    }

    pub(super) fn build_array(
        &mut self,
        e: &mut Emitter<'_, '_>,
        class: ClassId,
        length: Operand,
        element: Scalar,
    ) -> Local {
        e.count_allocation();
        self.retain(e, element);
        let (rep, ty) = element_types(e, Rep::Ptr(class));
        let element = convert(e, element, rep);
        let elements = e.code.array_new(ty, element, length);
        if self.versioned[class] { self.unshared(e, elements) } else { elements }
    }

    /// Starts the cold path for an array that has had a second reference, and returns the block after it.
    pub(super) fn begin_if_shared(&self, e: &mut Emitter<'_, '_>, array: Scalar) -> Block {
        let versioned = named_type(e, "Versioned");
        let shared = e.code.struct_get(versioned, SHARED, array.operand);
        e.code.begin_cold_if(shared)
    }

    pub(super) fn copy_if_shared(&mut self, e: &mut Emitter<'_, '_>, array: Scalar) -> Local {
        let unique = e.code.copy(array.operand);
        let done = self.begin_if_shared(e, array);
        e.count_allocation();
        e.count(Runtime::CountArrayCopy);
        let Elements { array, ty, rep } = self.elements(e, array);
        let length = e.code.array_len(ty, array);
        let elements = e.code.array_new(ty, type_of(rep).zero().unwrap_or(Operand::Null), length);
        e.code.array_copy(ty, elements, 0, array, 0, length);
        if self.is_counted(if rep == Rep::Opaque { Rep::Any(0) } else { rep }) {
            // The arrays in it now have two holders.
            for_each_index(e, length, |e, index| {
                let element = e.code.array_get(ty, elements, index);
                e.call(Runtime::MarkShared, &[element.into()]);
            });
        }
        let copy = self.unshared(e, elements);
        e.code.assign(unique, copy);
        e.code.join(done);
        unique
    }

    pub(super) fn string_of_buffer(&mut self, e: &mut Emitter<'_, '_>, buffer: Scalar) -> Local {
        let (Elements { array, ty, rep }, bytes) = (self.elements(e, buffer), named_type(e, "Bytes"));
        let length = e.code.array_len(ty, array);
        let string = e.value_of(Runtime::NewString, &[length.into()]);
        for_each_index(e, length, |e, index| {
            let stored = e.code.array_get(ty, array, index);
            let byte = read_as(e, stored, rep, Rep::I32);
            e.code.array_set(bytes, string, index, byte);
        });
        string
    }
}
