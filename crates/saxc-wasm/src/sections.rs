//! The sections of the module. Empty ones are left out.

use cranelift_entity::EntitySet;
use saxc_lir::{Body, Definition, Error, Exported, GcType, GcTypeData, Module, Op, Storage, Type};
use wasm_encoder::{
    AbstractHeapType, ArrayType, BranchHints, CodeSection, CompositeInnerType, CompositeType, ConstExpr,
    DataSection, ElementSection, Elements, EntityType, ExportKind, ExportSection, FieldType, FunctionSection,
    GlobalSection, GlobalType, HeapType, ImportSection, InstructionSink, MemorySection, MemoryType, NameMap,
    NameSection, Section, StorageType, StructType, SubType, TypeSection,
};

use crate::WasmBackend;
use crate::encode::{Encoded, encode_function};
use crate::indices::Indices;
use crate::limits::check_limits;
use crate::operators::constant;
use crate::places::{self, Mark};

/// Names are cut to this length: engines refuse very long ones, and nobody reads them.
const MAX_NAME_BYTES: usize = 1000;

/// Also returns where the code of each place is, in order.
pub(crate) fn encode_module(module: &Module, backend: &WasmBackend) -> Result<(Vec<u8>, Vec<Mark>), Error> {
    let indices = &Indices::new(module, backend.favour_size);
    check_limits(indices)?;
    let Functions { imports, functions, hints, code, mut marks } = functions(indices);
    let mut bytes = wasm_encoder::Module::new().finish();
    append(&mut bytes, types(indices), TypeSection::is_empty);
    append(&mut bytes, imports, ImportSection::is_empty);
    append(&mut bytes, functions, FunctionSection::is_empty);
    memory(module).append_to(&mut bytes);
    append(&mut bytes, globals(indices), GlobalSection::is_empty);
    exports(indices).append_to(&mut bytes);
    append(&mut bytes, referenced_functions(indices), ElementSection::is_empty);
    if !backend.favour_size {
        append(&mut bytes, hints, BranchHints::is_empty);
    }
    let code_bytes = code.byte_len();
    append(&mut bytes, code, CodeSection::is_empty);
    for mark in &mut marks {
        mark.offset += bytes.len() - code_bytes;
    }
    append(&mut bytes, data(module), DataSection::is_empty);
    if backend.names {
        function_names(indices).append_to(&mut bytes);
    }
    if !module.places.is_empty() {
        places::section(&module.places, &marks).append_to(&mut bytes);
    }
    Ok((bytes, marks))
}

fn append<S: Section>(bytes: &mut Vec<u8>, section: S, is_empty: fn(&S) -> bool) {
    if !is_empty(&section) {
        section.append_to(bytes);
    }
}

fn types(indices: &Indices) -> TypeSection {
    let mut section = TypeSection::new();
    for &signature in &indices.signatures {
        let data = &indices.module.signatures()[signature];
        let [params, results] =
            [&data.params, &data.results].map(|it| it.iter().map(|&ty| indices.value_type(ty)));
        section.ty().function(params, results);
    }
    if !indices.gc_types.is_empty() {
        let mut extended = EntitySet::new();
        extended.extend(indices.gc_types.iter().filter_map(|&ty| supertype(indices.module, ty)));
        // In one recursion group, types of the same shape stay distinct.
        section.ty().rec(indices.gc_types.iter().map(|&ty| gc_type(indices, ty, !extended.contains(ty))));
    }
    section
}

fn supertype(module: &Module, ty: GcType) -> Option<GcType> {
    match module.gc_types[ty] {
        GcTypeData::Struct { supertype, .. } => supertype,
        GcTypeData::Array(_) => None,
    }
}

fn gc_type(indices: &Indices, ty: GcType, is_final: bool) -> SubType {
    let field = |storage, mutable| match storage {
        Storage::I8 => FieldType { element_type: StorageType::I8, mutable },
        Storage::Value(ty) => FieldType { element_type: StorageType::Val(indices.value_type(ty)), mutable },
    };
    let inner = match &indices.module.gc_types[ty] {
        GcTypeData::Array(element) => CompositeInnerType::Array(ArrayType(field(*element, true))),
        GcTypeData::Struct { fields, .. } => {
            let fields = fields.iter().map(|it| field(it.storage, it.mutable)).collect();
            CompositeInnerType::Struct(StructType { fields })
        }
    };
    SubType {
        is_final,
        supertype_idx: supertype(indices.module, ty).map(|base| indices.gc_type(base)),
        composite_type: CompositeType { inner, shared: false, descriptor: None, describes: None },
    }
}

