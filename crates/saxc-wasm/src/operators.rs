//! The Wasm instruction for each operation.

use saxc_lir::{Access, BinaryOp, GcTypeData, Op, Operand, Storage, Type, UnaryOp, Width};
use wasm_encoder::{AbstractHeapType, HeapType, Ieee64, InstructionSink, MemArg};

use crate::indices::Indices;

type Sink<'s, 'b> = &'s mut InstructionSink<'b>;

/// The heap type of a null `Ref`.
const NONE: HeapType = HeapType::Abstract { shared: false, ty: AbstractHeapType::None };

pub(crate) fn constant<'s, 'b>(sink: Sink<'s, 'b>, value: Operand) -> Sink<'s, 'b> {
    match value {
        Operand::I32(number) => sink.i32_const(number),
        Operand::I64(number) => sink.i64_const(number),
        Operand::F64(bits) => sink.f64_const(Ieee64::new(bits)),
        Operand::Null => sink.ref_null(NONE),
        Operand::Local(_) => unreachable!("a local is not a constant"),
    }
}

/// `first` is the type of the first argument.
pub(crate) fn operation<'s, 'b>(sink: Sink<'s, 'b>, indices: &Indices, op: Op, first: Type) -> Sink<'s, 'b> {
    let index = |ty| indices.gc_type(ty);
    let is_byte = |ty, field: u32| match &indices.module.gc_types[ty] {
        GcTypeData::Struct { fields, .. } => fields[field as usize].storage == Storage::I8,
        GcTypeData::Array(element) => *element == Storage::I8,
    };
    match op {
        Op::Copy => sink,
        Op::Unary(op) => unary(sink, op, first),
        Op::Binary(op) => binary(sink, op, first),
        Op::Select if first.is_reference() => sink.typed_select(indices.value_type(first)),
        Op::Select => sink.select(),
        Op::Load(access) => match access.width {
            Width::I8 => sink.i32_load8_u(mem_arg(access)),
            Width::I32 => sink.i32_load(mem_arg(access)),
            Width::I64 => sink.i64_load(mem_arg(access)),
            Width::F64 => sink.f64_load(mem_arg(access)),
        },
        Op::Store(access) => match access.width {
            Width::I8 => sink.i32_store8(mem_arg(access)),
            Width::I32 => sink.i32_store(mem_arg(access)),
            Width::I64 => sink.i64_store(mem_arg(access)),
            Width::F64 => sink.f64_store(mem_arg(access)),
        },
        Op::GlobalGet(global) => sink.global_get(global.as_u32()),
        Op::GlobalSet(global) => sink.global_set(global.as_u32()),
        Op::Call(callee) => sink.call(indices.func(callee)),
        Op::CallRef(signature) => sink.call_ref(indices.signature(signature)),
        Op::MemorySize => sink.memory_size(0),
        Op::MemoryGrow => sink.memory_grow(0),
        Op::MemoryCopy => sink.memory_copy(0, 0),
        Op::MemoryFill => sink.memory_fill(0),
        Op::StructNew(ty) => sink.struct_new(index(ty)),
        Op::StructGet(ty, field) if is_byte(ty, field) => sink.struct_get_u(index(ty), field),
        Op::StructGet(ty, field) => sink.struct_get(index(ty), field),
        Op::StructSet(ty, field) => sink.struct_set(index(ty), field),
        Op::ArrayNew(ty) => sink.array_new(index(ty)),
        Op::ArrayGet(ty) if is_byte(ty, 0) => sink.array_get_u(index(ty)),
        Op::ArrayGet(ty) => sink.array_get(index(ty)),
        Op::ArraySet(ty) => sink.array_set(index(ty)),
        Op::ArrayLen(_) => sink.array_len(),
        Op::ArrayCopy(ty) => sink.array_copy(index(ty), index(ty)),
        Op::RefI31 => sink.ref_i31(),
        Op::I31Get => sink.ref_cast_non_null(HeapType::I31).i31_get_s(),
        Op::RefIsNull => sink.ref_is_null(),
        Op::RefIsI31 => sink.ref_test_non_null(HeapType::I31),
        Op::RefEq => sink.ref_eq(),
        Op::RefTest(ty) => sink.ref_test_non_null(HeapType::Concrete(index(ty))),
        Op::RefFunc(func) => sink.ref_func(indices.func(func)),
    }
}

fn mem_arg(access: Access) -> MemArg {
    MemArg { offset: access.offset.into(), align: access.width.bytes().min(4).ilog2(), memory_index: 0 }
}

/// Picks by operator, then by type: the first name is for `I32` (or the only type), then `I64`, then `F64`.
macro_rules! table {
    ($sink:ident, $op:expr, $ty:ident; $($name:path => $first:ident $($i64:ident $($f64:ident)?)?,)*) => {
        match ($op, $ty) {
            $(
                $(($name, Type::I64) => $sink.$i64(), $(($name, Type::F64) => $sink.$f64(),)?)?
                ($name, _) => $sink.$first(),
            )*
        }
    };
}

fn unary<'s, 'b>(sink: Sink<'s, 'b>, op: UnaryOp, ty: Type) -> Sink<'s, 'b> {
    use UnaryOp::*;
    table! { sink, op, ty;
        Eqz => i32_eqz i64_eqz,
        Clz => i32_clz i64_clz,
        Ctz => i32_ctz i64_ctz,
        Popcnt => i32_popcnt i64_popcnt,
        Neg => f64_neg,
        Abs => f64_abs,
        Sqrt => f64_sqrt,
        Floor => f64_floor,
        Ceil => f64_ceil,
        Wrap => i32_wrap_i64,
        Extend => i64_extend_i32_s,
        ExtendU => i64_extend_i32_u,
        ToF64 => f64_convert_i32_s f64_convert_i64_s,
        TruncI32 => i32_trunc_sat_f64_s,
        TruncI64 => i64_trunc_sat_f64_s,
        ToBits => i64_reinterpret_f64,
        FromBits => f64_reinterpret_i64,
    }
}

fn binary<'s, 'b>(sink: Sink<'s, 'b>, op: BinaryOp, ty: Type) -> Sink<'s, 'b> {
    use BinaryOp::*;
    table! { sink, op, ty;
        Add => i32_add i64_add f64_add,
        Sub => i32_sub i64_sub f64_sub,
        Mul => i32_mul i64_mul f64_mul,
        Div => i32_div_s i64_div_s f64_div,
        DivU => i32_div_u i64_div_u,
        Rem => i32_rem_s i64_rem_s,
        RemU => i32_rem_u i64_rem_u,
        And => i32_and i64_and,
        Or => i32_or i64_or,
        Xor => i32_xor i64_xor,
        Shl => i32_shl i64_shl,
        Shr => i32_shr_s i64_shr_s,
        ShrU => i32_shr_u i64_shr_u,
        Eq => i32_eq i64_eq f64_eq,
        Ne => i32_ne i64_ne f64_ne,
        Lt => i32_lt_s i64_lt_s f64_lt,
        Le => i32_le_s i64_le_s f64_le,
        Gt => i32_gt_s i64_gt_s f64_gt,
        Ge => i32_ge_s i64_ge_s f64_ge,
        LtU => i32_lt_u i64_lt_u,
        LeU => i32_le_u i64_le_u,
        GtU => i32_gt_u i64_gt_u,
        GeU => i32_ge_u i64_ge_u,
    }
}
