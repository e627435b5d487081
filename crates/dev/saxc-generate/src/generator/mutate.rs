//! Statements that break one rule, and would be well-formed without it.

use super::Generator;
use crate::Mutation;
use crate::scope::{Dest, Name};
use crate::types::{Container, Kind, Mode, Type};

impl Generator<'_> {
    /// Makes the mutation here, unless it has been made.
    pub(super) fn mutate(&mut self) {
        let Some(mutation) = self.mutation.take() else { return };
        let payload = self.type_within(Some(Mode::Shared), 1);
        let [linear, shared, stack] =
            [Mode::Linear, Mode::Shared, Mode::Stack].map(|mode| self.types.sum(mode, &[payload]));
        let wider = self.types.sum(Mode::Shared, &[payload, Type::INT]);
        match mutation {
            Mutation::Drop => _ = self.linear_value(linear),
            Mutation::Duplicate => {
                let (name, ty) = self.linear_value(linear);
                self.digest(name, ty);
                self.bind(name, ty);
            }
            Mutation::DropOnOnePath => {
                let ((name, ty), test) = (self.linear_value(linear), self.comparison());
                let dest = self.fresh(Type::INT);
                self.write(dest, String::new());
                let uses = |this: &mut Self| this.digest_to(dest, name, ty);
                self.choose_on(test, uses, |this| this.line(format!("write {dest} 0")));
            }
            Mutation::CaptureLinear => {
                let (name, ty) = self.linear_value(linear);
                self.capture(Mode::Shared, name, ty);
            }
            Mutation::CaptureStack => {
                let (name, mode) = (self.exactly(stack), self.choose.one_of(&[Mode::Shared, Mode::Linear]));
                self.capture(mode, name, stack);
            }
            Mutation::LowerMode => {
                let pairs =
                    [(stack, shared), (stack, linear), (linear, shared), (shared, linear), (linear, stack)];
                let (from, to) = self.choose.one_of(&pairs);
                self.misfit(from, to);
            }
            Mutation::StoreYounger => self.store_younger(payload),
            Mutation::WrongType => {
                let pair = self.types.pair(payload, payload);
                let pairs = [(shared, pair), (pair, shared), (Type::INT, Type::I64), (Type::UNIT, shared)];
                let (from, to) = self.choose.one_of(&pairs);
                self.misfit(from, to);
            }
            Mutation::LoseLabel => self.misfit(wider, shared),
            Mutation::MissingBranch => {
                let (name, dest, unused) = (self.exactly(wider), self.fresh(Type::INT), self.name());
                self.write(dest, format!("read {name} {{ | 'l0({unused}) => write {dest} 0 }}"));
            }
            Mutation::CovariantCell => {
                let container = self.choose.one_of(&[Container::Cell, Container::Buffer]);
                let [from, to] =
                    [shared, wider].map(|ty| self.types.intern(Kind::Container(Mode::Shared, container, ty)));
                self.misfit(from, to);
            }
            Mutation::CovariantArgument => {
                let above = self.choose.one_of(&[wider, stack]);
                let [from, to] = [shared, above].map(|ty| self.types.function(Mode::Shared, ty, payload));
                self.misfit(from, to);
            }
        }
    }

    fn linear_value(&mut self, otherwise: Type) -> (Name, Type) {
        let found =
            self.take(|types, it| types.is_linear(it.ty) && !matches!(types.kind(it.ty), Kind::Pair(..)));
        found
            .map(|variable| (variable.name, variable.ty))
            .unwrap_or_else(|| (self.exactly(otherwise), otherwise))
    }

    /// A variable of type `ty` and of none below it.
    fn exactly(&mut self, ty: Type) -> Name {
        let (value, dest) = (self.obtain(ty), self.fresh(ty));
        self.write(dest, format!("id {dest} {value}"))
    }

    fn digest_to(&mut self, dest: Dest, name: Name, ty: Type) {
        let digest = self.digest(name, ty);
        self.line(format!("id {dest} {digest}"));
    }

    fn misfit(&mut self, from: Type, to: Type) {
        let (value, dest) = (self.exactly(from), self.fresh(to));
        self.write(dest, format!("id {dest} {value}"));
        self.bind(dest.name, to);
    }

    fn capture(&mut self, mode: Mode, name: Name, ty: Type) {
        let function = self.types.function(mode, Type::INT, Type::INT);
        let (closure, argument, result) = (self.fresh(function), self.name(), self.fresh(Type::INT));
        self.write(closure, format!("write {closure} {{ | ({argument}, {result}) =>"));
        self.within(self.scope.clone(), |this| this.digest_to(result, name, ty));
        self.line("}".into());
        self.bind(closure.name, function);
    }

    fn store_younger(&mut self, payload: Type) {
        // A constructor with an empty payload would take no room on the stack.
        let payload = self.types.pair(payload, Type::INT);
        let stack = self.types.sum(Mode::Stack, &[payload]);
        let cell = self.types.intern(Kind::Container(Mode::Stack, Container::Cell, stack));
        let (old, payload) = (self.obtain(stack), self.obtain(payload));
        let (cell, unit) = (self.builtin(cell, "cell_new", &[old]), self.fresh(Type::UNIT));
        self.write(unit, String::new());
        let young = self.literal(stack, format!("'l0({payload})"));
        self.line(format!("call _cell_set_ {unit} {cell} {young}"));
    }
}
