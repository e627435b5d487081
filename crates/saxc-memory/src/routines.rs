//! Lowers the operations that run-time routines carry out.

use saxc_lir::{Library, Local, Operand, Type};
use saxc_mir::{CallGraph, Module, Op, Rep, Routine};
use smallvec::{SmallVec, smallvec};

use crate::arithmetic;
use crate::emitter::Emitter;
use crate::objects::{Objects, Scalar};
use crate::runtime::Runtime;

/// Adds the routines that every representation of objects builds on.
pub(crate) fn install(
    library: &mut Library,
    module: &Module,
    graph: &CallGraph,
) -> Result<(), saxc_lir::Error> {
    let (mut prints, mut concatenates) = (false, false);
    for inst in graph.functions().flat_map(|id| module.functions[id].insts()) {
        use Routine::{Concat, Print, PrintByte, PrintEscaped, PrintNumber};
        prints |= matches!(inst.op, Op::Routine(Print | PrintByte | PrintEscaped | PrintNumber));
        concatenates |= inst.op == Op::Routine(Concat);
    }
    library.define_const("PRINTS", prints);
    library.define_const("CONCATENATES", concatenates);
    library.add_source("moves.lir", include_str!("../runtime/moves.lir"))?;
    library.add_source("system.lir", include_str!("../runtime/system.lir"))
}

pub(crate) fn lower(
    e: &mut Emitter<'_, '_>,
    objects: &mut dyn Objects,
    routine: Routine,
    args: &[Scalar],
) -> SmallVec<[Local; 4]> {
    let operands: SmallVec<[Operand; 4]> = args.iter().map(|arg| arg.operand).collect();
    let format_number = match args.first().map(|arg| arg.rep) {
        Some(Rep::I64) => Runtime::FormatI64,
        Some(Rep::F64) => Runtime::FormatF64,
        _ => Runtime::FormatInt,
    };
    match routine {
        Routine::Abort => e.note_place(Runtime::NoteFailure),
        // This is the failure of an exception that nobody caught.
        Routine::AbortPart if e.linker.tracer.is_some() => _ = e.call(Runtime::KeepTrace, &[]),
        _ => {}
    }
    // The second routine, if any, takes the text that the first leaves in memory.
    let (first, second) = match routine {
        Routine::Concat | Routine::Slice | Routine::StringOfBuffer => {
            return smallvec![objects.build_string(e, routine, args)];
        }
        Routine::NoteRaise => {
            e.note_place(Runtime::NoteRaise);
            return SmallVec::new();
        }
        Routine::KeepTrace => (Runtime::KeepTrace, None),
        Routine::Opaque => return smallvec![opaque(e, operands[0])],
        Routine::NumbersCopy => {
            objects.copy_numbers(e, args);
            return SmallVec::new();
        }
        Routine::Identical if e.code.type_of(operands[0]) == Type::Ref => {
            (Runtime::IdenticalReferences, None)
        }
        Routine::Identical => return smallvec![e.code.eq(operands[0], operands[1])],
        Routine::Show => (format_number, Some(Runtime::StringFrom)),
        Routine::ShowFixed => (Runtime::FormatFixed, Some(Runtime::StringFrom)),
        Routine::ShowExponent => (Runtime::FormatExponent, Some(Runtime::StringFrom)),
        Routine::PrintNumber => (format_number, Some(Runtime::PutBytes)),
        Routine::Compare => (Runtime::CompareStrings, None),
        Routine::Equal => (Runtime::EqualStrings, None),
        Routine::StringOfByte => (Runtime::StringOfByte, None),
        // The text of a value comes in scraps, and the smallest modules print nothing else.
        Routine::Print if !e.is_program => (Runtime::PrintScrap, None),
        Routine::Print => (Runtime::PrintString, None),
        Routine::PrintEscaped => (Runtime::PrintEscaped, None),
        Routine::PrintByte => (Runtime::PutByte, None),
        Routine::Abort => (Runtime::AbortWith, None),
        Routine::AbortPart => (Runtime::AbortPart, None),
        Routine::Exit => (Runtime::Exit, None),
        Routine::PrintError => (Runtime::PrintError, None),
        Routine::BytesNew => (Runtime::BytesNew, None),
        Routine::BytesGet => (Runtime::BytesGet, None),
        Routine::BytesSet => (Runtime::BytesSet, None),
        Routine::BytesCopy => (Runtime::BytesCopy, None),
        Routine::BytesFill => (Runtime::BytesFill, None),
        Routine::Flush => (Runtime::FlushPrinted, None),
        Routine::Read => (Runtime::ReadInput, None),
        Routine::ArgCount => (Runtime::CountArgs, None),
        Routine::Arg => (Runtime::FindArg, Some(Runtime::StringFrom)),
        Routine::EnvCount => (Runtime::CountVariables, None),
        Routine::Env => (Runtime::FindVariable, Some(Runtime::StringFrom)),
        Routine::Clock => (Runtime::ReadClock, None),
        Routine::FileOpen => (Runtime::FileOpen, None),
        Routine::FileRead => (Runtime::FileRead, None),
        Routine::FileWrite => (Runtime::FileWrite, None),
        Routine::FileClose => (Runtime::FileClose, None),
        Routine::FileRemove => (Runtime::FileRemove, None),
    };
    let results = e.call(first, &operands);
    let Some(second) = second else { return results.into() };
    e.call(second, &results.into_iter().map(Operand::from).collect::<Vec<_>>()).into()
}

/// Hides bits from the passes that follow, and from the engine. Neither knows anything of a reference as it is.
fn opaque(e: &mut Emitter<'_, '_>, value: Operand) -> Local {
    let ty = e.code.type_of(value);
    if ty == Type::Ref {
        return e.code.copy(value);
    }
    let bits = arithmetic::reinterpret(&mut e.code, value, Type::I64);
    let hidden = e.value_of(Runtime::OpaqueBits, &[bits.into()]);
    arithmetic::reinterpret(&mut e.code, hidden.into(), ty)
}
