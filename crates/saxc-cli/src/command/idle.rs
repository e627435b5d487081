//! Tells why a run did nothing.

use saxc::Program;
use saxc_ast::{AttributeKind, DefKind, ProcDef};

/// `None` if the program has an entry point. `all` is whether those of a library count.
pub(super) fn why_nothing_runs(program: &Program, all: bool) -> Option<&'static str> {
    let procs = || {
        program.defs.iter().filter(|def| !def.must_fail).filter_map(|def| match &def.kind {
            DefKind::Proc(proc) => Some((&**program.names.text(def.name.symbol), proc)),
            _ => None,
        })
    };
    let is_runnable =
        |proc: &ProcDef| proc.generics.is_empty() && proc.params.is_empty() && proc.body.is_some();
    let is_exported = |proc: &ProcDef| {
        proc.attributes.iter().any(|attribute| matches!(attribute.kind, AttributeKind::Export(_)))
    };
    let main = procs().find(|(name, _)| *name == "main").map(|(_, main)| main);
    let is_library = procs().any(|(_, proc)| is_exported(proc));
    if main.is_some_and(is_runnable) || (all || !is_library) && procs().any(|(_, proc)| is_runnable(proc)) {
        return None;
    }
    Some(match main {
        Some(main) if main.body.is_none() => "`main` is an import",
        Some(main) if main.params.is_empty() => "`main` has type or mode parameters",
        Some(_) => "`main` has parameters besides its destination",
        None if is_library => "it has exports and no `main`, so it is a library",
        None if procs().next().is_none() => "it defines no proc",
        None => "it has no `main`, and no other proc that takes only a destination",
    })
}
