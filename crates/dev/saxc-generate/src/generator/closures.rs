//! Making and using functions, lazy records and thunks.

use super::Generator;
use crate::Feature;
use crate::scope::{Dest, Dictionary, Name, Scope, Variable};
use crate::types::{Kind, Mode, Substitution, Type};

impl Generator<'_> {
    pub(super) fn make_closure(&mut self, dest: Dest) {
        let kind = self.types.kind(dest.ty);
        if dest.is_last {
            // What the closure cannot capture, it gets as a digest.
            let mode = kind.mode().unwrap_or(Mode::Shared);
            let mut kept = self.scope.variables.clone();
            kept.retain(|variable| self.types.fits(variable.ty, mode));
            self.scope.variables.retain(|variable| !self.types.fits(variable.ty, mode));
            if let Some(digest) = self.digest_leftovers() {
                self.bind(digest, Type::INT);
            }
            self.scope.variables.retain(|variable| self.types.fits(variable.ty, mode));
            self.scope.variables.extend(kept);
        }
        let mut scope = match dest.is_last {
            true => Scope { limit: self.share(60), ..self.scope.clone() },
            false => self.inner_scope(kind.mode().or(Some(Mode::Shared))),
        };
        (scope.label, scope.is_in_closure) = (None, true);
        match kind {
            Kind::Function { binder, argument, result, .. } => {
                self.make_function(dest, scope, binder, [argument, result]);
            }
            Kind::Record(_, fields) => {
                self.note(Feature::Record);
                let methods: Vec<_> = fields.iter().map(|&(label, ty)| (format!("l{label}"), ty)).collect();
                self.make_methods(dest, &scope, &methods);
            }
            Kind::Thunk(result) => {
                self.note(Feature::Thunk);
                self.make_methods(dest, &scope, &[("force".into(), result)]);
            }
            _ => unreachable!("only closures are made here"),
        }
        self.line("}".into());
    }

    fn make_methods(&mut self, dest: Dest, scope: &Scope, methods: &[(String, Type)]) {
        self.write(dest, format!("write {dest} {{"));
        for (label, ty) in methods {
            let result = Dest::tail(self.name(), *ty);
            self.line(format!("| '{label}({result}) =>"));
            self.within(scope.clone(), |this| this.block(result));
        }
    }

    fn make_function(&mut self, dest: Dest, scope: Scope, binder: Option<Type>, mut sides: [Type; 2]) {
        self.note(if binder.is_some() { Feature::PolymorphicClosure } else { Feature::Function });
        let variable = binder.map(|binder| {
            let variable = self.types.variable(!self.types.is_linear(binder));
            sides = sides.map(|side| self.types.substitute(side, &Substitution::of(binder, variable)));
            variable
        });
        let binder = variable.map(|variable| format!("[{}] ", self.types.show_binder(variable)));
        let (mut name, result) = (self.name(), Dest::tail(self.name(), sides[1]));
        self.write(dest, format!("write {dest} {}{{ | ({name}, {result}) =>", binder.unwrap_or_default()));
        self.within(scope, |this| {
            if let Some(variable) = variable {
                let [dictionary, argument] = this.read_pair(name);
                let [make, digest] = this.read_pair(dictionary);
                this.scope.dictionaries.push(Dictionary { variable, make, digest });
                name = argument;
            }
            this.split(Variable { name, ty: sides[0], pending: true, smaller: false });
            this.block(result);
        });
    }

    pub(super) fn use_closure(&mut self, closure: Variable) {
        let (name, ty) = self.invoke(closure.name, closure.ty);
        let smaller = closure.smaller && matches!(self.types.kind(closure.ty), Kind::Thunk(_));
        self.split(Variable { name, ty, pending: true, smaller });
    }

    /// Applies, selects from or forces `closure`.
    pub(super) fn invoke(&mut self, closure: Name, ty: Type) -> (Name, Type) {
        let name = self.name();
        let (result, pattern) = match self.types.kind(ty) {
            Kind::Function { binder: None, argument, result, .. } => {
                (result, format!(" ({}, {name})", self.obtain(argument)))
            }
            Kind::Function { binder: Some(binder), argument, result, .. } => {
                let instance = self.instance(binder);
                let [argument, result] = [argument, result]
                    .map(|side| self.types.substitute(side, &Substitution::of(binder, instance)));
                let ([make, digest], value) = (self.dictionary_for(instance), self.obtain(argument));
                let [make_type, digest_type] = self.types.dictionary(instance);
                let dictionary_type = self.types.pair(make_type, digest_type);
                let dictionary = self.literal(dictionary_type, format!("({make}, {digest})"));
                let whole = self.types.pair(dictionary_type, argument);
                let whole = self.literal(whole, format!("({dictionary}, {value})"));
                (result, format!("[{}] ({whole}, {name})", self.types.show(instance)))
            }
            Kind::Record(_, fields) => {
                let (label, result) = self.choose.one_of(&fields);
                (result, format!(" 'l{label}({name})"))
            }
            Kind::Thunk(result) => (result, format!(" 'force({name})")),
            _ => unreachable!("only closures are invoked"),
        };
        let dest = Dest { name, ty: result, is_cut: true, is_last: false };
        (self.write(dest, format!("read => {closure}{pattern}")), result)
    }

    /// Perhaps ends the block with a tail call of a closure.
    pub(super) fn finish_by_application(&mut self, dest: Dest) -> bool {
        if !self.choose.chance(50) {
            return false;
        }
        let Some(closure) = self.take(|types, variable| match types.kind(variable.ty) {
            Kind::Function { binder: None, result, .. } | Kind::Thunk(result) => {
                types.is_subtype(result, dest.ty)
            }
            Kind::Record(_, fields) => types.is_subtype(fields[0].1, dest.ty),
            _ => false,
        }) else {
            return false;
        };
        let pattern = match self.types.kind(closure.ty) {
            Kind::Function { argument, .. } => format!("({}, {dest})", self.operand(argument, true)),
            kind => {
                self.discard_leftovers();
                match kind {
                    Kind::Record(_, fields) => format!("'l{}({dest})", fields[0].0),
                    _ => format!("'force({dest})"),
                }
            }
        };
        self.write(dest, format!("read => {} {pattern}", closure.name));
        true
    }
}
