//! The static rules, as far as the generator relies on them. Each may say no where the checker says yes.

use super::{Container, Fields, Kind, Mode, Type, Types};

impl Mode {
    pub fn is_at_most(self, other: Self) -> bool {
        match (self, other) {
            _ if self == other => true,
            (Self::Linear, _) | (_, Self::Linear) => false,
            (Self::Shared, _) | (_, Self::Stack) | (Self::Low, Self::High) | (Self::M, Self::N) => true,
            _ => false,
        }
    }
}

impl Types {
    /// Whether a cell or closure of mode `holder` may hold a `ty`.
    pub fn fits(&self, ty: Type, holder: Mode) -> bool {
        match self.kinds[ty.0] {
            Kind::Pair(first, second) => self.fits(first, holder) && self.fits(second, holder),
            Kind::Variable { shared, .. } => shared || holder == Mode::Linear,
            ref kind => kind.mode().is_none_or(|mode| mode == Mode::Shared || mode.is_at_most(holder)),
        }
    }

    pub fn is_linear(&self, ty: Type) -> bool {
        !self.fits(ty, Mode::Stack)
    }

    /// What the arguments of the type variable `variable` must fit.
    pub fn bound(&self, variable: Type) -> Mode {
        if self.is_linear(variable) { Mode::Linear } else { Mode::Shared }
    }

    /// Whether a `ty` can hide no closure, so that storing one ties no knot.
    pub fn is_plain(&self, ty: Type) -> bool {
        !self.mentions(ty, &|kind| match *kind {
            Kind::Data(_, index, _) => self.definitions[index].has_closures,
            Kind::Variable { .. } => true,
            _ => kind.is_closure(),
        })
    }

    pub fn is_well_formed(&self, ty: Type) -> bool {
        !self.mentions(ty, &|kind| match *kind {
            Kind::Sum(mode, ref fields) => fields.iter().any(|field| !self.fits(field.1, mode)),
            Kind::Data(mode, index, argument) => !self.fits(argument, self.argument_bound(index, mode)),
            Kind::Thunk(result) => !self.fits(result, Mode::Shared),
            Kind::Container(mode, _, element) => mode == Mode::Linear || !self.fits(element, mode),
            _ => false,
        })
    }

    /// What the argument of a definition must fit when it is used at `mode`.
    pub fn argument_bound(&self, index: usize, mode: Mode) -> Mode {
        match self.definitions[index].parameter {
            Some(parameter) if self.is_linear(parameter) => mode,
            _ => Mode::Shared,
        }
    }

    pub fn is_subtype(&mut self, sub: Type, sup: Type) -> bool {
        if sub == sup {
            return true;
        }
        let kinds = (self.kind(sub), self.kind(sup));
        if kinds.0.mode().zip(kinds.1.mode()).is_some_and(|(lower, upper)| !lower.is_at_most(upper)) {
            return false;
        }
        match kinds {
            (Kind::Pair(a, b), Kind::Pair(c, d)) => self.is_subtype(a, c) && self.is_subtype(b, d),
            (Kind::Data(_, narrow, a), Kind::Data(_, wide, b)) => {
                (narrow == wide || self.definitions[wide].extends == Some(narrow)) && self.is_subtype(a, b)
            }
            (Kind::Sum(..) | Kind::Data(..), Kind::Sum(..) | Kind::Data(..)) => {
                let (Kind::Sum(_, fewer), Kind::Sum(_, more)) = (self.head(sub), self.head(sup)) else {
                    unreachable!("a definition is a sum")
                };
                fewer.iter().all(|&(label, a)| field(&more, label).is_some_and(|b| self.is_subtype(a, b)))
            }
            (Kind::Record(_, more), Kind::Record(_, fewer)) => {
                fewer.iter().all(|&(label, b)| field(&more, label).is_some_and(|a| self.is_subtype(a, b)))
            }
            (
                Kind::Function { binder: left, argument: a, result: b, .. },
                Kind::Function { binder: right, argument: c, result: d, .. },
            ) => left == right && self.is_subtype(c, a) && self.is_subtype(b, d),
            (Kind::Thunk(a), Kind::Thunk(b))
            | (Kind::Container(_, Container::Array, a), Kind::Container(_, Container::Array, b)) => {
                self.is_subtype(a, b)
            }
            (Kind::Container(_, left, a), Kind::Container(_, right, b)) => left == right && a == b,
            _ => false,
        }
    }
}

fn field(fields: &Fields, label: usize) -> Option<Type> {
    fields.iter().find(|field| field.0 == label).map(|field| field.1)
}
