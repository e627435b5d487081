//! The shapes of Scheme's binding forms.

use std::collections::HashSet;

use saxc::{Diagnostic, Span};

use crate::Result;
use crate::reader::{Datum, Kind};

/// A definition, or with no name an expression that is run for its effects.
pub struct Item<'s> {
    pub name: Option<&'s Datum>,
    pub value: Value<'s>,
}

pub enum Value<'s> {
    Lambda(Lambda<'s>),
    Expression(&'s Datum),
}

pub struct Lambda<'s> {
    pub params: Vec<&'s Datum>,
    /// Whether the last parameter takes the remaining arguments as a list.
    pub has_rest: bool,
    pub body: &'s [Datum],
    pub span: Span,
}

impl<'s> Lambda<'s> {
    pub fn new(params: &'s [Datum], body: &'s [Datum], span: Span) -> Self {
        let (fixed, rest) = undot(params);
        Self { params: fixed.iter().chain(rest).collect(), has_rest: rest.is_some(), body, span }
    }
}

impl Datum {
    pub fn mistake<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Diagnostic::at(self.span, message))
    }

    pub fn is(&self, word: &str) -> bool {
        matches!(&self.kind, Kind::Symbol(name) if name == word)
    }

    pub fn name(&self) -> Result<&str> {
        match &self.kind {
            Kind::Symbol(name) if name != "." => Ok(name),
            _ => self.mistake("expected a name"),
        }
    }

    pub fn list(&self) -> Result<&[Datum]> {
        if let Kind::List(items) = &self.kind { Ok(items) } else { self.mistake("expected a list") }
    }

    /// The names and the values of `((name value) ...)`.
    pub fn bindings(&self) -> Result<(Vec<&Datum>, Vec<&Datum>)> {
        let pairs = self.list()?.iter().map(|binding| match binding.list() {
            Ok([name, value]) => Ok((name, value)),
            _ => binding.mistake("expected `(name value)`"),
        });
        pairs.collect()
    }

    pub fn item(&self) -> Result<Item<'_>> {
        match self.list().unwrap_or_default() {
            [define, target, body @ ..] if define.is("define") => match (target.list(), body) {
                (Ok([name, params @ ..]), _) => {
                    Ok(Item { name: Some(name), value: Value::Lambda(Lambda::new(params, body, self.span)) })
                }
                (_, [value]) => Ok(Item { name: Some(target), value: value.value() }),
                _ => self.mistake("expected `(define name value)`"),
            },
            _ => Ok(Item { name: None, value: Value::Expression(self) }),
        }
    }

    pub fn value(&self) -> Value<'_> {
        match self.list().unwrap_or_default() {
            [lambda, params, body @ ..] if lambda.is("lambda") => Value::Lambda(match params.list() {
                Ok(params) => Lambda::new(params, body, self.span),
                Err(_) => Lambda { params: vec![params], has_rest: true, body, span: self.span },
            }),
            _ => Value::Expression(self),
        }
    }
}

/// What comes before the dot of `(a b . c)`, and what comes after it.
pub fn undot(items: &[Datum]) -> (&[Datum], Option<&Datum>) {
    match items {
        [first @ .., dot, last] if dot.is(".") => (first, Some(last)),
        _ => (items, None),
    }
}

pub fn check_distinct<'s>(names: impl IntoIterator<Item = &'s Datum>) -> Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        if !seen.insert(name.name()?) {
            return name.mistake(format!("`{}` is defined twice", name.name()?));
        }
    }
    Ok(())
}

/// Adds each name that is the target of a `set!`, in whatever scope.
pub fn find_assigned<'s>(data: &'s [Datum], names: &mut HashSet<&'s str>) {
    if let [set, target, _] = data
        && set.is("set!")
    {
        names.extend(target.name());
    }
    for items in data.iter().flat_map(Datum::list) {
        find_assigned(items, names);
    }
}
