//! Objects as the engine's structs and arrays, which the engine collects.
//!
//! Every reference has one type, and is cast where it is used. The first immediate of a class is
//! null, and the others are 31-bit integers. A number that passes through polymorphic code is boxed,
//! unless it fits in 31 bits. Linear and second-class cells are structs too, since linear memory
//! cannot hold a reference.

mod arrays;
mod statics;
mod types;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_lir::{Error, Global, Local, Operand, Type};
use saxc_mir::{CallGraph, ClassId, Constant, CtorId, Data, Field, Form, Place, Rep, Routine, StaticId};

use self::types::Types;
use crate::arithmetic::reinterpret;
use crate::cases::Cases;
use crate::emitter::{Emitter, Linker};
use crate::objects::{Construction, Objects, Reading, Reuse, Scalar, TokenSource};
use crate::runtime::Runtime;

pub(crate) struct EngineObjects {
    types: Types,
    /// Which classes are immutable arrays, which may be updated in place until they are shared.
    versioned: SecondaryMap<ClassId, bool>,
    any_is_versioned: bool,
    statics: SecondaryMap<StaticId, Option<Global>>,
    hole_numbers: FxHashMap<Field, u32>,
}

fn type_of(rep: Rep) -> Type {
    match rep {
        Rep::I32 | Rep::Mark => Type::I32,
        Rep::I64 => Type::I64,
        Rep::F64 => Type::F64,
        Rep::Ptr(_) | Rep::Any(_) | Rep::Opaque | Rep::Weak => Type::Ref,
    }
}

fn convert(e: &mut Emitter<'_, '_>, from: Scalar, to: Rep) -> Operand {
    let converted = match (type_of(from.rep), type_of(to)) {
        (same, to) if same == to => return from.operand,
        (Type::I32, Type::Ref) => e.value_of(Runtime::BoxInt, &[from.operand]),
        (Type::Ref, Type::I32) => e.value_of(Runtime::UnboxInt, &[from.operand]),
        (_, Type::Ref) => {
            let bits = reinterpret(&mut e.code, from.operand, Type::I64);
            e.value_of(Runtime::BoxBits, &[bits.into()])
        }
        (Type::Ref, to) => {
            let bits = e.value_of(Runtime::UnboxBits, &[from.operand]);
            reinterpret(&mut e.code, bits.into(), to)
        }
        (_, to) => reinterpret(&mut e.code, from.operand, to),
    };
    converted.into()
}

/// A fresh local with the contents of a field or an element, as `to`.
fn read_as(e: &mut Emitter<'_, '_>, stored: Local, rep: Rep, to: Rep) -> Local {
    convert(e, Scalar { operand: stored.into(), rep }, to).as_local().unwrap_or(stored)
}

impl EngineObjects {
    pub(crate) fn new(data: &Data) -> Self {
        let mut versioned = SecondaryMap::new();
        for (id, class) in &data.classes {
            versioned[id] = matches!(class.form, Form::Array { mutable: false, .. });
        }
        Self {
            types: Types::default(),
            any_is_versioned: data.classes.iter().any(|(id, class)| class.polymorphic && versioned[id]),
            versioned,
            statics: SecondaryMap::new(),
            hole_numbers: FxHashMap::default(),
        }
    }

    fn hole_number(&mut self, field: Field) -> u32 {
        let next = self.hole_numbers.len() as u32;
        *self.hole_numbers.entry(field).or_insert(next)
    }

    fn new_struct(&mut self, e: &mut Emitter<'_, '_>, ctor: CtorId, fields: &[Scalar]) -> Local {
        let mut operands = self.types.prefix_values(e, ctor);
        operands.extend(
            fields.iter().zip(&e.data.ctors[ctor].fields).map(|(&field, &rep)| convert(e, field, rep)),
        );
        let ty = self.types.of_ctor(e, ctor);
        e.code.struct_new(ty, operands)
    }
}

impl Objects for EngineObjects {
    fn type_of(&self, rep: Rep) -> Type {
        type_of(rep)
    }

    fn is_counted(&self, rep: Rep) -> bool {
        match rep {
            Rep::Ptr(class) => self.versioned[class],
            Rep::Any(_) => self.any_is_versioned,
            _ => false,
        }
    }

    fn is_root(&self, _: Rep) -> bool {
        false
    }

    fn size_class(&self, ctor: CtorId) -> u32 {
        ctor.as_u32()
    }

