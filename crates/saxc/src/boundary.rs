//! The rules for imports and exports that depend on how their values cross.

mod wasi;

use rustc_hash::FxHashMap;
use saxc_core::{Crossing, Interface, Program};

use crate::{Diagnostic, Error};

/// Engines take 1,000 parameters, and an array is two.
const MOST_ARGUMENTS: usize = 400;

pub(crate) fn check(program: &mut Program) -> Result<(), Error> {
    let interface = Interface::of(program);
    let mut imported = FxHashMap::default();
    let mut errors = Vec::new();
    for proc in &interface.procs {
        let (span, name) = (program.procs[proc.proc].span, proc.name.escape_debug());
        if proc.params.iter().flat_map(Crossing::leaves).count() > MOST_ARGUMENTS {
            let message =
                format!("`{name}` takes more than {MOST_ARGUMENTS} values across the boundary with the host");
            errors.push(Diagnostic::at(span, message));
        }
        let Some(module) = &proc.module else { continue };
        errors.extend(wasi::check_import(proc, span).err());
        let first = *imported.entry((module, &proc.name)).or_insert(proc);
        if (&first.params, &first.result) != (&proc.params, &proc.result) {
            let message = format!("the import `{name}` of module `{}` has two types", module.escape_debug());
            let first = program.procs[first.proc].span;
            errors.push(
                Diagnostic::new(message).with_label(span, "one here").with_label(first, "another here"),
            );
        }
    }
    if errors.is_empty() { Ok(()) } else { Err(Error::Rejected(errors)) }
}
