//! `external`: a primitive of the compiler, or a link to a value of the library that is followed only when reached.

use std::rc::Rc;

use super::Infer;
use super::scope::{Definition, Meaning, Value};
use crate::error::{Error, Result, Span};
use crate::primitive::Primitive;
use crate::syntax::ast::{External, Path, Step, TypeExpr};
use crate::tree::{EarlyUse, Group, Member, VarId};
use crate::types::{DeclId, Node, Type};

pub struct Link {
    name: String,
    params: Vec<Type>,
    span: Span,
}

impl<'s> Infer<'s> {
    pub(super) fn external(&mut self, external: &External<'s>) -> Result<()> {
        let (span, name) = (external.span, String::from_utf8_lossy(&external.primitive).into_owned());
        let (ty, params) = self.scheme(&external.ty)?;
        let arrows = std::iter::successors(Some(&external.ty), |ty| match ty {
            TypeExpr::Arrow(_, _, result) => Some(result),
            _ => None,
        });
        let arity = arrows.count() - 1;
        let mut value =
            Value { ty, definition: Definition::Primitive(Primitive::Identity, 1), instance: Rc::default() };
        if let Some((primitive, letters)) = Primitive::named(&name) {
            if span.is_user() && !letters.is_empty() && !self.fits(ty, &letters) {
                let [ty] = self.types.show([ty]);
                return Err(Error::new(span, format!("the primitive `{name}` cannot have the type `{ty}`")));
            }
            value.definition =
                Definition::Primitive(primitive, if letters.is_empty() { arity } else { letters.len() - 1 });
        } else if let Some(primitive) = Primitive::internal(&name).filter(|_| !span.is_user()) {
            value.definition = Definition::Primitive(primitive, arity);
        } else {
            let var = self.new_var(external.name, ty);
            value.definition = Definition::Var(var);
            value.instance = super::bindings::identity(&params);
            self.links.insert(var, Link { name, params, span });
        }
        self.export(external.name, Meaning::Value(value));
        Ok(())
    }

    /// Whether `ty` is an instance of the type that the `letters` of a primitive spell.
    fn fits(&mut self, ty: Type, letters: &str) -> bool {
        self.types.level += 1;
        let (mut rest, any) = (self.types.instantiate_rigidly(ty), self.types.fresh());
        let fits = letters.bytes().enumerate().all(|(index, letter)| {
            let mut part = rest;
            if index + 1 < letters.len() {
                let Node::Arrow(_, param, result) = self.types.head(rest) else { return false };
                (part, rest) = (param, result);
            }
            let decl = match letter {
                b'?' => return true,
                b'a' => return self.types.unify(any, part).is_ok(),
                b'u' => return matches!(self.types.represented(part), Node::Tuple(items) if items.is_empty()),
                b'A' => DeclId::ARRAY,
                b'i' => DeclId::INT,
                b'f' => DeclId::FLOAT,
                b'c' => DeclId::CHAR,
                b's' => DeclId::STRING,
                b'y' => DeclId::BYTES,
                b't' => DeclId::BOOL,
                b'e' => DeclId::EXN,
                b'l' => DeclId::INT32,
                b'L' => DeclId::INT64,
                _ => DeclId::NATIVEINT,
            };
            let Node::Named(found, args) = self.types.represented(part) else { return false };
            // Programs declare `%string_unsafe_get` and its like at `int`, to spare a `Char.code`.
            let is_byte =
                [found, decl].iter().all(|id| [DeclId::INT, DeclId::CHAR].contains(id)) && letter == b'c';
            (found == decl || is_byte) && args.iter().all(|&item| self.types.unify(any, item).is_ok())
        });
        self.types.level -= 1;
        fits
    }

    /// Defines `var` as the value that it is a link to, if it is one. `used` is where it is reached.
    pub(super) fn resolve_link(&mut self, var: VarId, used: Span) -> Result<()> {
        let Some(Link { name, params, span }) = self.links.remove(&var) else { return Ok(()) };
        let (module, value) = match name.split_once('.').filter(|_| !span.is_user()) {
            Some((module, value)) => (module.to_string(), value.to_string()),
            None => ("Primitives".to_string(), name.replacen('%', "prim_", 1)),
        };
        let mut path = Path::library(self.syntax.names.keep(module), self.syntax.names.keep(value), span);
        while let Some((inner, rest)) =
            path.name.split_once('.').filter(|_| path.name.starts_with(char::is_uppercase))
        {
            path.modules.push(Step::new(inner));
            path.name = rest;
        }
        let target = match self.lookup_value(&path) {
            Err(_) if span.is_user() => {
                let place = if used.is_user() { used } else { span };
                return Err(Error::new(place, format!("mini-ml does not have the primitive `{name}`")));
            }
            target => target?,
        };
        // The link's own variables stand for every type while it is matched, and are its parameters afterwards.
        let declared = self.var_type(var);
        let with_params = self.types.tuple([declared].into_iter().chain(params.iter().copied()));
        self.types.level += 1;
        let rigid = self.types.instantiate_rigidly(with_params);
        let (rigid, mut value) = (self.types.node(rigid).children(), self.use_value(&target, span));
        let outcome = self.types.unify(value.ty, rigid[0]);
        self.types.level -= 1;
        if outcome.is_err() {
            let ([found], [wanted]) = (self.types.show([target.ty]), self.types.show([declared]));
            return Err(Error::new(
                span,
                format!("the primitive `{name}` has type `{found}`, but `{wanted}` was expected"),
            ));
        }
        for (&stand_in, &param) in rigid[1..].iter().zip(&params) {
            self.types.redirect(stand_in, param);
        }
        value.ty = declared;
        let members = vec![Member { var, value, early: EarlyUse::Never }];
        self.globals.insert(var, Rc::new(Group { params, members, recursive: false, copyable: true }));
        Ok(())
    }
}