#[derive(Default)]
struct Functions {
    imports: ImportSection,
    functions: FunctionSection,
    hints: BranchHints,
    code: CodeSection,
    /// With offsets from the first body.
    marks: Vec<Mark>,
}

fn functions(indices: &Indices) -> Functions {
    let mut all = Functions::default();
    for &func in &indices.funcs {
        let function = &indices.module.funcs[func];
        let ty = indices.signature(function.signature);
        if let Definition::Import { module, name } = &function.definition {
            all.imports.import(module, name, EntityType::Function(ty));
        } else if let Some(body) = function.body() {
            let Encoded { function, hints, marks } =
                encode_function(indices, indices.module.signature_of(func), body);
            all.functions.function(ty);
            all.code.function(&function);
            if !hints.is_empty() {
                all.hints.function_hints(indices.func(func), hints);
            }
            // What comes before a function's first operation has the place of that, and the next function has none.
            let (start, end) = (all.code.byte_len() - function.byte_len(), all.code.byte_len());
            if let Some(&first) = marks.first() {
                all.marks.push(Mark { offset: start, is_call: false, ..first });
                all.marks.extend(marks.iter().map(|&mark| Mark { offset: start + mark.offset, ..mark }));
                all.marks.push(Mark { offset: end, place: None, is_call: false });
            }
        }
    }
    all
}

fn memory(module: &Module) -> MemorySection {
    let mut section = MemorySection::new();
    section.memory(MemoryType {
        minimum: module.memory.initial_pages().into(),
        maximum: module.memory.maximum_pages.map(u64::from),
        memory64: false,
        shared: false,
        page_size_log2: None,
    });
    section
}

fn globals(indices: &Indices) -> GlobalSection {
    let mut section = GlobalSection::new();
    for (global, data) in &indices.module.globals {
        let mut init = Vec::new();
        let sink = &mut InstructionSink::new(&mut init);
        match indices.module.initial_value(global) {
            Some(value) => constant(sink, value),
            None => sink.ref_null(HeapType::Abstract { shared: false, ty: AbstractHeapType::NoFunc }),
        };
        let ty = GlobalType { val_type: indices.value_type(data.ty), mutable: true, shared: false };
        section.global(ty, &ConstExpr::raw(init));
    }
    section
}

fn exports(indices: &Indices) -> ExportSection {
    let mut section = ExportSection::new();
    section.export("memory", ExportKind::Memory, 0);
    for export in &indices.module.exports {
        match export.item {
            Exported::Func(func) => section.export(&export.name, ExportKind::Func, indices.func(func)),
            Exported::Global(global) => section.export(&export.name, ExportKind::Global, global.as_u32()),
        };
    }
    section
}

/// Wasm wants every function that `ref.func` names to be declared.
fn referenced_functions(indices: &Indices) -> ElementSection {
    let bodies = indices.module.funcs.values().filter_map(|function| function.body());
    let has_references = |body: &&Body| body.locals.values().any(|ty| matches!(ty, Type::Func(_)));
    let insts = bodies.filter(has_references).flat_map(|body| body.insts());
    let mut funcs: Vec<u32> = insts
        .filter_map(|inst| if let Op::RefFunc(func) = inst.op { Some(indices.func(func)) } else { None })
        .collect();
    funcs.sort_unstable();
    funcs.dedup();
    let mut section = ElementSection::new();
    if !funcs.is_empty() {
        section.declared(Elements::Functions(funcs.into()));
    }
    section
}

fn data(module: &Module) -> DataSection {
    let mut section = DataSection::new();
    for segment in module.memory.segments() {
        if let Some(last) = segment.bytes.iter().rposition(|&byte| byte != 0) {
            section.active(
                0,
                &ConstExpr::i32_const(segment.address as i32),
                segment.bytes[..=last].iter().copied(),
            );
        }
    }
    section
}

fn function_names(indices: &Indices) -> NameSection {
    let mut names = NameMap::new();
    for &func in &indices.funcs {
        let function = &indices.module.funcs[func];
        // An import has a name already.
        if function.body().is_some() {
            names.append(
                indices.func(func),
                &function.name[..function.name.floor_char_boundary(MAX_NAME_BYTES)],
            );
        }
    }
    let mut section = NameSection::new();
    section.functions(&names);
    section
}
