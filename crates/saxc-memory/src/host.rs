//! Calls of the host, the scratch space and handles. `runtime/host.lir` has the routines.

use saxc_lir::{Error, Func, Library, Local, Operand, Type, UnaryOp, Width};
use saxc_mir::{Form, Host, ImportId, Module, Place, Rep};

use crate::Discipline;
use crate::emitter::Emitter;
use crate::objects::{Objects, Reading, Scalar};
use crate::runtime::Runtime;

/// Adds the routines of a module that the host can call into. They hide some that are there already.
pub(crate) fn install(library: &mut Library, module: &Module, discipline: Discipline) -> Result<(), Error> {
    if module.exports.is_empty() && module.imports.is_empty() {
        return Ok(());
    }
    library.define_const("IS_COMMAND", module.start.is_some());
    library.add_source("host.lir", include_str!("../runtime/host.lir"))?;
    match discipline {
        Discipline::Engine => {
            library.add_source("host_engine.lir", include_str!("../runtime/host_engine.lir"))
        }
        _ => library.add_source("host_linear.lir", include_str!("../runtime/host_linear.lir")),
    }
}

/// The function that calls an import. It is one of its own, so that its caller's frame is on the shadow
/// stack by the time it measures that.
pub(crate) fn import(e: &mut Emitter<'_, '_>, objects: &dyn Objects, id: ImportId) -> Func {
    if let Some(&func) = e.linker.imports.get(&id) {
        return func;
    }
    let import = &e.linker.mir.imports[id];
    let (params, results) = (objects.types(&import.params), objects.types(&import.results));
    let host = e.code.module().import_func(&import.module, &import.name, &params, &results);
    let func = e.code.module().declare_func(&import.name, &params, &results);
    e.attempt(|library, outer| {
        let mut code = saxc_lir::Builder::new(outer.module(), func);
        let saved: Vec<Operand> =
            library.call(&mut code, Runtime::BeginImport.name(), &[])?.iter().map(Into::into).collect();
        let results = code.call(host, code.params());
        library.call(&mut code, Runtime::EndImport.name(), &saved)?;
        code.ret(results);
        code.finish();
        Ok(())
    });
    e.linker.imports.insert(id, func);
    func
}

/// Lowers one operation, whose results are of `reps`.
pub(crate) fn lower(
    e: &mut Emitter<'_, '_>,
    objects: &mut dyn Objects,
    op: &Host,
    args: &[Scalar],
    reps: &[Rep],
) -> Vec<Local> {
    match *op {
        Host::Scratch => {
            let bytes = e.code.unary(UnaryOp::ExtendU, args[0].operand);
            vec![e.value_of(Runtime::NewScratch, &[bytes.into()])]
        }
        Host::Send(ref elements) => send(e, objects, args, elements),
        Host::Receive(ref elements) => receive(e, objects, args, elements, reps),
        Host::Hold(kind) => {
            let handle = e.value_of(Runtime::ClaimHandle, &[kind.into()]);
            objects.retain(e, args[0]);
            e.call(Runtime::SetHandleObject, &[handle.into(), args[0].operand]);
            vec![handle]
        }
        Host::Lookup(kind) => {
            e.call(Runtime::CheckHandle, &[args[0].operand, kind.into()]);
            let cell = e.value_of(Runtime::HandleObject, &[args[0].operand]);
            objects.retain(e, Scalar { operand: cell.into(), rep: reps[0] });
            vec![cell]
        }
        Host::Release => e.call(Runtime::ReleaseHandle, &[args[0].operand]),
    }
}

/// How the host stores the elements of a string or an array, and the bytes of each.
fn storage(e: &Emitter<'_, '_>, array: Rep, element: Rep) -> (Width, u32) {
    match (array, element) {
        (Rep::Ptr(class), _) if e.data.classes[class].form == Form::Bytes => (Width::I8, 1),
        (_, Rep::I64) => (Width::I64, 8),
        (_, Rep::F64) => (Width::F64, 8),
        _ => (Width::I32, 4),
    }
}

