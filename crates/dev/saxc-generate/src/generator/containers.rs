//! Arrays, buffers and cells. An array or buffer that stays in scope is never empty.
//!
//! A store could tie a knot, or outlive a pop. So what is stored is older than the container, or was in it
//! before, or is first class and hides no closure.

use super::Generator;
use crate::Feature;
use crate::scope::{Dest, Name, Variable};
use crate::types::{Container, Kind, Mode, Type};

impl Generator<'_> {
    pub(super) fn make_container(&mut self, dest: Dest, container: Container, element: Type) {
        self.note(match container {
            Container::Array => Feature::Array,
            Container::Buffer => Feature::Buffer,
            Container::Cell => Feature::Cell,
        });
        let mut operands = Vec::new();
        if container != Container::Cell {
            let (small, one) = (self.small_number(3), self.literal(Type::INT, 1));
            operands.push(self.builtin(Type::INT, "add", &[small, one]));
        }
        let second = self
            .choose
            .chance_if(self.has_room(), 50)
            .then(|| (self.obtain(element), self.obtain(Type::INT)));
        operands.push(self.operand(element, dest.is_last));
        let new = format!("{container}_new");
        let Some((value, seed)) = second else {
            self.builtin_to(dest, &new, &operands);
            return;
        };
        let made = self.builtin(dest.ty, &new, &operands);
        let mut operands = self.place(made, container, seed);
        operands.push(value);
        if container == Container::Array {
            self.builtin_to(dest, "array_set", &operands);
        } else {
            self.builtin(Type::UNIT, &format!("{container}_set"), &operands);
            self.write(dest, format!("id {dest} {made}"));
        }
    }

    /// The operands that name an element: the container, and an index unless it is a cell.
    fn place(&mut self, name: Name, container: Container, seed: Name) -> Vec<Name> {
        if container == Container::Cell {
            return vec![name];
        }
        let length = self.builtin(Type::INT, &format!("{container}_len"), &[name]);
        vec![name, self.index_below(length, seed)]
    }

    fn any_place(&mut self, name: Name, container: Container) -> Vec<Name> {
        let seed = self.obtain(Type::INT);
        self.place(name, container, seed)
    }

    pub(super) fn use_container(&mut self, whole: Variable, container: Container, element: Type) {
        let (get, set) = (format!("{container}_get"), format!("{container}_set"));
        let is_mutable = container != Container::Array;
        let place = self.any_place(whole.name, container);
        let name = self.builtin(element, &get, &place);
        self.split(Variable { name, ty: element, ..whole });
        if self.choose.chance_if(is_mutable, 70) {
            let is_safe = self.types.is_plain(element) && self.types.fits(element, Mode::Shared);
            let value = if is_safe { self.operand_anew(element) } else { name };
            let mut place = self.any_place(whole.name, container);
            place.push(value);
            self.builtin(Type::UNIT, &set, &place);
            if self.choose.chance_if(container == Container::Buffer, 50) {
                self.edit_buffer(whole, value, is_safe);
            }
            self.scope.variables.iter_mut().for_each(|it| it.pending |= it.name == whole.name);
        }
        if self.choose.chance_if(is_mutable, 15) {
            let other = self.take(|_, it| it.ty == whole.ty).map_or(whole.name, |other| other.name);
            let is_same = self.test("same", &[whole.name, other]);
            self.bind_truth(is_same);
        }
        if self.choose.chance_if(container != Container::Cell, 10) {
            let empty = self.builtin(whole.ty, &format!("{container}_empty"), &[]);
            let digest = self.digest(empty, whole.ty);
            self.bind(digest, Type::INT);
        }
    }

    fn operand_anew(&mut self, ty: Type) -> Name {
        let dest = self.fresh(ty);
        self.construct(dest);
        dest.name
    }

    pub(super) fn update_array(&mut self) {
        let array =
            self.take(|types, it| matches!(types.kind(it.ty), Kind::Container(_, Container::Array, _)));
        let (array, ty) = array.map(|array| (array.name, array.ty)).unwrap_or_else(|| {
            let element = self.element_type(Mode::Shared, 1);
            let row = self.types.intern(Kind::Container(Mode::Shared, Container::Array, element));
            let element = if self.choose.chance(35) { row } else { element };
            let ty = self.types.intern(Kind::Container(Mode::Shared, Container::Array, element));
            (self.obtain(ty), ty)
        });
        let updated = self.updated(array, ty);
        if self.choose.chance(30) {
            self.bind(array, ty);
        }
        self.bind(updated, ty);
    }

    /// `old` with one element changed, at any depth, or else another value of its type.
    fn updated(&mut self, old: Name, ty: Type) -> Name {
        let Kind::Container(_, Container::Array, element) = self.types.kind(ty) else {
            self.bind(old, ty);
            return if ty.is_number() { self.arithmetic(ty) } else { self.operand_anew(ty) };
        };
        self.note(Feature::ArrayUpdate);
        let place = self.any_place(old, Container::Array);
        let value = if self.choose.chance(70) {
            if matches!(self.types.kind(element), Kind::Container(_, Container::Array, _)) {
                self.note(Feature::NestedUpdate);
            }
            let inner = self.builtin(element, "array_get", &place);
            self.updated(inner, element)
        } else {
            self.obtain(element)
        };
        self.builtin(ty, "array_set", &[old, place[1], value])
    }

    /// Stores in a cell a function that counts down by calling what the cell holds.
    pub(super) fn tie_knot(&mut self) {
        self.note(Feature::Cycle);
        let function = self.types.function(Mode::Shared, Type::INT, Type::INT);
        let cell = self.types.intern(Kind::Container(Mode::Shared, Container::Cell, function));
        let base = self.obtain(function);
        let cell = self.builtin(cell, "cell_new", &[base]);
        let (knot, count, result) = (self.fresh(function), self.name(), self.name());
        self.write(knot, format!("write {knot} {{ | ({count}, {result}) =>"));
        self.within(self.scope.clone(), |this| {
            let mask = this.literal(Type::INT, 3);
            let low = this.builtin(Type::INT, "and", &[count, mask]);
            let is_done = this.test("eqz", &[low]);
            let again = |this: &mut Self| {
                let (next, one) = (this.builtin(function, "cell_get", &[cell]), this.literal(Type::INT, 1));
                let less = this.builtin(Type::INT, "sub", &[count, one]);
                this.line(format!("read => {next} ({less}, {result})"));
            };
            this.choose_on(is_done, |this| this.line(format!("read => {base} ({count}, {result})")), again);
        });
        self.line("}".into());
        self.builtin(Type::UNIT, "cell_set", &[cell, knot.name]);
        self.bind(knot.name, function);
    }
}
