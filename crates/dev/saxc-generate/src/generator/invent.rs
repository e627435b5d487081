//! Random types and type definitions.

use super::Generator;
use crate::Feature;
use crate::choices::when;
use crate::types::{Container, Definition, Kind, Mode, Substitution, Type};

#[derive(Clone, Copy)]
enum Shape {
    Scalar,
    Pair,
    Sum,
    Data,
    Function,
    Record,
    Thunk,
    Container(Container),
}

/// A field of an alternative of a definition.
#[derive(Clone, Copy)]
enum Member {
    Element,
    Scalar,
    Option,
    Earlier,
    Closure,
}

impl Generator<'_> {
    pub(super) fn invent_definitions(&mut self) {
        for _ in 0..=self.choose.below(2) {
            self.invent_definition();
            if self.choose.chance_if(self.allows(Feature::Subtyping), 40) {
                self.extend_definition();
            }
        }
        let data = match self.allows(Feature::DynamicValue) {
            true => self.dynamic_value(),
            false => self.data_type(None, 1),
        };
        self.favourites.push(data);
        for _ in 0..self.choose.below(4) {
            let ty = self.new_type(None, 2);
            self.favourites.push(ty);
        }
        if self.allows(Feature::WideType) {
            let ty = self.wide_type();
            self.extremes.push((ty, Feature::WideType));
        }
        if self.allows(Feature::DeepType) {
            let ty = self.deep_type();
            self.extremes.push((ty, Feature::DeepType));
        }
        self.favourites.extend(self.extremes.iter().map(|extreme| extreme.0));
    }

    fn invent_definition(&mut self) {
        let index = self.types.definitions.len();
        let through = self.choose.weighted(&[
            (12, Shape::Data),
            (when(self.allows(Feature::Array), 3), Shape::Container(Container::Array)),
            (when(self.allows(Feature::Thunk), 4), Shape::Thunk),
        ]);
        let is_direct = matches!(through, Shape::Data);
        let parameter = self.choose.chance(75).then(|| self.types.variable(!is_direct));
        let mode = if is_direct { Mode::Inherited } else { Mode::Shared };
        let own = self.types.intern(Kind::Data(mode, index, parameter.unwrap_or(Type::UNIT)));
        let link = match through {
            Shape::Thunk => self.types.intern(Kind::Thunk(own)),
            Shape::Container(array) => self.types.intern(Kind::Container(Mode::Shared, array, own)),
            _ => own,
        };
        let mut payloads = vec![if self.choose.chance(25) { self.member(parameter) } else { Type::UNIT }];
        for alternative in 0..self.choose.weighted(&[(6, 1), (3, 2), (1, 4)]) {
            let links = self.choose.weighted(&[(6, 1), (3, 2), (when(alternative > 0, 5), 0)]);
            let count = self.choose.weighted(&[(6, 1), (3, 2), (1, 0), (1, 3)]);
            let mut members: Vec<_> = (0..count).map(|_| self.member(parameter)).collect();
            for _ in 0..links {
                members.insert(members.len() - self.choose.below(members.len() + 1), link);
            }
            payloads.push(self.tuple(&members));
        }
        let has_closures = payloads.iter().any(|&payload| {
            self.types.mentions(payload, &|kind| match *kind {
                Kind::Data(_, other, _) => other != index && self.types.definitions[other].has_closures,
                _ => kind.is_closure(),
            })
        });
        let fields = payloads.into_iter().enumerate().collect();
        self.types.definitions.push(Definition { parameter, fields, extends: None, has_closures });
    }

    /// The one type of a dynamic language: numbers beside pairs of itself.
    fn dynamic_value(&mut self) -> Type {
        self.note(Feature::DynamicValue);
        let index = self.types.definitions.len();
        let own = self.types.intern(Kind::Data(Mode::Inherited, index, Type::UNIT));
        let boolean = self.types.sum(Mode::Inherited, &[Type::UNIT; 2]);
        let others = [Type::UNIT, boolean, self.scalar_type(), self.number_type()];
        let mut payloads = vec![self.number_type()];
        payloads.extend(others.into_iter().filter(|_| self.choose.chance(50)));
        payloads.push(self.types.pair(own, own));
        let fields = payloads.into_iter().enumerate().collect();
        self.types.definitions.push(Definition {
            parameter: None,
            fields,
            extends: None,
            has_closures: false,
        });
        let mode = self.any_mode(None);
        self.types.intern(Kind::Data(mode, index, Type::UNIT))
    }

    fn member(&mut self, parameter: Option<Type>) -> Type {
        let element = parameter.unwrap_or(Type::INT);
        let earlier = self.types.definitions.len().checked_sub(1);
        match self.choose.weighted(&[
            (8, Member::Element),
            (5, Member::Scalar),
            (2, Member::Option),
            (when(earlier.is_some(), 2), Member::Earlier),
            (when(self.allows(Feature::Function), 1), Member::Closure),
        ]) {
            Member::Element => element,
            Member::Scalar => self.scalar_type(),
            Member::Option => {
                let payload = if self.choose.chance(50) { element } else { Type::UNIT };
                self.types.sum(Mode::Inherited, &[Type::UNIT, payload])
            }
            Member::Earlier => {
                let index = earlier.expect("it had no weight otherwise");
                let argument = self.types.definitions[index].parameter.map_or(Type::UNIT, |_| Type::INT);
                self.types.intern(Kind::Data(Mode::Inherited, index, argument))
            }
            Member::Closure => self.types.function(Mode::Shared, Type::INT, Type::INT),
        }
    }

    /// Adds a supertype of the last definition.
    fn extend_definition(&mut self) {
        let index = self.types.definitions.len() - 1;
        let narrow = self.types.definitions[index].clone();
        let argument = narrow.parameter.unwrap_or(Type::UNIT);
        let types = [Mode::Inherited, Mode::Shared].map(|mode| {
            [index, index + 1].map(|index| self.types.intern(Kind::Data(mode, index, argument))).into()
        });
        let renaming = Substitution { types: types.into(), modes: Vec::new() };
        let mut fields = self.types.substitute_fields(&narrow.fields, &renaming).to_vec();
        fields.push((fields.len(), self.scalar_type()));
        self.types.definitions.push(Definition { fields: fields.into(), extends: Some(index), ..narrow });
    }

    fn tuple(&mut self, members: &[Type]) -> Type {
        members
            .iter()
            .copied()
            .rev()
            .reduce(|rest, member| self.types.pair(member, rest))
            .unwrap_or(Type::UNIT)
    }

    /// Just under, at or just over a size at which a bitmap or a tag needs another word or byte.
    fn wide_type(&mut self) -> Type {
        let mode = self.any_mode(None);
        let members = [Type::UNIT, self.scalar_type(), self.known_type(Some(mode)), self.scalar_type()];
        let is_sum = self.choose.chance(35);
        let count = self.choose.weighted(&[(8, 31), (4, 63), (1, 255), (when(is_sum, 1), 298)])
            + self.choose.below(3);
        let members: Vec<_> =
            (0..count).map(|_| self.choose.one_of(&members[usize::from(!is_sum)..])).collect();
        if is_sum {
            return self.types.sum(mode, &members);
        }
        let tuple = self.tuple(&members);
        self.types.sum(mode, &[tuple, Type::UNIT])
    }

    fn deep_type(&mut self) -> Type {
        let mode = self.any_mode(None);
        let mut ty = self.known_type(Some(mode));
        for _ in 0..8 + self.choose.below(16) {
            let other = self.scalar_type();
            ty = match self.choose.below(3) {
                0 => self.types.sum(mode, &[ty]),
                1 => self.types.sum(mode, &[ty, other]),
                _ => self.types.pair(ty, other),
            };
        }
        ty
    }

    /// A mode whose cells fit `holder`.
    pub(super) fn any_mode(&mut self, holder: Option<Mode>) -> Mode {
        let is_linear = self.allows(Feature::Linear) || !self.allows(Feature::Shared);
        let (levels, variables) = (self.allows(Feature::Level), self.scope.has_mode_variables);
        let mut modes = [
            (when(is_linear, 8), Mode::Linear),
            (when(self.allows(Feature::Shared), 8), Mode::Shared),
            (when(self.allows(Feature::Stack), 8), Mode::Stack),
            (when(levels, 3), Mode::Low),
            (when(levels, 3), Mode::High),
            (when(levels, 1), Mode::Aside),
            (when(variables, 6), Mode::M),
            (when(variables, 6), Mode::N),
        ];
        for (weight, mode) in &mut modes {
            *weight =
                when(*mode == Mode::Shared || holder.is_none_or(|holder| mode.is_at_most(holder)), *weight);
        }
        if modes.iter().all(|entry| entry.0 == 0) { Mode::Shared } else { self.choose.weighted(&modes) }
    }

    pub(super) fn number_type(&mut self) -> Type {
        let (long, float) = (self.allows(Feature::I64), self.allows(Feature::F64));
        self.choose.weighted(&[(4, Type::INT), (when(long, 3), Type::I64), (when(float, 3), Type::F64)])
    }

    pub(super) fn scalar_type(&mut self) -> Type {
        let number = self.number_type();
        self.choose.weighted(&[
            (8, number),
            (1, Type::UNIT),
            (when(self.allows(Feature::String), 4), Type::STRING),
        ])
    }

    pub(super) fn any_type(&mut self) -> Type {
        self.type_within(None, 2)
    }

    /// A type that fits `holder`, with at most `depth` new constructors on any path.
    pub(super) fn type_within(&mut self, holder: Option<Mode>, depth: usize) -> Type {
        if self.choose.chance_if(depth > 0, 45) {
            self.new_type(holder, depth)
        } else {
            self.known_type(holder)
        }
    }

    /// A scalar, a favourite, or the type of something in scope.
    fn known_type(&mut self, holder: Option<Mode>) -> Type {
        let mut known = self.favourites.clone();
        known.extend(self.scope.variables.iter().map(|variable| variable.ty));
        known.extend(self.scope.dictionaries.iter().flat_map(|dictionary| [dictionary.variable; 3]));
        known.retain(|&ty| !ty.is_number() && holder.is_none_or(|holder| self.types.fits(ty, holder)));
        if self.choose.chance_if(!known.is_empty(), 60) {
            self.choose.one_of(&known)
        } else {
            self.scalar_type()
        }
    }

    fn new_type(&mut self, holder: Option<Mode>, depth: usize) -> Type {
        let shape = self.choose.weighted(&[
            (1, Shape::Scalar),
            (5, Shape::Pair),
            (5, Shape::Sum),
            (4, Shape::Data),
            (when(self.allows(Feature::Function), 8), Shape::Function),
            (when(self.allows(Feature::Record), 5), Shape::Record),
            (when(self.allows(Feature::Thunk), 5), Shape::Thunk),
            (when(self.allows(Feature::Array), 8), Shape::Container(Container::Array)),
            (when(self.allows(Feature::Buffer), 6), Shape::Container(Container::Buffer)),
            (when(self.allows(Feature::Cell), 6), Shape::Container(Container::Cell)),
        ]);
        let (mode, depth) = (self.any_mode(holder), depth - 1);
        let kind = match shape {
            Shape::Scalar => return self.scalar_type(),
            Shape::Data => return self.data_type(holder, depth),
            Shape::Function => return self.function_type(mode, depth),
            Shape::Pair => Kind::Pair(self.type_within(holder, depth), self.type_within(holder, depth)),
            Shape::Sum => {
                let labels = 0..self.choose.weighted(&[(5, 2), (2, 1), (3, 3), (1, 5)]);
                let field = |label| match self.choose.chance(65) {
                    true => (label, self.type_within(Some(mode), depth)),
                    false => (label, Type::UNIT),
                };
                Kind::Sum(mode, labels.map(field).collect())
            }
            Shape::Record => {
                let labels = 0..=self.choose.below(3);
                Kind::Record(mode, labels.map(|label| (label, self.type_within(None, depth))).collect())
            }
            Shape::Thunk => Kind::Thunk(self.type_within(Some(Mode::Shared), depth)),
            Shape::Container(container) => {
                let mode = if mode == Mode::Linear { Mode::Shared } else { mode };
                let mut element = self.element_type(mode, depth);
                if self.choose.chance_if(container == Container::Array, 25) {
                    element = self.types.intern(Kind::Container(mode, container, element));
                }
                Kind::Container(mode, container, element)
            }
        };
        self.types.intern(kind)
    }

    /// Often a small cell, since it takes one to show a wrong count or bitmap.
    pub(super) fn element_type(&mut self, holder: Mode, depth: usize) -> Type {
        if !self.choose.chance(40) {
            return self.type_within(Some(holder), depth);
        }
        let mode = self.any_mode(Some(holder));
        self.small_cell(mode)
    }

    /// A sum that is just too wide to travel as scalars.
    pub(super) fn small_cell(&mut self, mode: Mode) -> Type {
        let number = self.number_type();
        let payload = self.tuple(&[number, Type::INT, Type::INT, Type::INT]);
        self.types.sum(mode, &[payload, number])
    }

    pub(super) fn data_type(&mut self, holder: Option<Mode>, depth: usize) -> Type {
        let (mode, index) = (self.any_mode(holder), self.choose.below(self.types.definitions.len()));
        let argument = match self.types.definitions[index].parameter {
            Some(_) => self.element_type(self.types.argument_bound(index, mode), depth),
            None => Type::UNIT,
        };
        self.types.intern(Kind::Data(mode, index, argument))
    }

    pub(super) fn function_type(&mut self, mode: Mode, depth: usize) -> Type {
        let (argument, result) = (self.type_within(None, depth), self.type_within(None, depth));
        if self.choose.chance_if(self.allows(Feature::PolymorphicClosure), 50)
            && let Some((binder, _, sides)) = self.abstract_type(&[argument, result])
        {
            let (binder, argument, result) = (Some(binder), sides[0], sides[1]);
            return self.types.intern(Kind::Function { mode, binder, argument, result });
        }
        self.types.function(mode, argument, result)
    }
}