/// Writes a loop that runs `body` on the index and the address of each of the host's elements.
fn for_each_element(
    e: &mut Emitter<'_, '_>,
    (first, length, stride): (Local, Operand, u32),
    body: impl FnOnce(&mut Emitter<'_, '_>, Operand, Local),
) {
    let (index, top) = (e.code.copy(0), e.code.block());
    e.code.join(top);
    let more = e.code.ne(index, length);
    let done = e.code.begin_if(more);
    let offset = e.code.mul(index, stride);
    let address = e.code.add(first, offset);
    body(e, index.into(), address);
    let next = e.code.add(index, 1);
    e.code.assign(index, next);
    e.code.jump(top);
    e.code.switch_to(done);
}

fn send(
    e: &mut Emitter<'_, '_>,
    objects: &mut dyn Objects,
    arrays: &[Scalar],
    elements: &[Rep],
) -> Vec<Local> {
    let mut total = e.code.copy(0_i64);
    let mut places = Vec::new();
    for (&array, &element) in arrays.iter().zip(elements) {
        let length = objects.length(e, array);
        places.push((e.code.unary(UnaryOp::Wrap, total), length));
        let room =
            e.value_of(Runtime::ScratchRoom, &[length.into(), storage(e, array.rep, element).1.into()]);
        total = e.code.add(total, room);
    }
    let scratch = e.value_of(Runtime::NewScratch, &[total.into()]);
    let mut spans = Vec::new();
    for ((&array, &element), (offset, length)) in arrays.iter().zip(elements).zip(places) {
        let first = e.code.add(scratch, offset);
        match storage(e, array.rep, element) {
            (Width::I8, _) => drop(e.call(Runtime::SendString, &[first.into(), array.operand])),
            (width, stride) => for_each_element(e, (first, length.into(), stride), |e, index, address| {
                let number = objects.element(e, array, index, &[element], Reading::Copy)[0];
                e.code.store(width, address, 0, number);
            }),
        }
        spans.extend([first, length]);
    }
    spans
}

fn receive(
    e: &mut Emitter<'_, '_>,
    objects: &mut dyn Objects,
    spans: &[Scalar],
    elements: &[Rep],
    reps: &[Rep],
) -> Vec<Local> {
    // Offsets outlast the allocations that follow, and addresses may not.
    let mut places = Vec::new();
    for ((span, &element), &rep) in spans.chunks(2).zip(elements).zip(reps) {
        let stride = storage(e, rep, element).1;
        places.push((
            e.value_of(Runtime::Locate, &[span[0].operand, span[1].operand, stride.into()]),
            span[1].operand,
        ));
    }
    let mut arrays = Vec::new();
    for (((offset, length), &element), &rep) in places.into_iter().zip(elements).zip(reps) {
        let (Rep::Ptr(class), (width @ (Width::I32 | Width::I64 | Width::F64), stride)) =
            (rep, storage(e, rep, element))
        else {
            arrays.push(e.value_of(Runtime::ReceiveString, &[offset.into(), length]));
            continue;
        };
        let zero = Type::zero(objects.type_of(element)).unwrap_or(Operand::I32(0));
        let array =
            objects.new_array(e, class, Place::Heap, length, &[Scalar { operand: zero, rep: element }]);
        let scratch = e.value_of(Runtime::ScratchStart, &[]);
        let first = e.code.add(scratch, offset);
        for_each_element(e, (first, length, stride), |e, index, address| {
            let number = Scalar { operand: e.code.load(width, address, 0).into(), rep: element };
            objects.replace_element(e, Scalar { operand: array.into(), rep }, index, &[number]);
        });
        arrays.push(array);
    }
    e.call(Runtime::DropScratch, &[]);
    arrays
}
