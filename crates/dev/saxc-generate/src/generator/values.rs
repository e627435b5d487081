//! Finding or constructing a value of a given type.

use std::mem;

use super::Generator;
use super::vary::Direction;
use crate::Feature;
use crate::scope::{Dest, Name};
use crate::types::{Fields, Kind, Label, Mode, Type};

impl Generator<'_> {
    /// A variable of type `ty` or below, which the caller must use.
    pub(super) fn obtain(&mut self, ty: Type) -> Name {
        self.operand(ty, false)
    }

    /// If `is_last`, nothing linear is left in scope afterwards, and the value depends on what was.
    pub(super) fn operand(&mut self, ty: Type, is_last: bool) -> Name {
        if let Some(name) = self.existing(ty, is_last) {
            return name;
        }
        let ty = self.vary(ty, Direction::Down);
        let dest = Dest { is_last, ..self.fresh(ty) };
        let is_data = matches!(self.types.kind(ty), Kind::Data(..));
        if self.choose.chance_if(is_data && self.building.len() < 2 && !self.building.contains(&ty), 75) {
            self.build_by_recursion(dest);
        } else {
            self.construct(dest);
        }
        dest.name
    }

    pub(super) fn operands(&mut self, types: &[Type], is_last: bool) -> Vec<Name> {
        // The leftovers go into the operand that can best carry them, so that one is found last.
        let carrier = types
            .iter()
            .position(|ty| ty.is_number())
            .or_else(|| types.iter().position(|&ty| self.types.parts(ty).into_iter().any(Type::is_number)));
        let carrier = carrier.filter(|_| is_last);
        let others = types.iter().enumerate().filter(|&(index, _)| Some(index) != carrier);
        let mut names: Vec<_> = others.map(|(_, &ty)| self.obtain(ty)).collect();
        match carrier {
            Some(index) => names.insert(index, self.operand(types[index], true)),
            None if is_last => self.discard_leftovers(),
            None => {}
        }
        names
    }

    pub(super) fn existing(&mut self, ty: Type, is_last: bool) -> Option<Name> {
        if is_last && ty.is_number() {
            let digest = self.digest_leftovers()?;
            return Some(if ty == Type::INT { digest } else { self.builtin(ty, "convert", &[digest]) });
        }
        // In an arm, a value made anew can take the place of the one that was read.
        let is_rebuilt = is_last && self.scope.label.is_some();
        if self.choose.chance_if(self.has_room() || is_rebuilt, if is_rebuilt { 65 } else { 15 }) {
            return None;
        }
        let found = self.take(|types, variable| types.is_subtype(variable.ty, ty))?;
        if is_last {
            self.discard_leftovers();
        }
        Some(found.name)
    }

    /// Writes `dest` with the constructor of its type.
    pub(super) fn construct(&mut self, dest: Dest) {
        self.note_type(dest.ty);
        let value = match self.types.head(dest.ty) {
            Kind::Primitive(_) => {
                self.operands(&[], dest.is_last);
                self.literal_text(dest.ty)
            }
            Kind::Variable { .. } => {
                let (make, seed) = (self.dictionary_of(dest.ty).make, self.operand(Type::INT, dest.is_last));
                self.write(dest, format!("read => {make} ({seed}, {dest})"));
                return;
            }
            Kind::Pair(first, second) => {
                let names = self.operands(&[first, second], dest.is_last);
                format!("({}, {})", names[0], names[1])
            }
            Kind::Sum(_, fields) => {
                let (label, payload) = self.alternative(dest.ty, &fields);
                format!("'l{label}({})", self.operand(payload, dest.is_last))
            }
            Kind::Container(_, container, element) => return self.make_container(dest, container, element),
            _ => return self.make_closure(dest),
        };
        self.write(dest, format!("write {dest} {value}"));
    }

    fn alternative(&mut self, ty: Type, fields: &Fields) -> (Label, Type) {
        let again =
            mem::take(&mut self.scope.label).and_then(|label| fields.iter().find(|field| field.0 == label));
        if let Some(&field) = again.filter(|_| !self.choose.chance(25)) {
            return field;
        }
        let is_data = matches!(self.types.kind(ty), Kind::Data(..));
        // Only the first alternative of a definition is sure to end.
        if !self.choose.chance_if(!is_data || self.has_room(), if is_data { 55 } else { 85 }) {
            return fields[0];
        }
        fields[fields.len() - 1 - self.choose.below(fields.len())]
    }

    pub(super) fn note_type(&mut self, ty: Type) {
        let kind = self.types.kind(ty);
        self.reached.extend(match (kind.mode(), kind.is_closure()) {
            (Some(Mode::Linear), false) => Some(Feature::Linear),
            (Some(Mode::Linear), true) => Some(Feature::LinearClosure),
            (Some(Mode::Shared), false) => Some(Feature::Shared),
            (Some(Mode::Stack), false) => Some(Feature::Stack),
            (Some(Mode::Stack), true) => Some(Feature::StackClosure),
            (Some(Mode::Low | Mode::High | Mode::Aside), _) => Some(Feature::Level),
            _ => None,
        });
        self.reached.extend(match ty {
            Type::I64 => Some(Feature::I64),
            Type::F64 => Some(Feature::F64),
            Type::STRING => Some(Feature::String),
            _ => self.extremes.iter().find(|extreme| extreme.0 == ty).map(|extreme| extreme.1),
        });
    }
}
