//! Random terms that are well typed by the paper's rules. They are simply typed, so all of them end.

use arbitrary::Unstructured;

use crate::syntax::Qualifier::{self, First, Read, ReadWrite, Second};
use crate::syntax::{Definition, INT, Name, Source, Term, Type, call, function, lambda, number, var};

const NAMES: [Name; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];

/// `Γ`, in which no name occurs twice.
type Scope = Vec<(Name, Type)>;

struct Generator<'a> {
    choices: Unstructured<'a>,
    definitions: Vec<Definition>,
}

pub fn program(bytes: &[u8]) -> Source {
    let mut generator = Generator { choices: Unstructured::new(bytes), definitions: Vec::new() };
    for &name in &NAMES[..generator.below(4)] {
        let (parameter, result) = (("x", generator.ty(2)), generator.ty(2));
        let body = generator.term(&vec![parameter.clone()], &result, 3);
        generator.definitions.push(Definition { name, parameter, result, body });
    }
    Source { main: generator.term(&Scope::new(), &INT, 6), definitions: generator.definitions }
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.choices.choose_index(bound).unwrap_or(0)
    }

    fn pick<T>(&mut self, items: impl Iterator<Item = T>) -> Option<T> {
        let items: Vec<T> = items.collect();
        let index = self.below(items.len());
        items.into_iter().nth(index)
    }

    fn qualifier(&mut self) -> Qualifier {
        [First, First, First, Read, ReadWrite, Second, Second, Second][self.below(8)]
    }

    fn ty(&mut self, depth: u32) -> Type {
        if depth == 0 || self.below(3) == 0 {
            return INT.at(self.qualifier().min(self.qualifier()));
        }
        function(self.ty(depth - 1), self.ty(depth - 1)).at(self.qualifier())
    }

    fn extend(&mut self, scope: &Scope, ty: &Type) -> (Name, Scope) {
        let name = NAMES[self.below(NAMES.len())];
        (name, scope.iter().filter(|bound| bound.0 != name).cloned().chain([(name, ty.clone())]).collect())
    }

    /// A term whose type has the shape of `ty` exactly, and a qualifier that is no higher.
    fn term(&mut self, scope: &Scope, ty: &Type, depth: u32) -> Term {
        let suits = |other: &Type| other.arrow == ty.arrow && other.qualifier <= ty.qualifier;
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 2 } else { 10 }) {
            1 => match self.pick(scope.iter().filter(|bound| suits(&bound.1))) {
                Some((name, _)) => var(name),
                None => self.value(scope, ty, inner),
            },
            2 | 3 => {
                let argument = self.ty(2);
                let callee = function(argument.clone(), ty.clone()).at(self.qualifier());
                self.term(scope, &callee, inner).apply(self.term(scope, &argument, inner))
            }
            4..=7 => {
                let (value, bound) = self.anything(scope, inner);
                let (name, scope) = self.extend(scope, &bound);
                value.bind(name, self.term(&scope, ty, inner))
            }
            8 => self
                .term(scope, &INT, inner / 2)
                .if_zero(self.term(scope, ty, inner), self.term(scope, ty, inner / 2)),
            9 if ty.arrow.is_none() => {
                self.term(scope, &INT.at(Second), inner).plus(self.term(scope, &INT, inner))
            }
            _ => self.value(scope, ty, inner),
        }
    }

    /// A call of something in scope if there is one, with the type that comes of it.
    fn anything(&mut self, scope: &Scope, depth: u32) -> (Term, Type) {
        let closure = self.pick(scope.iter().filter_map(|(name, ty)| Some((*name, ty.arrow.clone()?))));
        match (self.below(4), closure, self.pick(self.definitions.clone().into_iter())) {
            (0 | 1, Some((name, arrow)), _) => {
                (var(name).apply(self.term(scope, &arrow.0, depth / 2)), arrow.1.clone())
            }
            (2, _, Some(callee)) => {
                (call(callee.name, self.term(scope, &callee.parameter.1, depth / 2)), callee.result)
            }
            _ => {
                let ty = self.ty(2);
                (self.term(scope, &ty, depth), ty)
            }
        }
    }

    fn value(&mut self, scope: &Scope, ty: &Type, depth: u32) -> Term {
        let Some((parameter, result)) = ty.arrow.as_deref() else {
            let known = self.pick(scope.iter().filter(|bound| bound.1.arrow.is_none()));
            let constant = number(self.below(5) as i32);
            return known.map_or(constant.clone(), |(name, _)| var(name).plus(constant));
        };
        // The rule for abstraction: the body sees only `Γ[≤ q]`.
        let qualifier = if self.below(4) == 1 { ty.qualifier.min(self.qualifier()) } else { ty.qualifier };
        let visible = scope.iter().filter(|bound| bound.1.qualifier <= qualifier).cloned().collect();
        let (name, scope) = self.extend(&visible, parameter);
        lambda(qualifier, name, parameter.clone(), result.clone(), self.term(&scope, result, depth))
    }
}
