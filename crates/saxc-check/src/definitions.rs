//! The order in which definitions are checked, and `fail` definitions.

use std::mem;

use rustc_hash::FxHashMap;
use saxc_ast::{self as ast, Def, DefKind, Diagnostic, Span, Symbol};
use saxc_core::Program;

use crate::Dialect;
use crate::body::Origins;
use crate::checker::{Checked, Checker, Rejected};

pub(crate) fn check_program(ast: &ast::Program, dialect: Dialect) -> Result<Program, Vec<Diagnostic>> {
    let mut errors: Vec<_> = ast.unparsed.iter().map(|def| def.error.clone()).collect();
    let mut defined = FxHashMap::<(&str, Symbol), Span>::default();
    let mut unmarked = Vec::new();
    for def in ast.defs.iter().filter(|def| !def.must_fail) {
        let (namespace, symbol) = key(def);
        if let Some(&first) = defined.get(&(namespace, symbol)) {
            let error =
                Diagnostic::new(format!("the {namespace} `{}` is defined twice", ast.names.text(symbol)));
            errors.push(
                error.with_label(def.name.span, "defined again here").with_label(first, "first defined here"),
            );
        } else {
            defined.insert((namespace, symbol), def.name.span);
            unmarked.push(def);
        }
    }

    let mut checker = Checker::new(ast, dialect);
    errors.extend(checker.check_group(&unmarked, true).into_iter().filter_map(|rejected| match rejected {
        Rejected::Because(error) => Some(error),
        Rejected::Elsewhere => None,
    }));
    let mut program = mem::take(&mut checker.program);

    // One that repeats a name is ill-formed for that reason alone.
    let marked: Vec<_> =
        ast.defs.iter().filter(|def| def.must_fail && !defined.contains_key(&key(def))).collect();
    if !marked.is_empty() {
        // They are checked against a copy, so that they leave nothing in the result.
        checker.program.types = mem::take(&mut program.types);
        program.types = checker.program.types.clone();
        checker.origins = Origins::new();
    }
    for def in marked.into_iter().filter(|def| checker.is_well_formed_alone(def)) {
        let message = format!("`{}` is marked `fail`, but is well-formed", ast.names.text(def.name.symbol));
        errors.push(Diagnostic::at(def.name.span, message));
    }

    errors.sort_by_key(Diagnostic::span);
    if errors.is_empty() { Ok(program) } else { Err(errors) }
}

fn key(def: &Def) -> (&'static str, Symbol) {
    let namespace = match def.kind {
        DefKind::Type(_) => "type",
        DefKind::Proc(_) => "proc",
        DefKind::Level(_) => "level",
    };
    (namespace, def.name.symbol)
}

impl<'a> Checker<'a> {
    /// Checks definitions with new and distinct names, which see each other if `recursive` is set.
    fn check_group(&mut self, defs: &[&'a Def], recursive: bool) -> Vec<Rejected> {
        let (mut levels, mut types, mut procs) = (Vec::new(), Vec::new(), Vec::new());
        for def in defs {
            match &def.kind {
                DefKind::Level(level) => levels.push((def.name, level)),
                DefKind::Type(ty) => types.push((def.name, ty)),
                DefKind::Proc(proc) => procs.push((def.name, proc)),
            }
        }
        let mut faults = self.check_levels(&levels);
        faults.extend(self.check_type_defs(&types, recursive));
        for &(name, def) in &types {
            faults.extend(def.exception.and_then(|mark| self.declare_exceptions(name, def, mark).err()));
        }

        let mut ids = Vec::new();
        for &(name, proc) in &procs {
            let signature = self
                .check_signature(name, proc)
                .map_err(|rejected| faults.push(self.blame(rejected, name, proc)));
            if signature.as_ref().is_ok_and(|signature| signature.is_entry) {
                self.program.entry = Some(self.signatures.next_key());
            }
            ids.push(self.signatures.push(signature.ok()));
            if recursive {
                self.procs.bind(name.symbol, ids[ids.len() - 1]);
            }
        }
        // If any proc is rejected the result is discarded, so the ids of the others do not matter.
        for (&(name, proc), id) in procs.iter().zip(ids) {
            faults.extend(
                self.check_proc(id, name, proc).err().map(|rejected| self.blame(rejected, name, proc)),
            );
        }
        faults
    }

    fn blame(&self, rejected: Rejected, name: ast::Ident, def: &ast::ProcDef) -> Rejected {
        match rejected {
            Rejected::Because(error) if def.is_built => error.in_proc(self.text(name)).into(),
            other => other,
        }
    }

    fn check_proc(&mut self, id: saxc_core::ProcId, name: ast::Ident, def: &ast::ProcDef) -> Checked<()> {
        let signature = self.signatures[id].clone().ok_or(Rejected::Elsewhere)?;
        let start = self.next_start();
        let proc = self.check_body(name, def, &signature)?;
        self.check_linearity(&proc)?;
        self.check_storage(&proc, start)?;
        self.program.procs.push(proc);
        Ok(())
    }

    /// Checks a `fail` definition beside the unmarked ones, and then forgets its name.
    fn is_well_formed_alone(&mut self, def: &'a Def) -> bool {
        let depths = (self.levels.depth(), self.type_defs.names.depth(), self.procs.depth());
        let marks = (self.exceptions, self.entry);
        let faults = self.check_group(&[def], self.dialect != Dialect::Strict);
        (self.exceptions, self.entry) = marks;
        self.levels.truncate(depths.0);
        self.type_defs.names.truncate(depths.1);
        self.procs.truncate(depths.2);
        faults.is_empty()
    }
}
