//! Copying a whole program into the one that is being built.

use super::Builder;
use crate::{
    Branch, CmdId, CmdKind, DefKind, GenericArg, GenericParam, Ident, Mode, ModeWord, Pattern, PatternKind,
    Program, Symbol, TypeId, TypeKind, TypeParam,
};

impl Builder {
    /// Adds the definitions of `other`, which is usually parsed text, such as a prelude.
    ///
    /// [`Builder::proc_named`] and [`Builder::type_named`] give handles for what it defines, and for what it
    /// uses but leaves to the builder. Its spans are kept.
    pub fn include(&self, other: &Program) {
        let program = &mut *self.program.borrow_mut();
        let symbols = other.names.symbols().map(|symbol| match other.names.text(symbol) {
            text if other.names.lookup(text) == Some(symbol) => program.names.intern(text),
            text => program.names.fresh(text.clone()),
        });
        let new =
            Renumbering { symbols: symbols.collect(), types: program.types.len(), cmds: program.cmds.len() };
        for (_, ty) in &other.types {
            let id = program.add_type(ty.clone());
            new.type_kind(&mut program.types[id].kind);
        }
        for (_, cmd) in &other.cmds {
            let id = program.add_cmd(cmd.clone());
            new.cmd_kind(&mut program.cmds[id].kind);
        }
        for mut def in other.defs.iter().cloned() {
            new.name(&mut def.name);
            new.def_kind(&mut def.kind);
            program.defs.push(def);
        }
        for mut unparsed in other.unparsed.iter().cloned() {
            if let Some(name) = &mut unparsed.name {
                new.name(name);
            }
            program.unparsed.push(unparsed);
        }
        for (cmd, ty) in &other.claims.results {
            program.claims.results.insert(cmd.after(new.cmds), ty.after(new.types));
        }
        for (symbol, ty) in &other.claims.variables {
            program.claims.variables.insert(new.symbols[symbol.index()], ty.after(new.types));
        }
    }
}

struct Renumbering {
    symbols: Vec<Symbol>,
    /// How many nodes come before the copies.
    types: usize,
    cmds: usize,
}

impl Renumbering {
    fn name(&self, name: &mut Ident) {
        name.symbol = self.symbols[name.symbol.index()];
    }

    fn names<'a>(&self, names: impl IntoIterator<Item = &'a mut Ident>) {
        for name in names {
            self.name(name);
        }
    }

    fn types<'a>(&self, types: impl IntoIterator<Item = &'a mut TypeId>) {
        for ty in types {
            *ty = ty.after(self.types);
        }
    }

    fn cmds<'a>(&self, cmds: impl IntoIterator<Item = &'a mut CmdId>) {
        for cmd in cmds {
            *cmd = cmd.after(self.cmds);
        }
    }

    fn modes<'a>(&self, words: impl IntoIterator<Item = &'a mut ModeWord>) {
        for word in words {
            if let Mode::Named(symbol) = &mut word.mode {
                *symbol = self.symbols[symbol.index()];
            }
        }
    }

    fn type_params(&self, params: &mut [TypeParam]) {
        self.names(params.iter_mut().map(|param| &mut param.name));
    }

    fn pattern(&self, pattern: &mut Pattern) {
        match &mut pattern.kind {
            PatternKind::Pair(first, second) | PatternKind::Label(first, second) => {
                self.names([first, second])
            }
            PatternKind::Unit | PatternKind::Integer(_) | PatternKind::Default => {}
        }
    }

    fn branches(&self, branches: &mut [Branch]) {
        for Branch { pattern, body } in branches {
            self.pattern(pattern);
            self.cmds([body]);
        }
    }

    fn type_kind(&self, kind: &mut TypeKind) {
        match kind {
            TypeKind::Unit => {}
            TypeKind::Name(name, args) => {
                self.name(name);
                self.types(args);
            }
            TypeKind::Pair(first, second) => self.types([first, second]),
            TypeKind::Sum(fields) | TypeKind::Record(fields) => {
                for field in fields {
                    self.name(&mut field.label);
                    self.types([&mut field.ty]);
                }
            }
            TypeKind::Function { binders, arg, result } => {
                self.type_params(binders);
                self.types([arg, result]);
            }
            TypeKind::Moded(word, inner) => {
                self.modes([word]);
                self.types([inner]);
            }
        }
    }

    fn cmd_kind(&self, kind: &mut CmdKind) {
        match kind {
            CmdKind::Write { dest, pattern } => {
                self.name(dest);
                self.pattern(pattern);
            }
            CmdKind::WriteLiteral { dest, literal: _ } => self.name(dest),
            CmdKind::WriteClosure { dest, type_params, methods } => {
                self.name(dest);
                self.type_params(type_params);
                self.branches(methods);
            }
            CmdKind::Id { dest, source } => self.names([dest, source]),
            CmdKind::Call { proc, generics, dest, args } => {
                self.names([proc, dest].into_iter().chain(args));
                for generic in generics {
                    match generic {
                        GenericArg::Type(ty) => self.types([ty]),
                        GenericArg::Mode(word) => self.modes([word]),
                    }
                }
            }
            CmdKind::Cut { var, ty, writer, rest, handler } => {
                self.name(var);
                self.types([ty]);
                self.cmds([writer, rest]);
                if let Some(handler) = handler {
                    self.name(&mut handler.exception);
                    self.cmds([&mut handler.body]);
                }
            }
            CmdKind::Read { scrutinee, branches } => {
                self.name(scrutinee);
                self.branches(branches);
            }
            CmdKind::Invoke { closure, type_args, pattern } => {
                self.name(closure);
                self.types(type_args);
                self.pattern(pattern);
            }
        }
    }

    fn def_kind(&self, kind: &mut DefKind) {
        match kind {
            DefKind::Type(def) => {
                self.type_params(&mut def.params);
                self.types([&mut def.body]);
            }
            DefKind::Level(def) => self.names(&mut def.above),
            DefKind::Proc(def) => {
                for generic in &mut def.generics {
                    match generic {
                        GenericParam::Type(param) => self.name(&mut param.name),
                        GenericParam::Mode(param) => {
                            self.name(&mut param.name);
                            self.modes(param.at_least.iter_mut().chain(&mut param.at_most));
                        }
                    }
                }
                for param in [&mut def.dest].into_iter().chain(&mut def.params) {
                    self.name(&mut param.name);
                    self.types([&mut param.ty]);
                }
                self.cmds(&mut def.body);
            }
        }
    }
}
