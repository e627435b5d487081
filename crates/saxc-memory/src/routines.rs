//! Lowers the operations that run-time routines carry out.

use saxc_lir::{Local, Operand};
use saxc_mir::{Rep, Routine};
use smallvec::{SmallVec, smallvec};

use crate::emitter::Emitter;
use crate::objects::{Objects, Scalar};
use crate::runtime::Runtime;

pub(crate) fn lower(
    e: &mut Emitter<'_, '_>,
    objects: &mut dyn Objects,
    routine: Routine,
    args: &[Scalar],
) -> SmallVec<[Local; 4]> {
    let operands: SmallVec<[Operand; 4]> = args.iter().map(|arg| arg.operand).collect();
    let format_number = match args[0].rep {
        Rep::I64 => Runtime::FormatI64,
        Rep::F64 => Runtime::FormatF64,
        _ => Runtime::FormatI32,
    };
    // The second routine, if any, takes the text that the first leaves in memory.
    let (first, second) = match routine {
        Routine::Concat | Routine::Slice | Routine::StringOfBuffer => {
            return smallvec![objects.build_string(e, routine, args)];
        }
        Routine::Show => (format_number, Some(Runtime::StringFrom)),
        Routine::ShowFixed => (Runtime::FormatFixed, Some(Runtime::StringFrom)),
        Routine::ShowExponent => (Runtime::FormatExponent, Some(Runtime::StringFrom)),
        Routine::PrintNumber => (format_number, Some(Runtime::PutBytes)),
        Routine::Compare => (Runtime::CompareStrings, None),
        Routine::Equal => (Runtime::EqualStrings, None),
        Routine::StringOfByte => (Runtime::StringOfByte, None),
        Routine::Print => (Runtime::PrintString, None),
        Routine::PrintEscaped => (Runtime::PrintEscaped, None),
        Routine::PrintByte => (Runtime::PutByte, None),
        Routine::Abort => (Runtime::AbortWith, None),
        Routine::Exit => (Runtime::Exit, None),
        Routine::PrintError => (Runtime::PrintError, None),
    };
    let results = e.call(first, &operands);
    let Some(second) = second else { return results.into() };
    e.call(second, &results.into_iter().map(Operand::from).collect::<Vec<_>>()).into()
}
