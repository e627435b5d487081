//! The functions that the host calls.

use saxc_lir::{Error, Module};

use crate::emitter::{Emitter, Linker};

pub(crate) fn define(linker: &mut Linker<'_>, lir: &mut Module) -> Result<(), Error> {
    let mir = linker.mir;
    let start = mir.start.map(|start| ("_start", start));
    let exports = mir.exports.iter().map(|export| (export.name.as_str(), export.function));
    for (name, id) in start.into_iter().chain(exports) {
        let inner = linker.func(id);
        let signature = lir.signature_of(inner).clone();
        let func = lir.declare_func(name, &signature.params, &signature.results);
        let mut e = Emitter::new(linker, lir, func);
        e.call("enter", &[]);
        let results = e.code.call(inner, e.code.params());
        if e.linker.library.is_linked("put_byte") {
            e.call("flush", &[]);
        }
        if Some(id) == mir.start {
            e.count("report_stats");
        }
        e.code.ret(results);
        e.finish()?;
        lir.export_func(name, func);
    }
    Ok(())
}
