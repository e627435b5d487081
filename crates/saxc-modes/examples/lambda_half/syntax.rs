//! λ½ (section 3.1), with numbers, `let`, recursive definitions, and the levels of figure 7.

// `main` builds one small program; the tests use the rest of the language.
#![cfg_attr(not(test), allow(dead_code))]

use std::rc::Rc;

pub type Name = &'static str;

/// The paper's 1 and 2, and two levels between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Qualifier {
    First,
    Read,
    ReadWrite,
    Second,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub qualifier: Qualifier,
    /// The parameter and result, unless it is a number.
    pub arrow: Option<Rc<(Type, Type)>>,
}

pub const INT: Type = Type { qualifier: Qualifier::First, arrow: None };

pub fn function(parameter: Type, result: Type) -> Type {
    Type { qualifier: Qualifier::First, arrow: Some(Rc::new((parameter, result))) }
}

impl Type {
    pub fn at(self, qualifier: Qualifier) -> Type {
        Type { qualifier, ..self }
    }

    pub fn is_subtype(&self, other: &Type) -> bool {
        self.qualifier <= other.qualifier && self.has_shape_of(other)
    }

    /// Subtyping, apart from the outermost qualifiers.
    pub fn has_shape_of(&self, other: &Type) -> bool {
        match (&self.arrow, &other.arrow) {
            (Some(own), Some(other)) => other.0.is_subtype(&own.0) && own.1.is_subtype(&other.1),
            (own, other) => own == other,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Term {
    Number(i32),
    Var(Name),
    Lambda(Qualifier, Rc<Definition>),
    Apply(Rc<Term>, Rc<Term>),
    Call(Name, Rc<Term>),
    Let(Name, Rc<Term>, Rc<Term>),
    Add(Rc<Term>, Rc<Term>),
    IfZero(Rc<Term>, Rc<Term>, Rc<Term>),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub parameter: (Name, Type),
    pub result: Type,
    pub body: Term,
}

#[derive(Debug)]
pub struct Source {
    pub definitions: Vec<Definition>,
    /// A first-class number.
    pub main: Term,
}

pub fn number(value: i32) -> Term {
    Term::Number(value)
}

pub fn var(name: Name) -> Term {
    Term::Var(name)
}

pub fn lambda(qualifier: Qualifier, name: Name, parameter: Type, result: Type, body: Term) -> Term {
    Term::Lambda(qualifier, Rc::new(Definition { name: "λ", parameter: (name, parameter), result, body }))
}

pub fn call(name: Name, argument: Term) -> Term {
    Term::Call(name, argument.into())
}

impl Term {
    pub fn apply(self, argument: Term) -> Term {
        Term::Apply(self.into(), argument.into())
    }

    /// `let name = self in body`
    pub fn bind(self, name: Name, body: Term) -> Term {
        Term::Let(name, self.into(), body.into())
    }

    pub fn plus(self, other: Term) -> Term {
        Term::Add(self.into(), other.into())
    }

    pub fn if_zero(self, then: Term, otherwise: Term) -> Term {
        Term::IfZero(self.into(), then.into(), otherwise.into())
    }
}
