//! The typing rules of operations, shared by the builder, the text form and the verifier.

use smallvec::SmallVec;

use crate::{BinaryOp, Field, GcType, GcTypeData, Module, Op, Type, UnaryOp};

/// What an operation takes and gives.
pub(crate) struct OpType {
    pub params: SmallVec<[Type; 4]>,
    pub results: SmallVec<[Type; 2]>,
}

impl Module {
    /// The type of `op`, or `None` if it makes no sense. Overloaded operations are resolved by `first`, the type of
    /// their first argument.
    pub(crate) fn op_type(&self, op: Op, first: Type) -> Option<OpType> {
        use Type::{I32, Ref};
        let typed = |params: &[Type], results: &[Type]| {
            Some(OpType { params: SmallVec::from_slice(params), results: SmallVec::from_slice(results) })
        };
        match op {
            Op::Copy => typed(&[first], &[first]),
            Op::Unary(op) => typed(&[first], &[unary_result(op, first)?]),
            Op::Binary(op) => typed(&[first, first], &[binary_result(op, first)?]),
            Op::Select => typed(&[first, first, I32], &[first]),
            Op::Load(access) => typed(&[I32], &[access.width.value_type()]),
            Op::Store(access) => typed(&[I32, access.width.value_type()], &[]),
            Op::GlobalGet(global) => typed(&[], &[self.globals.get(global)?.ty]),
            Op::GlobalSet(global) => typed(&[self.globals.get(global)?.ty], &[]),
            Op::Call(func) => {
                let signature = self.signatures().get(self.funcs.get(func)?.signature)?;
                typed(&signature.params, &signature.results)
            }
            Op::CallRef(id) => {
                let signature = self.signatures().get(id)?;
                typed(&[&signature.params[..], &[Type::Func(id)]].concat(), &signature.results)
            }
            Op::MemorySize => typed(&[], &[I32]),
            Op::MemoryGrow => typed(&[I32], &[I32]),
            Op::MemoryCopy | Op::MemoryFill => typed(&[I32; 3], &[]),
            Op::StructNew(ty) => {
                let params = self.fields(ty)?.iter().map(|field| field.storage.value_type()).collect();
                Some(OpType { params, results: SmallVec::from_slice(&[Ref]) })
            }
            Op::StructGet(ty, index) => {
                typed(&[Ref], &[self.fields(ty)?.get(index as usize)?.storage.value_type()])
            }
            Op::StructSet(ty, index) => {
                let field = self.fields(ty)?.get(index as usize).filter(|field| field.mutable)?;
                typed(&[Ref, field.storage.value_type()], &[])
            }
            Op::ArrayNew(ty) => typed(&[self.element(ty)?, I32], &[Ref]),
            Op::ArrayGet(ty) => typed(&[Ref, I32], &[self.element(ty)?]),
            Op::ArraySet(ty) => typed(&[Ref, I32, self.element(ty)?], &[]),
            Op::ArrayLen(ty) => self.element(ty).and(typed(&[Ref], &[I32])),
            Op::ArrayCopy(ty) => self.element(ty).and(typed(&[Ref, I32, Ref, I32, I32], &[])),
            Op::RefI31 => typed(&[I32], &[Ref]),
            Op::I31Get | Op::RefIsNull | Op::RefIsI31 => typed(&[Ref], &[I32]),
            Op::RefEq => typed(&[Ref, Ref], &[I32]),
            Op::RefTest(ty) => self.gc_types.get(ty).and(typed(&[Ref], &[I32])),
            Op::RefFunc(func) => typed(&[], &[Type::Func(self.funcs.get(func)?.signature)]),
        }
    }

    pub(crate) fn fields(&self, ty: GcType) -> Option<&[Field]> {
        match self.gc_types.get(ty)? {
            GcTypeData::Struct { fields, .. } => Some(fields),
            GcTypeData::Array(_) => None,
        }
    }

    fn element(&self, ty: GcType) -> Option<Type> {
        match self.gc_types.get(ty)? {
            GcTypeData::Struct { .. } => None,
            GcTypeData::Array(element) => Some(element.value_type()),
        }
    }
}

fn unary_result(op: UnaryOp, arg: Type) -> Option<Type> {
    use Type::{F64, I32, I64};
    use UnaryOp::*;
    Some(match (op, arg) {
        (Clz | Ctz | Popcnt, I32 | I64) | (Neg | Abs | Sqrt | Floor | Ceil, F64) => arg,
        (Eqz, I32 | I64) | (Wrap, I64) | (TruncI32, F64) => I32,
        (Extend | ExtendU, I32) | (TruncI64 | ToBits, F64) => I64,
        (ToF64, I32 | I64) | (FromBits, I64) => F64,
        _ => return None,
    })
}

fn binary_result(op: BinaryOp, args: Type) -> Option<Type> {
    use BinaryOp::*;
    let defined = match args {
        Type::I32 | Type::I64 => true,
        Type::F64 => matches!(op, Add | Sub | Mul | Div | Eq | Ne | Lt | Le | Gt | Ge),
        Type::Ref | Type::Func(_) => false,
    };
    defined.then_some(if op.is_comparison() { Type::I32 } else { args })
}
