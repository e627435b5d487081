//! The concrete syntax of each node, one layer at a time.

use super::Item::{self, Cmd, Label, Name, Newline, Quoted, Text, Type};
use crate::{
    AttributeKind, Branch, CmdKind, Def, DefKind, Field, GenericArg, GenericParam, Mode, ModeWord, Pattern,
    PatternKind, ProcDef, TypeId, TypeKind, TypeParam,
};

/// How tightly the text around a type binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Context {
    Loose,
    Product,
    Operand,
}

/// Appends items in reading order.
pub(super) struct Items<'a, 'v>(pub(super) &'v mut Vec<Item<'a>>);

impl<'a> Items<'a, '_> {
    pub(super) fn def(&mut self, def: &'a Def) {
        let name = Name(def.name.symbol);
        self.add([Text(if def.must_fail { "fail " } else { "" })]);
        match &def.kind {
            DefKind::Type(ty) => {
                self.add([Text(if ty.exception.is_some() { "@exception type " } else { "type " }), name]);
                self.list("[", &ty.params, "]", Self::type_param);
                self.add([Text(" = "), Type(ty.body, Context::Loose)]);
            }
            DefKind::Level(level) => {
                self.add([Text("@level "), name]);
                self.list(" > ", &level.above, "", |items, lower| items.add([Name(lower.symbol)]));
            }
            DefKind::Proc(proc) => self.proc(name, proc),
        }
        self.add([Text("\n\n")]);
    }

    fn proc(&mut self, name: Item<'a>, proc: &'a ProcDef) {
        for attribute in &proc.attributes {
            match &attribute.kind {
                AttributeKind::Export(None) => self.add([Text("@export\n")]),
                AttributeKind::Export(Some(name)) => {
                    self.add([Text("@export("), Quoted(name.as_bytes()), Text(")\n")]);
                }
                AttributeKind::Import { module, name } => {
                    self.add([Text("@import("), Quoted(module.as_bytes())]);
                    self.add([Text(", "), Quoted(name.as_bytes()), Text(")\n")]);
                }
                AttributeKind::NoAlloc => self.add([Text("@no_alloc\n")]),
                AttributeKind::ConstantStack => self.add([Text("@constant_stack\n")]),
                AttributeKind::Once => self.add([Text("@once\n")]),
                AttributeKind::Local => self.add([Text("@local\n")]),
                AttributeKind::Entry => self.add([Text("@entry\n")]),
            }
        }
        self.add([Text("proc "), name]);
        self.list("[", &proc.generics, "]", Self::generic_param);
        for param in [&proc.dest].into_iter().chain(&proc.params) {
            self.add([Text(" ("), Name(param.name.symbol), Text(" : ")]);
            self.add([Type(param.ty, Context::Loose), Text(")")]);
        }
        if let Some(body) = proc.body {
            self.add([Text(" ="), Newline { depth: 1 }, Cmd { cmd: body, depth: 1 }]);
        }
    }

    pub(super) fn ty(&mut self, kind: &'a TypeKind, context: Context) {
        let parenthesise = match kind {
            TypeKind::Pair(..) => context > Context::Product,
            TypeKind::Function { .. } => context > Context::Loose,
            _ => false,
        };
        self.0.extend(parenthesise.then_some(Text("(")));
        match kind {
            TypeKind::Unit => self.add([Text("1")]),
            TypeKind::Name(name, args) => {
                self.add([Name(name.symbol)]);
                self.type_args(args);
            }
            TypeKind::Pair(first, second) => {
                self.add([Type(*first, Context::Operand), Text(" * "), Type(*second, Context::Product)]);
            }
            TypeKind::Sum(fields) => self.fields("+{", fields),
            TypeKind::Record(fields) => self.fields("&{", fields),
            TypeKind::Function { binders, arg, result } => {
                self.list("[", binders, "] ", Self::type_param);
                self.add([Type(*arg, Context::Product), Text(" => "), Type(*result, Context::Loose)]);
            }
            TypeKind::Moded(word, inner) => {
                self.mode(word);
                self.add([Text(" "), Type(*inner, Context::Operand)]);
            }
        }
        self.0.extend(parenthesise.then_some(Text(")")));
    }

    pub(super) fn cmd(&mut self, kind: &'a CmdKind, depth: usize) {
        match kind {
            CmdKind::Write { dest, pattern } => {
                self.add([Text("write "), Name(dest.symbol), Text(" ")]);
                self.pattern(pattern);
            }
            CmdKind::WriteLiteral { dest, literal } => {
                self.add([Text("write "), Name(dest.symbol), Text(" "), Item::Literal(literal)]);
            }
            CmdKind::WriteClosure { dest, type_params, methods } => {
                self.add([Text("write "), Name(dest.symbol)]);
                self.list(" [", type_params, "]", Self::type_param);
                self.branches(methods, depth);
            }
            CmdKind::Id { dest, source } => {
                self.add([Text("id "), Name(dest.symbol), Text(" "), Name(source.symbol)]);
            }
            CmdKind::Call { proc, generics, dest, args } => {
                self.add([Text("call "), Name(proc.symbol)]);
                self.list("[", generics, "]", |items, generic| match generic {
                    GenericArg::Type(ty) => items.add([Type(*ty, Context::Loose)]),
                    GenericArg::Mode(word) => items.mode(word),
                });
                [dest].into_iter().chain(args).for_each(|arg| self.add([Text(" "), Name(arg.symbol)]));
            }
            CmdKind::Cut { var, ty, writer, rest, handler } => {
                self.add([Text("cut "), Name(var.symbol), Text(" : "), Type(*ty, Context::Loose)]);
                self.add([Newline { depth: depth + 1 }, Cmd { cmd: *writer, depth: depth + 1 }]);
                if let Some(handler) = handler {
                    self.add([
                        Newline { depth },
                        Text("@catch "),
                        Name(handler.exception.symbol),
                        Text(" {"),
                    ]);
                    self.add([Newline { depth: depth + 1 }, Cmd { cmd: handler.body, depth: depth + 1 }]);
                    self.add([Newline { depth }, Text("}")]);
                }
                self.add([Newline { depth }, Cmd { cmd: *rest, depth }]);
            }
            CmdKind::Read { scrutinee, branches } => {
                self.add([Text("read "), Name(scrutinee.symbol)]);
                let [only] = &branches[..] else { return self.branches(branches, depth) };
                if let PatternKind::Integer(_) | PatternKind::Default = only.pattern.kind {
                    return self.branches(branches, depth);
                }
                self.add([Text(" ")]);
                self.pattern(&only.pattern);
                self.add([Newline { depth }, Cmd { cmd: only.body, depth }]);
            }
            CmdKind::Invoke { closure, type_args, pattern } => {
                self.add([Text("read => "), Name(closure.symbol)]);
                self.type_args(type_args);
                self.add([Text(" ")]);
                self.pattern(pattern);
            }
        }
    }

    fn branches(&mut self, branches: &[Branch], depth: usize) {
        self.add([Text(" {")]);
        for branch in branches {
            self.add([Newline { depth }, Text("| ")]);
            self.pattern(&branch.pattern);
            self.add([Text(" =>"), Newline { depth: depth + 1 }, Cmd { cmd: branch.body, depth: depth + 1 }]);
        }
        self.add([Newline { depth }, Text("}")]);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern.kind {
            PatternKind::Unit => self.add([Text("()")]),
            PatternKind::Pair(first, second) => {
                self.add([Text("("), Name(first.symbol), Text(", "), Name(second.symbol), Text(")")]);
            }
            PatternKind::Label(label, payload) => {
                self.add([Label(label.symbol), Text("("), Name(payload.symbol), Text(")")]);
            }
            PatternKind::Integer(value) => self.add([Item::Integer(value)]),
            PatternKind::Default => self.add([Text("_")]),
        }
    }

    fn fields(&mut self, open: &'static str, fields: &[Field]) {
        self.add([Text(open)]);
        self.list("", fields, "", |items, field| {
            items.add([Label(field.label.symbol), Text(" : "), Type(field.ty, Context::Loose)]);
        });
        self.add([Text("}")]);
    }

    fn generic_param(&mut self, param: &GenericParam) {
        let param = match param {
            GenericParam::Type(param) => return self.type_param(param),
            GenericParam::Mode(param) => param,
        };
        self.add([Text("@"), Name(param.name.symbol)]);
        for (relation, bounds) in [(" >= ", &param.at_least), (" <= ", &param.at_most)] {
            for bound in bounds {
                self.add([Text(relation)]);
                self.mode(bound);
            }
        }
    }

    fn type_param(&mut self, param: &TypeParam) {
        self.add([Text(if param.shared { "@shared " } else { "" }), Name(param.name.symbol)]);
    }

    fn type_args(&mut self, args: &[TypeId]) {
        self.list("[", args, "]", |items, &arg| items.add([Type(arg, Context::Loose)]));
    }

    fn mode(&mut self, word: &ModeWord) {
        match word.mode {
            Mode::Linear => self.add([Text("@lin")]),
            Mode::Shared => self.add([Text("@shared")]),
            Mode::Stack => self.add([Text("@stack")]),
            Mode::Named(symbol) => self.add([Text("@"), Name(symbol)]),
        }
    }

    /// A list with commas, or nothing at all if it is empty.
    fn list<T>(&mut self, open: &'static str, all: &[T], close: &'static str, one: impl Fn(&mut Self, &T)) {
        for (index, element) in all.iter().enumerate() {
            self.add([Text(if index == 0 { open } else { ", " })]);
            one(self, element);
        }
        self.0.extend((!all.is_empty()).then_some(Text(close)));
    }

    fn add<const N: usize>(&mut self, items: [Item<'a>; N]) {
        self.0.extend(items);
    }
}
