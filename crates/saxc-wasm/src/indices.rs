//! The Wasm index of each function and type. Types that nothing mentions get none.

use cranelift_entity::{EntitySet, SecondaryMap};
use saxc_lir::{Func, GcType, GcTypeData, Module, Op, Signature, Type};
use wasm_encoder::{HeapType, RefType, ValType};

pub(crate) struct Indices<'a> {
    pub module: &'a Module,
    /// In Wasm's order: imports first.
    pub funcs: Vec<Func>,
    /// In Wasm's order: all signatures come before all struct and array types.
    pub signatures: Vec<Signature>,
    pub gc_types: Vec<GcType>,
    func_indices: SecondaryMap<Func, u32>,
    signature_indices: SecondaryMap<Signature, u32>,
    gc_type_indices: SecondaryMap<GcType, u32>,
}

impl<'a> Indices<'a> {
    /// An index below 128 takes one byte, so a small module gives those to the functions that are called most.
    pub fn new(module: &'a Module, favour_size: bool) -> Self {
        let mut funcs: Vec<Func> = module.funcs.keys().collect();
        let calls = if favour_size { count_calls(module) } else { SecondaryMap::new() };
        funcs.sort_by_key(|&func| (module.funcs[func].body().is_some(), std::cmp::Reverse(calls[func])));
        let (signatures, gc_types) = used_types(module);
        Indices {
            module,
            func_indices: funcs.iter().copied().zip(0..).collect(),
            signature_indices: signatures.iter().copied().zip(0..).collect(),
            gc_type_indices: gc_types.iter().copied().zip(signatures.len() as u32..).collect(),
            funcs,
            signatures,
            gc_types,
        }
    }

    pub fn func(&self, func: Func) -> u32 {
        self.func_indices[func]
    }

    pub fn signature(&self, signature: Signature) -> u32 {
        self.signature_indices[signature]
    }

    pub fn gc_type(&self, ty: GcType) -> u32 {
        self.gc_type_indices[ty]
    }

    pub fn value_type(&self, ty: Type) -> ValType {
        match ty {
            Type::I32 => ValType::I32,
            Type::I64 => ValType::I64,
            Type::F64 => ValType::F64,
            Type::Ref => ValType::Ref(RefType::EQREF),
            Type::Func(signature) => ValType::Ref(RefType {
                nullable: true,
                heap_type: HeapType::Concrete(self.signature(signature)),
            }),
        }
    }
}

fn count_calls(module: &Module) -> SecondaryMap<Func, u32> {
    let mut calls = SecondaryMap::new();
    for inst in module.funcs.values().filter_map(|function| function.body()).flat_map(|body| body.insts()) {
        if let Op::Call(callee) = inst.op {
            calls[callee] += 1;
        }
    }
    calls
}

fn signature_in(ty: &Type) -> Option<Signature> {
    if let Type::Func(signature) = *ty { Some(signature) } else { None }
}

fn gc_type_in(op: Op) -> Option<GcType> {
    match op {
        Op::StructNew(ty) | Op::StructGet(ty, _) | Op::StructSet(ty, _) | Op::RefTest(ty) => Some(ty),
        Op::ArrayNew(ty) | Op::ArrayGet(ty) | Op::ArraySet(ty) | Op::ArrayLen(ty) | Op::ArrayCopy(ty) => {
            Some(ty)
        }
        _ => None,
    }
}

fn used_types(module: &Module) -> (Vec<Signature>, Vec<GcType>) {
    let mut signatures: EntitySet<Signature> = EntitySet::new();
    let mut gc_types: EntitySet<GcType> = EntitySet::new();
    signatures.extend(module.funcs.values().map(|function| function.signature));
    signatures.extend(module.globals.values().filter_map(|global| signature_in(&global.ty)));
    for body in module.funcs.values().filter_map(|function| function.body()) {
        signatures.extend(body.locals.values().filter_map(signature_in));
        if !module.gc_types.is_empty() {
            gc_types.extend(body.insts().filter_map(|inst| gc_type_in(inst.op)));
        }
    }
    // A type mentions only earlier ones, so one pass backwards finds them all.
    for (ty, data) in module.gc_types.iter().rev() {
        match data {
            _ if !gc_types.contains(ty) => {}
            GcTypeData::Array(element) => signatures.extend(signature_in(&element.value_type())),
            GcTypeData::Struct { fields, supertype } => {
                signatures
                    .extend(fields.iter().filter_map(|field| signature_in(&field.storage.value_type())));
                gc_types.extend(*supertype);
            }
        }
    }
    for (signature, data) in module.signatures().iter().rev() {
        if signatures.contains(signature) {
            signatures.extend(data.params.iter().chain(&data.results).filter_map(signature_in));
        }
    }
    (signatures.iter().collect(), gc_types.iter().collect())
}
