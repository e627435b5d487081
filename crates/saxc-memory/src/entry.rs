//! The functions that the host calls.

use saxc_lir::{Error, Module};

use crate::emitter::{Emitter, Linker};
use crate::runtime::Runtime;

/// The export that gives the address and length of the message with which the last call failed, or zeros.
pub const FAILURE_EXPORT: &str = "saxc_failure";
/// The export that a host calls, when nothing of the module is running, after an import did not return.
pub const RESET_EXPORT: &str = "saxc_reset";

pub(crate) fn define(linker: &mut Linker<'_>, lir: &mut Module) -> Result<(), Error> {
    let mir = linker.mir;
    let start = mir.start.map(|start| ("_start", start));
    let exports = mir.exports.iter().map(|export| (export.name.as_str(), export.function));
    for (name, id) in start.into_iter().chain(exports) {
        let inner = linker.func(id);
        let signature = lir.signature_of(inner).clone();
        let func = lir.declare_func(name, &signature.params, &signature.results);
        let mut e = Emitter::new(linker, lir, func);
        // These take their memory before the model takes any.
        for (user, fetch) in
            [(Runtime::FindArg, Runtime::FetchArgs), (Runtime::FindVariable, Runtime::FetchVariables)]
        {
            if e.linker.library.is_linked(user.name()) {
                e.call(fetch, &[]);
            }
        }
        e.call(Runtime::Enter, &[]);
        if !mir.exports.is_empty() {
            e.call(Runtime::BeginExport, &[]);
        }
        let results = e.code.call(inner, e.code.params());
        e.call(Runtime::FlushPrinted, &[]);
        if Some(id) == mir.start {
            e.count(Runtime::ReportStats);
        }
        e.code.ret(results);
        e.finish()?;
        lir.export_func(name, func);
    }
    let helpers = [
        (FAILURE_EXPORT, Runtime::LastFailure, true),
        (RESET_EXPORT, Runtime::ResetFloor, !linker.imports.is_empty()),
    ];
    for (name, routine, _) in helpers.into_iter().filter(|helper| helper.2 && !mir.exports.is_empty()) {
        let func = linker.library.func(lir, routine.name())?;
        lir.export_func(name, func);
    }
    Ok(())
}