    fn prepare(
        &mut self,
        linker: &mut Linker<'_>,
        lir: &mut saxc_lir::Module,
        graph: &CallGraph,
    ) -> Result<(), Error> {
        linker.library.add_source("engine.lir", include_str!("../runtime/engine.lir"))?;
        self.types.find_methods(linker, lir, graph);
        self.define_statics(linker, lir, graph)
    }

    fn constant(&mut self, e: &mut Emitter<'_, '_>, rep: Rep, constant: Constant) -> Operand {
        let bits = match constant {
            Constant::Static(id) => {
                return self.statics[id].map_or(Operand::Null, |global| e.code.global_get(global).into());
            }
            Constant::Bits(bits) => bits,
            Constant::TagOf(_) | Constant::Undefined => 0,
        };
        match type_of(rep) {
            Type::I32 => Operand::I32(bits as i32),
            Type::I64 => Operand::I64(bits as i64),
            Type::F64 => Operand::F64(bits),
            _ if bits == 0 => Operand::Null,
            _ => e.code.ref_i31(bits as u32).into(),
        }
    }

    fn convert(&mut self, e: &mut Emitter<'_, '_>, from: Scalar, to: Rep) -> Operand {
        convert(e, from, to)
    }

    fn switch(&mut self, e: &mut Emitter<'_, '_>, class: ClassId, value: Operand, cases: &Cases) {
        let (mut numbered, cells) = cases.split(&e.data.classes[class]);
        if let Some(position) = numbered.listed.iter().position(|case| case.0 == 0) {
            let (is_null, other) = (e.code.ref_is_null(value), e.code.block());
            e.code.branch(is_null, numbered.listed.remove(position).1, other);
            e.code.switch_to(other);
        } else if let Some(otherwise) = numbered.otherwise {
            let (is_null, other) = (e.code.ref_is_null(value), e.code.block());
            e.code.branch(is_null, otherwise, other);
            e.code.switch_to(other);
        }
        if let (Some(otherwise), true) =
            (cases.otherwise, numbered.listed.is_empty() && cells.listed.is_empty())
        {
            return e.code.jump(otherwise);
        }
        if !numbered.is_empty() {
            let is_number = e.code.ref_is_i31(value);
            let cell = e.code.begin_if(is_number);
            let number = e.code.i31_get(value);
            numbered.branch_on(&mut e.code, number.into());
            e.code.switch_to(cell);
        }
        match cells.only_target() {
            Some(only) => return e.code.jump(only),
            None if cells.is_empty() => return e.code.unreachable(),
            None => {}
        }
        let base = self.types.base_of(e, class);
        let index = e.code.struct_get(base, 0, value);
        cells.branch_on(&mut e.code, index.into());
    }

    fn construct(&mut self, e: &mut Emitter<'_, '_>, cell: &Construction<'_>) -> Local {
        let Some(reuse) = &cell.reuse else {
            e.count_allocation();
            return self.new_struct(e, cell.ctor, cell.fields);
        };
        e.count_reuse();
        for ((&new, &old), index) in cell.fields.iter().zip(reuse.fields).zip(0..) {
            if new != old && cell.hole != Some(index as usize) {
                self.replace(e, reuse.token.into(), Field { ctor: cell.ctor, index }, new);
            }
        }
        e.code.copy(reuse.token)
    }

    fn load(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field, rep: Rep) -> Local {
        let (ty, position) = self.types.locate(e, field);
        let stored = e.code.struct_get(ty, position, cell);
        read_as(e, stored, e.data.ctors[field.ctor].fields[field.index as usize], rep)
    }

    fn replace(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field, value: Scalar) {
        let (ty, position) = self.types.locate(e, field);
        let value = convert(e, value, e.data.ctors[field.ctor].fields[field.index as usize]);
        e.code.struct_set(ty, position, cell, value);
    }

    fn hole(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, field: Field) -> [Local; 2] {
        [e.code.copy(cell), e.code.copy(self.hole_number(field))]
    }

    fn fill(
        &mut self,
        e: &mut Emitter<'_, '_>,
        [cell, number]: [Operand; 2],
        fields: &[Field],
        _: Place,
        value: Scalar,
    ) {
        let done = e.code.block();
        for (position, &field) in fields.iter().enumerate() {
            let other = (position + 1 < fields.len()).then(|| {
                let is_here = e.code.eq(number, self.hole_number(field));
                e.code.begin_if(is_here)
            });
            self.replace(e, cell, field, value);
            e.code.jump(done);
            e.code.switch_to(other.unwrap_or(done));
        }
    }

    fn consume(&mut self, e: &mut Emitter<'_, '_>, cell: Operand, _: CtorId, token: Option<Local>) {
        token.inspect(|&token| e.code.assign(token, cell));
    }

