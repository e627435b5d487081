//! The struct type of each constructor.
//!
//! The constructors of a class extend one base type. For a closure that holds a reference to the
//! code of each method, and for a sum with several kinds of cell, the constructor's index.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_lir::{Func, GcType, GcTypeData, Module, Operand, Signature, Type};
use saxc_mir::{CallGraph, ClassId, CtorId, Data, Field, Form, FuncId, Rep, Role};

use super::{convert, type_of};
use crate::emitter::{Emitter, Linker};
use crate::objects::Scalar;

/// A method that something calls.
#[derive(Clone, Copy)]
struct Method {
    index: u32,
    dispatcher: FuncId,
    signature: Signature,
}

#[derive(Default)]
pub(super) struct Types {
    methods: SecondaryMap<ClassId, Vec<Method>>,
    bases: SecondaryMap<ClassId, Option<GcType>>,
    ctors: SecondaryMap<CtorId, Option<GcType>>,
    /// For each method's code, a function of its dispatcher's type.
    entries: FxHashMap<FuncId, Func>,
}

fn field(ty: Type, mutable: bool) -> saxc_lir::Field {
    saxc_lir::Field { storage: ty.into(), mutable }
}

impl Types {
    pub(super) fn find_methods(&mut self, linker: &mut Linker<'_>, lir: &mut Module, graph: &CallGraph) {
        let mir = linker.mir;
        for dispatcher in graph.functions() {
            let function = &mir.functions[dispatcher];
            let (Role::Dispatcher(index), Some(&closure)) = (function.role, function.params().first()) else {
                continue;
            };
            let Rep::Ptr(class) = function.rep(closure) else { continue };
            let method =
                Method { index, dispatcher, signature: lir.funcs[linker.func(dispatcher)].signature };
            self.methods[class].push(method);
            for &ctor in &mir.data.classes[class].ctors {
                if let Some(code) = mir.data.ctors[ctor].methods[index as usize] {
                    self.entries.insert(code, entry(linker, lir, method, code));
                }
            }
        }
    }

    /// Where a closure keeps the code of a method, and its type.
    pub(super) fn method(&self, class: ClassId, index: u32) -> (u32, Signature) {
        let mut methods = self.methods[class].iter().zip(0..);
        let (method, position) =
            methods.find(|(method, _)| method.index == index).expect("a dispatcher is a method");
        (position, method.signature)
    }

    fn prefix(&self, data: &Data, class: ClassId) -> Vec<Type> {
        match &data.classes[class] {
            class_data if class_data.form == Form::Closure => {
                self.methods[class].iter().map(|method| Type::Func(method.signature)).collect()
            }
            sum if sum.ctors.len() - sum.immediates as usize > 1 => vec![Type::I32],
            _ => Vec::new(),
        }
    }

    /// What a new cell holds before its fields.
    pub(super) fn prefix_values(&self, e: &mut Emitter<'_, '_>, ctor: CtorId) -> Vec<Operand> {
        let ctor = &e.data.ctors[ctor];
        if e.data.classes[ctor.class].form != Form::Closure {
            return self.prefix(e.data, ctor.class).iter().map(|_| ctor.index.into()).collect();
        }
        let code = |method: &Method| match ctor.methods[method.index as usize] {
            Some(code) => e.code.ref_func(self.entries[&code]).into(),
            None => e.code.local(Type::Func(method.signature)).into(),
        };
        self.methods[ctor.class].iter().map(code).collect()
    }

    pub(super) fn base_of(&mut self, e: &mut Emitter<'_, '_>, class: ClassId) -> GcType {
        if let Some(base) = self.bases[class] {
            return base;
        }
        let fields = self.prefix(e.data, class).into_iter().map(|ty| field(ty, false)).collect();
        *self.bases[class]
            .insert(e.code.module().gc_types.push(GcTypeData::Struct { fields, supertype: None }))
    }

    pub(super) fn of_ctor(&mut self, e: &mut Emitter<'_, '_>, id: CtorId) -> GcType {
        if let Some(ty) = self.ctors[id] {
            return ty;
        }
        let ctor = &e.data.ctors[id];
        let mut fields: Vec<_> =
            self.prefix(e.data, ctor.class).into_iter().map(|ty| field(ty, false)).collect();
        let supertype = (!fields.is_empty()).then(|| self.base_of(e, ctor.class));
        fields.extend(ctor.fields.iter().map(|&rep| field(type_of(rep), true)));
        *self.ctors[id].insert(e.code.module().gc_types.push(GcTypeData::Struct { fields, supertype }))
    }

    /// The struct type and position of a field.
    pub(super) fn locate(&mut self, e: &mut Emitter<'_, '_>, field: Field) -> (GcType, u32) {
        let prefix = self.prefix(e.data, e.data.ctors[field.ctor].class).len() as u32;
        (self.of_ctor(e, field.ctor), prefix + field.index)
    }
}

/// The code itself, or a function that unboxes the arguments that are polymorphic to its callers.
fn entry(linker: &mut Linker<'_>, lir: &mut Module, method: Method, code: FuncId) -> Func {
    let (func, functions) = (linker.func(code), &linker.mir.functions);
    if lir.funcs[func].signature == method.signature {
        return func;
    }
    let signature = lir.signatures()[method.signature].clone();
    let adapter = lir.declare_func(&functions[code].name, &signature.params, &signature.results);
    let [outer, inner] = [method.dispatcher, code].map(|id| functions[id].reps(functions[id].params()));
    let mut e = Emitter::new(linker, lir, adapter);
    let params =
        e.code.params().into_iter().zip(outer).map(|(local, rep)| Scalar { operand: local.into(), rep });
    let args: Vec<Operand> = params.zip(inner).map(|(param, rep)| convert(&mut e, param, rep)).collect();
    e.code.tail_call(func, args);
    e.code.finish();
    adapter
}
