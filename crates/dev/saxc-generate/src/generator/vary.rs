//! Types that are related to a given one: above it, below it, or more general.

use super::Generator;
use crate::Feature;
use crate::types::{Container, Fields, Kind, Mode, Substitution, Type};

/// How far into a type variation goes.
const DEPTH: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Up,
    Down,
}

impl Generator<'_> {
    /// A supertype or a subtype of `ty`, often `ty` itself.
    pub(super) fn vary(&mut self, ty: Type, direction: Direction) -> Type {
        if !self.choose.chance_if(self.allows(Feature::Subtyping) && self.has_room(), 40) {
            return ty;
        }
        let reached = self.reached.clone();
        let varied = self.vary_within(ty, direction, DEPTH);
        if varied == ty || !self.types.is_well_formed(varied) {
            self.reached = reached;
            return ty;
        }
        self.note(Feature::Subtyping);
        varied
    }

    fn vary_within(&mut self, ty: Type, direction: Direction, depth: usize) -> Type {
        let Some(depth) = depth.checked_sub(1) else { return ty };
        let is_up = direction == Direction::Up;
        let kind = if self.choose.chance(12) { self.types.head(ty) } else { self.types.kind(ty) };
        let kind = match kind {
            Kind::Primitive(_) | Kind::Variable { .. } => return ty,
            Kind::Pair(first, second) => Kind::Pair(
                self.vary_within(first, direction, depth),
                self.vary_within(second, direction, depth),
            ),
            Kind::Sum(mode, fields) => {
                Kind::Sum(self.vary_mode(mode, direction), self.vary_fields(&fields, direction, depth, is_up))
            }
            Kind::Record(mode, fields) => Kind::Record(
                self.vary_mode(mode, direction),
                self.vary_fields(&fields, direction, depth, !is_up),
            ),
            Kind::Data(mode, index, argument) => {
                let definitions = &self.types.definitions;
                let other = match direction {
                    Direction::Up => definitions.iter().position(|wider| wider.extends == Some(index)),
                    Direction::Down => definitions[index].extends,
                };
                let index = other.filter(|_| self.choose.chance(50)).unwrap_or(index);
                Kind::Data(
                    self.vary_mode(mode, direction),
                    index,
                    self.vary_within(argument, direction, depth),
                )
            }
            Kind::Function { mode, binder, argument, result } => {
                let opposite = if is_up { Direction::Down } else { Direction::Up };
                let sides =
                    (self.vary_within(argument, opposite, depth), self.vary_within(result, direction, depth));
                if sides != (argument, result) {
                    self.note(Feature::ArrowSubtyping);
                }
                Kind::Function {
                    mode: self.vary_mode(mode, direction),
                    binder,
                    argument: sides.0,
                    result: sides.1,
                }
            }
            Kind::Thunk(result) => Kind::Thunk(self.vary_within(result, direction, depth)),
            Kind::Container(mode, container, mut element) => {
                if container == Container::Array {
                    element = self.vary_within(element, direction, depth);
                }
                Kind::Container(self.vary_mode(mode, direction), container, element)
            }
        };
        self.types.intern(kind)
    }

    fn vary_mode(&mut self, mode: Mode, direction: Direction) -> Mode {
        let other = self.any_mode(None);
        let (lower, upper) = if direction == Direction::Up { (mode, other) } else { (other, mode) };
        if other == mode || !lower.is_at_most(upper) {
            return mode;
        }
        self.note(Feature::ModeSubtyping);
        other
    }

    fn vary_fields(&mut self, fields: &Fields, direction: Direction, depth: usize, grows: bool) -> Fields {
        let mut fields = fields.to_vec();
        for field in fields.iter_mut().take(6) {
            field.1 = self.vary_within(field.1, direction, depth);
        }
        if self.choose.chance_if(grows || fields.len() > 1, 60) {
            self.note(Feature::WidthSubtyping);
            if grows {
                let label = fields.last().map_or(0, |field| field.0) + 1 + self.choose.below(2);
                fields.push((label, self.type_within(Some(Mode::Shared), 0)));
            } else {
                fields.remove(self.choose.below(fields.len()));
            }
        }
        fields.into()
    }

    /// Replaces a first-class part of `types` by a new variable. Returns the variable, the part and the types.
    pub(super) fn abstract_type(&mut self, types: &[Type]) -> Option<(Type, Type, Vec<Type>)> {
        let mut parts: Vec<_> = types.iter().flat_map(|&ty| self.types.parts(ty)).collect();
        let elements = parts.iter().map(|&part| self.types.kind(part)).filter_map(|kind| match kind {
            Kind::Data(.., element) | Kind::Container(.., element) if element != Type::UNIT => Some(element),
            _ => None,
        });
        let elements: Vec<_> = elements.collect();
        if self.choose.chance_if(!elements.is_empty(), 60) {
            parts = elements;
        }
        parts.retain(|&part| self.types.fits(part, Mode::Linear));
        let part = self.choose.any_of(&parts)?;
        let is_linear = self.types.is_linear(part);
        for shared in [!is_linear && self.choose.chance(50), !is_linear] {
            let variable = self.types.variable(shared);
            if let Some(general) = self.substitute_all(types, &Substitution::of(part, variable)) {
                return Some((variable, part, general));
            }
        }
        None
    }

    /// Replaces a mode in `types` by the mode variables. Returns that mode and the types.
    pub(super) fn abstract_mode(&mut self, types: &[Type]) -> Option<(Mode, Vec<Type>)> {
        let modes = types.iter().filter_map(|&ty| self.types.kind(ty).mode());
        let modes: Vec<_> = modes.filter(|&mode| mode != Mode::Linear).collect();
        let mode = self.choose.any_of(&modes)?;
        let mut general = Vec::new();
        for &ty in types {
            let modes = vec![(mode, self.choose.one_of(&[Mode::M, Mode::M, Mode::N]))];
            let varied = self.substitute_all(&[ty], &Substitution { types: Vec::new(), modes });
            general.push(varied.map_or(ty, |varied| varied[0]));
        }
        Some((mode, general))
    }

    fn substitute_all(&mut self, types: &[Type], by: &Substitution) -> Option<Vec<Type>> {
        let types: Vec<_> = types.iter().map(|&ty| self.types.substitute(ty, by)).collect();
        types.iter().all(|&ty| self.types.is_well_formed(ty)).then_some(types)
    }
}
