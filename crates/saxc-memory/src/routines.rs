//! Lowers the operations that run-time routines carry out.

use saxc_lir::{Local, Operand};
use saxc_mir::{Rep, Routine};
use smallvec::{SmallVec, smallvec};

use crate::emitter::Emitter;
use crate::objects::{Objects, Scalar};

pub(crate) fn lower(
    e: &mut Emitter<'_, '_>,
    objects: &mut dyn Objects,
    routine: Routine,
    args: &[Scalar],
) -> SmallVec<[Local; 4]> {
    let operands: SmallVec<[Operand; 4]> = args.iter().map(|arg| arg.operand).collect();
    let format_number = match args[0].rep {
        Rep::I64 => "format_i64",
        Rep::F64 => "format_f64",
        _ => "format_i32",
    };
    // The second routine, if any, takes the text that the first leaves in memory.
    let (first, second) = match routine {
        Routine::Concat | Routine::Slice | Routine::StringOfBuffer => {
            return smallvec![objects.build_string(e, routine, args)];
        }
        Routine::Show => (format_number, Some("string_from")),
        Routine::ShowFixed => ("format_fixed", Some("string_from")),
        Routine::ShowExponent => ("format_exponent", Some("string_from")),
        Routine::PrintNumber => (format_number, Some("put_bytes")),
        Routine::Compare => ("compare_strings", None),
        Routine::Equal => ("equal_strings", None),
        Routine::StringOfByte => ("string_of_byte", None),
        Routine::Print => ("print_string", None),
        Routine::PrintEscaped => ("print_escaped", None),
        Routine::PrintByte => ("put_byte", None),
        Routine::Abort => ("abort_with", None),
        Routine::Exit => ("exit", None),
        Routine::PrintError => ("print_error", None),
    };
    let results = e.call(first, &operands);
    let Some(second) = second else { return results.into() };
    e.call(second, &results.into_iter().map(Operand::from).collect::<Vec<_>>()).into()
}
