//! Exceptions, integer switches and globals.
//!
//! A raise can stand wherever a statement can, so it meets all the other shapes: half-built results, stack data,
//! closures and thunks.

use super::Generator;
use super::procs::Measure;
use crate::Feature;
use crate::scope::{Dest, Scope, Variable};
use crate::types::{Mode, Substitution, Type};

/// The numbers of a switch come from one of these runs, after a mask has made them likely.
const DENSE: &[i64] = &[0, 1, 2, 3, 4, 5, 6, 7];
const SPARSE: &[i64] = &[0, 3, -1, 64, -2_147_483_648, 1000, 2_147_483_647, 7];
const WIDE: &[i64] = &[1, 0, 1 << 32, -1, (1 << 32) + 1, i64::MIN, 1 << 31, 2];

impl Generator<'_> {
    /// Chooses the type of exceptions, and returns its declaration.
    pub(super) fn invent_exception(&mut self) -> String {
        if !self.allows(Feature::Exception) {
            return String::new();
        }
        let payloads = [Type::UNIT, self.number_type(), self.type_within(Some(Mode::Shared), 1)];
        self.exception = match self.choose.chance(15) {
            true => self.types.pair(payloads[1], payloads[2]),
            false => self.types.sum(Mode::Shared, &payloads),
        };
        format!("@exception type exn = @shared ({})\n", self.types.show(self.exception))
    }

    /// Ends a block by raising, which abandons what is in scope.
    pub(super) fn raise(&mut self, dest: Dest) {
        self.note(Feature::Exception);
        if self.scope.variables.iter().any(|variable| self.types.is_linear(variable.ty)) {
            self.note(Feature::Unwinding);
        }
        self.scope.limit = 0;
        let exception = self.operand(self.exception, dest.is_last && self.scope.is_in_closure);
        self.builtin_to(dest, "raise", &[exception]);
    }

    /// A statement that raises for one in a few values of some number.
    pub(super) fn raise_sometimes(&mut self) {
        if self.scope.recursion.is_some() {
            self.note(Feature::RaiseInRecursion);
        }
        let (number, mask) = (self.obtain(Type::INT), self.choose.one_of(&[3, 7, 1]));
        let mask = self.literal(Type::INT, mask);
        let (low, dest) = (self.builtin(Type::INT, "and", &[number, mask]), self.fresh(Type::UNIT));
        self.write(dest, format!("read {low} {{ | 1 =>"));
        // The other branch goes on with the linear variables, so this one may only abandon them.
        let mut scope = self.scope.clone();
        scope.variables.retain(|variable| !self.types.is_linear(variable.ty));
        if scope.variables.len() < self.scope.variables.len() {
            self.note(Feature::Unwinding);
        }
        self.within(scope, |this| {
            this.raise(Dest { is_last: false, ..Dest::tail(dest.name, Type::UNIT) });
        });
        self.line(format!("| _ => write {dest} () }}"));
    }

    /// A statement that yields a value whether or not a part of it raises.
    pub(super) fn guard(&mut self) {
        let ty = self.any_type();
        self.cut(ty, |this, dest| {
            this.scope.limit = this.share(250);
            this.catch(dest);
        });
    }

    /// Ends a block with a cut that has a handler.
    pub(super) fn catch(&mut self, dest: Dest) {
        self.note(Feature::Handler);
        let ty = self.any_type();
        self.cut(ty, |this, written| {
            this.statements(85);
            this.block(written);
        });
        let (written, exception) = (self.scope.variables.pop(), self.name());
        self.line(format!("@catch {exception} {{"));
        self.within(Scope { limit: self.share(20), ..self.scope.clone() }, |this| {
            this.split(Variable { name: exception, ty: this.exception, pending: true, smaller: false });
            this.block(dest);
        });
        self.line("}".into());
        self.scope.variables.extend(written);
        self.scope.limit = self.share(30);
        self.block(dest);
    }

    /// Ends a block by reading an integer.
    pub(super) fn switch(&mut self, dest: Dest) {
        self.note(Feature::Switch);
        let is_wide = self.choose.chance_if(self.allows(Feature::I64), 50);
        let ty = if is_wide { Type::I64 } else { Type::INT };
        let numbers = self.choose.one_of(&[DENSE, SPARSE, if is_wide { WIDE } else { DENSE }]);
        let (number, mask) = (self.obtain(ty), self.choose.one_of(&[3, 7, -1, numbers[2] | numbers[4]]));
        let mask = self.literal(ty, mask);
        let masked = self.builtin(ty, "and", &[number, mask]);
        self.line(format!("read {masked} {{"));
        let count = self.choose.weighted(&[(3, 1), (3, 2), (2, 5), (1, 0), (1, numbers.len())]);
        let patterns = numbers[..count].iter().map(i64::to_string).chain(["_".to_owned()]);
        for (index, pattern) in patterns.enumerate() {
            self.line(format!("| {pattern} =>"));
            let limit = self.share(100 / (count + 1 - index));
            self.within(Scope { limit, ..self.scope.clone() }, |this| this.block(dest));
        }
        self.line("}".into());
    }

    /// Defines a `@once` proc, and calls it twice. Others may call it later.
    pub(super) fn use_global(&mut self) {
        self.note(Feature::Global);
        let scope = std::mem::take(&mut self.scope);
        let ty = self.type_within(Some(Mode::Shared), 2);
        self.scope = scope;
        let proc = self.declare(Vec::new(), ty, Measure::None);
        let limit = if self.choose.chance(50) { self.share(30) } else { 0 };
        self.define_marked("@once ", proc, limit, |this, dest, _| this.block(dest));
        self.finished.push(proc);
        for _ in 0..2 {
            self.call_and_bind(proc, &Substitution::default());
        }
    }
}