    fn free_token(&mut self, _: &mut Emitter<'_, '_>, _: &Reuse<'_>) {}

    fn retain(&mut self, e: &mut Emitter<'_, '_>, value: Scalar) {
        if self.is_counted(value.rep) {
            e.call(Runtime::MarkShared, &[value.operand]);
        }
    }

    fn release(&mut self, _: &mut Emitter<'_, '_>, _: Scalar) {}

    fn unpack(
        &mut self,
        _: &mut Emitter<'_, '_>,
        _: Operand,
        _: CtorId,
        _: &[(Scalar, bool)],
        _: Option<(Local, TokenSource)>,
    ) {
        unreachable!("no constructor is counted");
    }

    fn new_array(
        &mut self,
        e: &mut Emitter<'_, '_>,
        class: ClassId,
        _: Place,
        length: Operand,
        element: &[Scalar],
    ) -> Local {
        self.build_array(e, class, length, element[0])
    }

    fn length(&mut self, e: &mut Emitter<'_, '_>, array: Scalar) -> Local {
        let elements = self.elements(e, array);
        e.code.array_len(elements.ty, elements.array)
    }

    fn element(
        &mut self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        index: Operand,
        reps: &[Rep],
        reading: Reading,
    ) -> Vec<Local> {
        let elements = self.elements(e, array);
        let stored = e.code.array_get(elements.ty, elements.array, index);
        let element = read_as(e, stored, elements.rep, reps[0]);
        if reading == Reading::Glance {
            return vec![element];
        }
        // An element that is taken from an array with no other reference gains no holder.
        let done =
            (reading == Reading::Take && self.is_counted(reps[0])).then(|| self.begin_if_shared(e, array));
        self.retain(e, Scalar { operand: element.into(), rep: reps[0] });
        if let Some(done) = done {
            e.code.join(done);
        }
        vec![element]
    }

    fn unshare(&mut self, e: &mut Emitter<'_, '_>, array: Scalar, _: Place) -> Local {
        self.copy_if_shared(e, array)
    }

    fn replace_element(
        &mut self,
        e: &mut Emitter<'_, '_>,
        array: Scalar,
        index: Operand,
        element: &[Scalar],
    ) {
        let elements = self.elements(e, array);
        let value = convert(e, element[0], elements.rep);
        e.code.array_set(elements.ty, elements.array, index, value);
    }

    fn bytes_of(&mut self, e: &mut Emitter<'_, '_>, object: Scalar, ctor: Option<CtorId>) -> Operand {
        const HEADER_BYTES: u32 = 8;
        let bytes = |reps: &[Rep]| {
            reps.iter().map(|rep| if matches!(rep, Rep::I64 | Rep::F64) { 8 } else { 4 }).sum::<u32>()
        };
        let stride = match (ctor, object.rep) {
            (Some(ctor), _) => return (HEADER_BYTES + bytes(&e.data.ctors[ctor].fields)).into(),
            (_, Rep::Ptr(class)) if let Form::Array { element, .. } = &e.data.classes[class].form => {
                bytes(element)
            }
            _ => 1,
        };
        let length = self.length(e, object);
        let elements = e.code.mul(length, stride);
        e.code.add(elements, HEADER_BYTES + 4).into()
    }

    fn copy_numbers(&mut self, e: &mut Emitter<'_, '_>, args: &[Scalar]) {
        let [target, source] = [args[0], args[2]].map(|array| self.elements(e, array));
        let [at, from, length] = [1, 3, 4].map(|index| args[index].operand);
        e.code.array_copy(target.ty, target.array, at, source.array, from, length);
    }

    fn build_string(&mut self, e: &mut Emitter<'_, '_>, routine: Routine, args: &[Scalar]) -> Local {
        let operands: Vec<Operand> = args.iter().map(|arg| arg.operand).collect();
        match routine {
            Routine::Concat => e.value_of(Runtime::Concat, &operands),
            Routine::Slice => e.value_of(Runtime::Slice, &operands),
            _ => self.string_of_buffer(e, args[0]),
        }
    }

    fn dispatch(&mut self, e: &mut Emitter<'_, '_>, method: u32, args: &[Scalar]) {
        let Rep::Ptr(class) = args[0].rep else { return e.code.unreachable() };
        let (base, (position, signature)) = (self.types.base_of(e, class), self.types.method(class, method));
        let code = e.code.struct_get(base, position, args[0].operand);
        e.code.tail_call_ref(signature, code, args.iter().map(|arg| arg.operand));
    }
}
